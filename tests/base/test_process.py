"""Living in a process with others: threads, forks, signals, memory caps and imports."""

import sys
from concurrent.futures import ThreadPoolExecutor

import helpers
import korobov_rs as kr
import oracles
import pytest

linux = pytest.mark.skipif(sys.platform != "linux", reason="uses fork, signals or /proc")


def test_calls_from_several_threads():
    sets = [oracles.sobol(256, s, seed) for s in (2, 4, 6) for seed in range(3)] + [
        kr.theorem2(7, 3, rng=0)
    ] * 3
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(kr.star_discrepancy, sets)) == [
            kr.star_discrepancy(points) for points in sets
        ]


@linux
def test_a_forked_child_works_after_its_parent():
    code = """
import multiprocessing, korobov_rs as kr
def job(seed):
    return kr.star_discrepancy(kr.theorem2(9, 3, rng=seed).points()).fraction
expected = [job(1), job(2)]
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map(job, [1, 2]) == expected)
"""
    assert helpers.python(code) == "True\n"


@linux
@pytest.mark.parametrize(
    "call",
    [
        "kr.star_discrepancy(points)",
        "kr.star_discrepancy(np.arange(2**20)[:, None] * np.sqrt([2, 3, 5, 7]) % 1)",
        "kr.star_discrepancies([points] * 3)",
        "kr.grid_discrepancy(points, 20)",
        "kr.projections(points, 49)",
        "kr.weighted_star_discrepancy(points, 0.99)",
        "kr.weighted_star_discrepancy(points, 1, max_order=7)",
        "kr.assess(points, time_limit=3000)",
        "kr.local_discrepancy(kr.theorem2(19, 12), [0.999] * 12)",
        "kr.star_discrepancy(kr.theorem2(18, 3))",
        "kr.star_discrepancy(kr.theorem2(20, 2, depth=53))",
        "kr.optimize(4, 8, time_limit=3000)",
        "kr.design(4096, 100, time_limit=3000)",
        "kr.select(points, 500, time_limit=3000)",
        "kr.study(6, 30)",
    ],
)
def test_ctrl_c_ends_a_call_that_would_take_hours(call):
    # The signal comes from a Python thread, which runs only if the GIL is released.
    # It should meet the call at work, so the slow import that some need comes first.
    code = f"""
import os, signal, threading, numpy as np, korobov_rs as kr
from korobov_rs import *
{"import scipy.stats" if "study" in call or "assess" in call else ""}
signal.signal(signal.SIGINT, signal.default_int_handler)
points = np.random.default_rng(0).random((1000, 50))
try:
    threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT)).start()
    {call}
except KeyboardInterrupt:
    print(kr.star_discrepancy([[0.5]]).value)
"""
    assert helpers.python(code) == "0.5\n"


@linux
def test_oversized_requests_are_refused_under_a_memory_cap():
    code = """
import resource, numpy as np, korobov_rs as kr
points = np.random.default_rng(0).random((4_000_000, 3))
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + (400 << 20),) * 2)
for call in (
    lambda: kr.theorem2(13, 4).points(),
    lambda: kr.korobov(28, 2, 3),
    lambda: kr.theorem1(25, 2),
    lambda: kr.star_discrepancy(kr.theorem2(13, 3), method="sweep"),
    lambda: kr.star_discrepancy(points),
    lambda: kr.star_discrepancy(points, method="branch"),
    lambda: kr.study(11, 8),
    lambda: kr.projections(points, 3),
    lambda: kr.assess(points),
):
    try:
        call()
    except MemoryError as error:
        print("more memory than is free" in str(error))
print(kr.star_discrepancy(points[:100]).exact)
"""
    assert helpers.python(code).split() == ["True"] * 10


@linux
@pytest.mark.parametrize(
    ("points", "method", "most"),
    [
        ("rng.random((400_000, 3))", "sweep", 330),
        ("rng.random((400_000, 2))", "auto", 130),
        ("rng.random((100_000, 2))", "branch", 260),
        ("kr.theorem2(13, 2, rng=1)", "auto", 130),
        ("kr.theorem2(10, 2, depth=53, rng=1)", "auto", 130),
    ],
)
def test_under_any_cap_an_engine_finishes_or_refuses(points, method, most):
    # Each cap gets a child of a process that has started no thread yet.
    code = f"""
import os, resource, numpy as np, korobov_rs as kr
from korobov_rs import star_discrepancy
rng = np.random.default_rng(0)
points = {points}
for room in [*range(1, {most}, {most} // 13), 2000]:
    if os.fork() == 0:
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + (room << 20),) * 2)
        try:
            print(star_discrepancy(points, method={method!r}, workers=2).value, flush=True)
        except MemoryError as error:
            print("refused" if "more memory than is free" in str(error) else error, flush=True)
        os._exit(0)
    assert os.wait()[1] == 0, room
"""
    outcomes = helpers.python(code).splitlines()
    assert outcomes[0] == "refused"
    assert set(outcomes) == {"refused", repr(float(outcomes[-1]))}


@linux
def test_all_cores_means_those_of_the_present_affinity():
    code = """
import os, korobov_rs as kr
allowed, before = os.sched_getaffinity(0), kr._core.cores()
os.sched_setaffinity(0, [min(allowed)])
narrowed = kr._core.cores()
os.sched_setaffinity(0, allowed)
print(narrowed, kr._core.cores() == before)
"""
    assert helpers.python(code) == "1 True\n"


def test_import_loads_no_extra():
    extras = {"scipy", "matplotlib", "distributed", "tqdm"}
    code = f"import sys; from korobov_rs import *; print({extras} & set(sys.modules))"
    assert helpers.python(code) == "set()\n"


@pytest.mark.parametrize("name", kr.__all__)
def test_every_public_name_can_be_the_first_one_used(name):
    assert helpers.python(f"from korobov_rs import {name}; print({name} is not None)") == "True\n"


def test_a_missing_extra_gives_the_install_command():
    code = """
import sys, warnings
sys.modules.update(matplotlib=None, distributed=None)
import korobov_rs as kr, korobov_rs.cli
sys.stderr = sys.stdout
for line in ("certify --plot a.png", "certify --scheduler x"):
    print(kr.cli.main([*line.split(), "-m", "1", "-s", "1"]))
"""
    output = helpers.python(code)
    for extra in ("plot", "dask"):
        assert output.count(f'pip install ".[{extra}]"') == 1
