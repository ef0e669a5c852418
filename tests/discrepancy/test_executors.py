import itertools
import multiprocessing
import os
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import distributed
import helpers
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
    kr.theorem1(9, 2, depth=53, rng=0),
    [[1.0, 0.5]],
]
HOPELESS = np.random.default_rng(0).random((1000, 50))
CLUSTER = {
    "threads_per_worker": 1,
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",
    "worker_dashboard_address": None,
}


def leftovers(client):
    """Where on the cluster something of a search is held."""
    places = client.run_on_scheduler(
        lambda dask_scheduler: {
            "scheduler": list(dask_scheduler.plugins),
            "later workers": list(dask_scheduler.worker_plugins),
        }
    )
    on_workers = client.run(lambda dask_worker: list(dask_worker.plugins))
    places["workers"] = list(itertools.chain(*on_workers.values()))
    return {place for place, names in places.items() if any("korobov" in name for name in names)}


@pytest.fixture(scope="module")
def client():
    with (
        distributed.LocalCluster(n_workers=2, **CLUSTER) as cluster,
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
        oracles.assert_holds(POINTS, result, truth.fraction)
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
    assert sizes
    assert max(sizes) < points.nbytes / 20
    helpers.wait_for(lambda: not leftovers(client))


def test_a_killed_client_leaves_nothing_behind(client):
    code = """
import sys, distributed, numpy as np, korobov_rs as kr
points = np.random.default_rng(0).random((1000, 50))
kr.star_discrepancy(points, executor=distributed.Client(sys.argv[1]))
"""
    with subprocess.Popen([sys.executable, "-c", code, client.scheduler.address]) as process:
        helpers.wait_for(lambda: any(client.processing().values()) or process.poll() is not None)
        held = leftovers(client)
        process.kill()
    assert {"scheduler", "later workers", "workers"} <= held
    helpers.wait_for(lambda: not leftovers(client))


def test_an_adaptive_cluster_grows_while_there_is_work_for_more(monkeypatch):
    class Grown(Exception):
        pass

    def nthreads():
        if len(threads := client.sync(client.scheduler.ncores)) == 4:
            raise Grown
        assert next(looks) < 600
        return threads

    with (
        distributed.LocalCluster(
            n_workers=0, processes=False, protocol="tcp", **CLUSTER
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        cluster.adapt(minimum=0, maximum=4)
        looks = itertools.count()
        monkeypatch.setattr(client, "nthreads", nthreads)
        with pytest.raises(Grown):
            kr.star_discrepancy(HOPELESS, executor=client, time_limit=3e10)
        helpers.wait_for(lambda: not cluster.scheduler.tasks)


def test_the_command_line_and_study_use_a_cluster(client, korobov):
    line = "certify -m 5 -s 5 --depth 30 --seed 1"
    assert korobov(f"{line} --scheduler {client.scheduler.address}").out == korobov(line).out
    assert kr.study([2, 3], 2, draws=2, rng=0, executor=client) == kr.study(
        [2, 3], 2, draws=2, rng=0
    )


def test_a_failing_executor_leaves_a_good_checkpoint(tmp_path):
    class Failing(ThreadPoolExecutor):
        left = 1

        def submit(self, *call):
            self.left -= 1
            return super().submit(*call if self.left >= 0 else (int, "lost"))

    with Failing(2) as pool, pytest.raises(ValueError, match="lost"):
        kr.star_discrepancy(
            POINTS, executor=pool, checkpoint=tmp_path / "c.json", checkpoint_interval=1e-9
        )
    assert kr.star_discrepancy(POINTS, checkpoint=tmp_path / "c.json") == kr.star_discrepancy(
        POINTS
    )


def test_a_worker_killed_in_mid_run(client, monkeypatch, tmp_path):
    mark, submit = str(tmp_path / "killed"), client.submit

    def fatal(call):
        def run():
            outcome = call()
            if not os.path.exists(mark):
                os.mkdir(mark)
                os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
            return outcome

        return run

    monkeypatch.setattr(client, "submit", lambda call, **options: submit(fatal(call), **options))
    assert kr.star_discrepancy(POINTS, executor=client) == kr.star_discrepancy(POINTS)
    assert os.path.exists(mark)
