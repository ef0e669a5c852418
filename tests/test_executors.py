import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import distributed
import korobov_rs as kr
import numpy as np
import oracles
import pytest

POINTS = oracles.sobol(512, 8)
SETS = [
    POINTS,
    oracles.sobol(2**14, 2),
    oracles.sobol(64, 1),
    kr.theorem2(8, 3, rng=0),
    [[1.0, 0.5]],
]


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            worker_dashboard_address=None,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(params=["threads", "processes", "dask"])
def executor(request):
    if request.param == "dask":
        yield request.getfixturevalue("client")
        return
    with (
        ThreadPoolExecutor(3)
        if request.param == "threads"
        else ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool
    ):
        yield pool


def test_the_same_result_as_a_local_run(executor):
    for points in SETS:
        assert kr.star_discrepancy(points, executor=executor) == kr.star_discrepancy(points)


def test_limits_and_checkpoints_work_as_they_do_locally(client, tmp_path, capsys):
    truth, path = kr.star_discrepancy(POINTS), tmp_path / "checkpoint.json"
    for options in ({"tol": 0.02}, {"time_limit": 0.1}, {"time_limit": 0.1, "checkpoint": path}):
        result = kr.star_discrepancy(POINTS, executor=client, **options)
        assert result.lower <= truth.value <= result.upper
    assert kr.star_discrepancy(POINTS, checkpoint=path) == truth
    oracles.assert_the_upper_end_falls(executor=client, progress=True)
    assert "D* in [" in capsys.readouterr().err


def test_the_points_travel_in_no_task_and_are_taken_back(client, monkeypatch):
    import cloudpickle

    sizes, submit = [], client.submit
    monkeypatch.setattr(
        client,
        "submit",
        lambda call, **options: (
            sizes.append(len(cloudpickle.dumps(call))) or submit(call, **options)
        ),
    )
    points = np.random.default_rng(0).random((20_000, 3))
    kr.star_discrepancy(points, executor=client)
    assert len(sizes) > 2
    assert max(sizes) < points.nbytes / 20
    plugins = client.run(lambda dask_worker: list(dask_worker.plugins))
    assert not [name for names in plugins.values() for name in names if "korobov" in name]


def test_the_command_line_and_study_use_a_cluster(client, korobov):
    line = "certify -m 5 -s 5 --depth 30 --seed 1"
    assert korobov(f"{line} --scheduler {client.scheduler.address}").out == korobov(line).out
    assert kr.study([2, 3], 2, draws=2, rng=0, executor=client) == kr.study(
        [2, 3], 2, draws=2, rng=0
    )


def test_a_failing_executor_leaves_a_good_checkpoint(tmp_path):
    class Failing(ThreadPoolExecutor):
        left = 3

        def submit(self, *call):
            self.left -= 1
            return super().submit(*call if self.left >= 0 else (int, "lost"))

    with Failing(2) as pool, pytest.raises(ValueError, match="lost"):
        kr.star_discrepancy(POINTS, executor=pool, checkpoint=tmp_path / "c.json")
    assert kr.star_discrepancy(POINTS, checkpoint=tmp_path / "c.json") == kr.star_discrepancy(
        POINTS
    )


def test_a_worker_killed_in_mid_run(client):
    points, killed = oracles.sobol(1024, 7), []
    address, pid = next(iter(client.run(os.getpid).items()))

    def kill():
        for _ in range(2000):
            if client.processing().get(address):
                os.kill(pid, getattr(signal, "SIGKILL", signal.SIGTERM))
                killed.append(pid)
                return
            time.sleep(0.005)

    killer = threading.Timer(0.2, kill)
    killer.start()
    result = kr.star_discrepancy(points, executor=client)
    killer.join()
    assert killed
    assert result == kr.star_discrepancy(points)
