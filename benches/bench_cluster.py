"""What Dask and checkpoints cost on a long run, and a simulation of larger clusters."""

import heapq
from concurrent.futures import ThreadPoolExecutor

import cases
import distributed
import korobov_rs as kr
import pytest
from korobov_rs._discrepancy.checkpoint import Checkpoint

LONG = "sobol-1024-10"

# Seconds from the end of a task to the start of one that needs its cells, and between two
# submissions by the one client.
LATENCY, SUBMISSION = 0.02, 0.002


def test_dask_and_checkpoints_beside_local_threads(best, note, tmp_path, monkeypatch):
    points, saving, save = cases.points(LONG), [], Checkpoint.save
    monkeypatch.setattr(
        Checkpoint, "save", lambda *given: saving.append(cases.seconds(lambda: save(*given)))
    )
    local = best(lambda: kr.star_discrepancy(points, workers=2), rounds=1)[1]
    with (
        distributed.LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
        distributed.Client(cluster) as client,
    ):
        remote = cases.seconds(lambda: kr.star_discrepancy(points, executor=client))
    saved = cases.seconds(lambda: kr.star_discrepancy(points, workers=2, checkpoint=tmp_path / "c"))
    note(
        local=local,
        dask_speed=local / remote,
        checkpointed_over_plain=saved / local,
        share_in_saves=sum(saving) / saved,
    )


def place(cell):
    return cell.closed, *cell.lo, *cell.hi, cell.least, cell.most


class Recorder(ThreadPoolExecutor):
    """Claims many workers, runs on two, and records each task's time and the tasks it follows."""

    def __init__(self, claimed):
        super().__init__(claimed)
        self.pool, self.tasks, self.makers = ThreadPoolExecutor(2), [], {}

    def submit(self, perform, points, task):
        number = len(self.tasks)
        makers = {self.makers.pop(place(cell), None) for cell in task.state.cells}
        self.tasks.append([0.0, makers - {None}])

        def record():
            outcome = perform(points, task)
            self.tasks[number][0] = outcome.seconds
            self.makers.update({place(cell): number for cell in outcome.state.cells})
            return outcome

        return self.pool.submit(record)


@pytest.mark.parametrize("workers", [16, 64, 256])
def test_simulated_speed_up(workers, best, note):
    points, recorder = cases.points(LONG), Recorder(workers)
    best(lambda: kr.star_discrepancy(points, executor=recorder), rounds=1)
    free, ends, submitted = [0.0] * workers, [], 0.0
    for seconds, makers in recorder.tasks:
        ready = max((ends[maker] for maker in makers), default=0.0)
        submitted = max(submitted + SUBMISSION, ready, heapq.heappop(free))
        ends.append(submitted + LATENCY + seconds)
        heapq.heappush(free, ends[-1])
    work = sum(seconds for seconds, _ in recorder.tasks)
    note(tasks=len(ends), work_seconds=work, simulated_speed_up=work / max(ends))
