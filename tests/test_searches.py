"""The promises that every search makes. A new search gets a line in one of the tables below."""

import math
import pickle
import signal
import subprocess
import sys

import korobov_rs as kr
import numpy as np
import oracles
import pandas as pd
import pytest
from helpers import PLANS, SEARCHES, points_of

# These use the seed only for want of time, and end by themselves. `m` is large where they must not.
LATTICES = {
    "cbc": "kr.polynomial_lattice(m, 60, **options)",
    "korobov": "kr.polynomial_lattice(m, 60, method='korobov', **options)",
    "star": "kr.polynomial_lattice(min(m, 12), m // 2, method='star', **options)",
}
NETS = {
    "net": "kr.digital_net(min(m, 16), 20, **options)",
    "extensible net": "kr.digital_net(min(m, 18), 12, extensible=True, **options)",
}
CALLS = SEARCHES | PLANS | LATTICES | NETS
of_rules = pytest.mark.parametrize("call", LATTICES | NETS, indirect=True)
of_lattices = pytest.mark.parametrize("call", LATTICES, indirect=True)
of_random_searches = pytest.mark.parametrize("call", SEARCHES | PLANS | NETS, indirect=True)
of_point_sets = pytest.mark.parametrize("call", SEARCHES, indirect=True)
of_plans = pytest.mark.parametrize("call", PLANS, indirect=True)


@pytest.fixture(params=CALLS)
def call(request):
    return CALLS[request.param]


@pytest.fixture
def search(call):
    return lambda **options: eval(call, {"kr": kr, "np": np, "m": 7, "options": options})


@of_random_searches
def test_a_seed_and_iterations_give_one_result(search):
    first, *others = (search(iterations=1, rng=2, workers=w) for w in (1, 2, 2, 3, 4))
    assert all(other == first for other in others)
    assert hash(others[0]) == hash(first)
    assert search(iterations=1, rng=np.random.default_rng(2)) == first
    assert not np.array_equal(points_of(search(iterations=1, rng=3)), points_of(first))


@of_rules
def test_a_rule_does_not_depend_on_the_threads_and_is_saved_whole(search, tmp_path):
    first, *others = (search(iterations=1, rng=2, workers=w) for w in (1, 2, 3))
    first.save(tmp_path / "rule.json")
    for other in (*others, kr.load(tmp_path / "rule.json"), pickle.loads(pickle.dumps(first))):
        assert (other, hash(other)) == (first, hash(first))
        assert vars(other) | {"matrices": None} == vars(first) | {"matrices": None}


@of_lattices
@pytest.mark.filterwarnings("ignore:the search ended")
def test_a_tiny_time_limit_gives_a_lattice_and_claims_nothing(call, clock):
    clock.step = lambda: 1.0
    rule = eval(call, {"kr": kr, "m": 22, "options": {"time_limit": 1e-9, "rng": 0}})
    assert (rule.optimal, rule.vector[0], all(rule.vector)) == (False, 1, True)


@of_plans
@pytest.mark.parametrize("limit", [1e-9, 0.02])
def test_a_tiny_time_limit_gives_a_feasible_plan(search, call, limit):
    runs = search(time_limit=limit, rng=0)
    assert len({tuple(run.values()) for run in runs}) == 20
    assert "constraints" not in call or (runs["a"] + runs["b"] < 4.5).all()


@of_plans
def test_a_plan_is_saved_read_and_pickled(search, tmp_path):
    runs = search(iterations=1, rng=0)
    runs.save(tmp_path / "runs.csv")
    assert pd.read_csv(tmp_path / "runs.csv").equals(runs.to_pandas())
    assert pickle.loads(pickle.dumps(runs)) == runs


@of_point_sets
@pytest.mark.parametrize("limit", [1e-9, 0.02])
def test_a_tiny_time_limit_gives_a_true_result_or_asks_for_more(search, call, limit):
    try:
        found = search(time_limit=limit, rng=0)
    except ValueError as error:
        message = str(error)
    else:
        points = points_of(found)
        oracles.assert_holds(points, found.discrepancy, kr.star_discrepancy(points).fraction)
        assert found.discrepancy.lower > 0
        return
    assert "time_limit" in message
    assert call.startswith("kr.fewest_points")


@pytest.mark.skipif(sys.platform == "win32", reason="uses signals")
def test_ctrl_c_ends_it(call):
    code = f"""
import korobov_rs as kr, numpy as np
m, options = 22, dict(time_limit=1e9, progress=True)
{call}
"""
    with subprocess.Popen(
        [sys.executable, "-c", code],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stderr.read(1)
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=600)[1].rstrip().endswith(b"KeyboardInterrupt")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("time_limit", value) for value in (0, -1, math.nan, math.inf, "1")),
        *(("iterations", value) for value in (0, 1.5, 10**13, True)),
        *(("rng", value) for value in (-1, 0.5, "seed")),
        *(("workers", value) for value in (0, -2, 1.0)),
    ],
)
def test_a_bad_option_is_refused_by_name(search, name, value):
    with pytest.raises((TypeError, ValueError), match=name):
        search(**{name: value})


@of_point_sets
def test_a_result_is_saved_loaded_verified_and_pickled(search, korobov):
    found = search(iterations=1, rng=0)
    found.save("found.json")
    assert kr.load("found.json") == getattr(found, "union", found)
    assert np.array_equal(kr.read_points("found.json"), points_of(found))
    assert korobov("verify found.json").status == 0
    assert pickle.loads(pickle.dumps(found)) == found


@of_point_sets
def test_results_are_ordered_by_their_discrepancy(search):
    results = [search(iterations=1, rng=seed) for seed in range(3)]
    assert min(results).discrepancy.fraction == min(one.discrepancy.fraction for one in results)
    assert 0 < results[0] <= results[0].discrepancy < 1
