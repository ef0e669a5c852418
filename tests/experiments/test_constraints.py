"""Constraints: their text, their regions, and how well a plan fills those."""

import re

import korobov_rs as kr
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from korobov_rs._base.budget import Budget
from korobov_rs._experiments.constraints import constraints
from korobov_rs._experiments.region import region
from korobov_rs._io.space.given import of_factors
from scipy import stats
from scipy.spatial.distance import cdist

QUICK = {"iterations": 5, "rng": 1}
FACTORS = {
    "a": (-1, 2),
    "b": (0, 1),
    "k": range(5),
    "on": [False, True],
    "solver": ["cg", "gm res"],
    "lambda": (0, 1),
    "flow (l/s)": (0, 1),
    "g": 2,
}


def shares(count):
    return {f"x{j}": (0, 1) for j in range(count)}


def points_of(runs):
    return np.column_stack([runs[name] for name in runs.columns])


def holds(text):
    """Some random runs, and whether each meets the constraint."""
    parsed = of_factors(FACTORS)
    runs = parsed.from_unit(np.random.default_rng(0).random((200, len(parsed))))
    columns = [factor.plain(column) for factor, column in zip(parsed, runs.T, strict=True)]
    rows = [dict(zip(FACTORS, row, strict=True)) for row in zip(*columns, strict=True)]
    return rows, (constraints.passed(constraints.checked(text, parsed), parsed, runs) == 1).tolist()


@pytest.mark.parametrize(
    "text",
    [
        "a - b - 1 < -a * 2 / 3 / g",
        "-b ** 2 + 2 ** -k > -0.1",
        "2 ** b ** 2 > 1.3",
        "0 < a < b <= .9 or not k >= 2 and on",
        "k % 2 == 0 and k // 2 != 1",
        "abs(a) > max(b, 0.3, k / 9) - min(a, 1e-1)",
        "(a > 0) + (b > 0.5) + on <= 1",
        "solver == 'cg' or \"gm res\" != solver or on == True",
    ],
)
def test_text_means_what_it_does_in_python(text):
    rows, found = holds(text)
    assert found == [bool(eval(text, {}, row)) for row in rows]
    assert 0 < sum(found) < len(found)


def test_names_that_python_could_not_take_and_bare_levels():
    rows, found = holds("lambda < `flow (l/s)` and solver == cg")
    assert found == [run["lambda"] < run["flow (l/s)"] and run["solver"] == "cg" for run in rows]


def test_what_is_undefined_never_holds():
    rows, found = holds("not log(a) > 0")
    assert found == [0 < run["a"] <= 1 for run in rows]
    assert holds("a <= 0 or sqrt(a) > 1")[1] == [not 0 < run["a"] <= 1 for run in rows]


@pytest.mark.parametrize(
    ("text", "place", "cause"),
    [
        ("a + lamda < 1", 5, "no factor is named 'lamda'; the nearest is 'lambda'"),
        ("__import__('os').system('x')", 1, "none of the functions"),
        ("a.real < 1", 2, "got '.'"),
        ("a = 1", 3, "write =="),
        ("a ^ 2 < 1", 3, r"write \*\*"),
        ("k in [1, 2]", 3, "got 'in'"),
        ("a + b", 1, "expected a comparison"),
        ("(a < 1", 7, "got the end"),
        ("", 1, "got the end"),
        ("a < 9 ** 9 ** 9", 10, "exponent"),
        ("a < 1 / 0", 5, "not a finite number"),
        ("(" * 99 + "a" + ")" * 99 + " < 1", 34, "nested"),
        ("-" * 5000 + "a < 1", 34, "nested"),
        ("solver < 'cg'", 1, "is text"),
        ("solver == 'lu'", 11, "'lu' is no level of 'solver'"),
        ("a == 'cg'", 6, "is text"),
        ("sqrt(a, b) < 1", 1, "one value"),
        ("a * b == 0.5", 1, "must be linear"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_anything_else_is_refused_with_its_place(text, place, cause):
    with pytest.raises(ValueError, match=f"^constraint .*, at character {place}: .*{cause}"):
        holds(text)


def test_the_length_is_bounded_but_a_long_sum_is_not_deep():
    assert all(holds("+".join(["b"] * 4000) + ">= 0")[1])
    with pytest.raises(ValueError, match="over 8192 characters"):
        holds("+".join(["b"] * 5000) + ">= 0")


PIECES = "a b k on solver g cg 'cg' 0 1 1e308 + - * / // % ** < <= == != and or not ( ) , log( max("


@given(st.lists(st.sampled_from(PIECES.split()), max_size=9))
def test_any_text_is_read_or_refused(pieces):
    try:
        outcome = len(holds(" ".join(pieces) + " < 1")[1])
    except ValueError as error:
        outcome = str(error)
    assert outcome == 200 or re.match(r"constraint .*, at character \d+: ", outcome)


def over_random_runs(points, region):
    """n random runs have, on average, the mean distance of two over n."""
    apart = cdist(region, region).mean()
    distance = 2 * cdist(points, region).mean() - cdist(points, points).mean() - apart
    return distance / (apart / len(points))


@pytest.mark.parametrize("kind", ["text", "function", "mixture"])
def test_runs_are_spread_over_the_region(kind):
    cube = stats.qmc.Sobol(3, rng=0).random(4096)
    count, constraint, region = {
        "text": (3, "x0 + x1 + x2 <= 1.5", cube[cube.sum(axis=1) <= 1.5]),
        "function": (
            3,
            lambda x: sum(v**2 for v in x.values()) > 0.6,
            cube[(cube**2).sum(1) > 0.6],
        ),
        "mixture": (4, "x0 + x1 + x2 + x3 == 1", np.diff(np.sort(cube), prepend=0, append=1)),
    }[kind]
    runs = kr.plan(shares(count), 35, constraints=[constraint], iterations=100, rng=2)
    ratio = over_random_runs(points_of(runs), region)
    assert ratio < 0.2
    assert runs.quality.energy_ratio == pytest.approx(ratio, abs=0.04)
    assert runs.discrepancy is None
    assert "star" not in repr(runs)


@pytest.mark.parametrize(
    ("text", "first", "last"),
    [
        ("+".join(shares(12)) + " <= 1", stats.beta(1, 12), stats.beta(1, 12)),
        ("+".join(shares(12)) + " == 1", stats.beta(1, 11), stats.beta(1, 11)),
        ("1 - 1e-8 <= " + "+".join(shares(12)) + " <= 1", stats.beta(1, 11), stats.beta(1, 11)),
        (" < ".join(shares(12)), stats.beta(1, 12), stats.beta(12, 1)),
    ],
    ids=["corner", "mixture", "slab", "order"],
)
def test_a_thin_region_is_sampled_uniformly(text, first, last):
    parsed = of_factors(shares(12))
    rules = constraints.checked(text, parsed)
    runs = region.sample(rules, parsed, 1, Budget(), np.random.default_rng(0)).runs
    assert stats.kstest(runs[:, 0], first.cdf).statistic < 0.03
    assert stats.kstest(runs[:, -1], last.cdf).statistic < 0.03


@pytest.mark.parametrize(
    ("given", "texts"),
    [
        (shares(40), ["+".join(shares(40)) + " <= 1"]),
        (shares(4), ["x0 + x1 == 1", "x2 == 2 * x0 - x3 / 3", "2 * x0 + 2 * x1 == 2", "x3 > 0.9"]),
        ({"x0": (0, 1e9), "x1": (0, 1e9)}, ["x0 + x1 == 1e9 / 3"]),
        ({"x0": (0, 1), "x1": [0.1, 0.3, 0.9], "x2": (1e-3, 1, "log")}, ["x0 + x1 + x2 == 1"]),
        ({"x0": (1e-3, 1, "log"), "x1": stats.norm(0.5, 0.1)}, ["x0 + x1 == 1"]),
        ({name: range(11) for name in shares(12)}, ["+".join(shares(12)) + " <= 10"]),
        ({name: range(0, 101, 5) for name in shares(6)}, ["+".join(shares(6)) + " == 100"]),
        ({"x0": (0, 1), "x1": (0, 1), "g": 0.25}, ["x0 == g", "x0 * x1 > 0.2"]),
    ],
)
@pytest.mark.usefixtures("small_samples")
def test_every_run_is_feasible_as_it_is_written(given, texts, tmp_path):
    kr.plan(given, 20, constraints=texts, **QUICK).save(tmp_path / "runs.csv")
    rows = pd.read_csv(tmp_path / "runs.csv").to_dict("records")
    assert len({tuple(row.values()) for row in rows}) == 20
    for text in texts:
        test = re.sub("(.*)==(.*)", r"abs(\1 - (\2)) <= 1e-9", text)
        assert all(eval(test, {}, row) for row in rows)
    for name, factor in given.items():
        assert not isinstance(factor, tuple) or all(factor[0] <= x[name] <= factor[1] for x in rows)


@pytest.mark.parametrize(
    "constraint", ["heat + 10 * k <= 430", lambda runs: runs["heat"] + 10 * runs["k"] <= 430]
)
def test_levels_stay_even_and_free_factors_latin(constraint):
    given = {"heat": (300, 400), "k": range(1, 9), "solver": ["cg", "lu"], "x": (0, 1)}
    runs = kr.plan(given, 48, constraints=[constraint], **QUICK)
    assert (runs["heat"] + 10 * runs["k"] <= 430).all()
    assert (pd.crosstab(runs["k"], runs["solver"]).to_numpy() == 3).all()
    assert sorted(runs["x"]) == pytest.approx((np.arange(48) + 0.5) / 48)


def test_levels_that_rule_each_other_out_use_each_feasible_combination():
    given = {"solver": ["cg", "lu"], "k": range(1, 5), "on": [False, True]}
    runs = kr.plan(given, 24, constraints=["solver != 'cg' or k <= 2"], **QUICK)
    counts = runs.to_pandas().value_counts()
    assert counts.tolist() == [2] * 12
    assert "only 12 combinations" in runs.notes[0]


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (["a < 1", "a + b > 3.5", "b > 0"], "no room for constraint 'a + b > 3.5';"),
        (["a + b >= 1", "a + b <= 1"], "constraint 'a + b <= 1' and those before it; if"),
        (["a + b == 1", "a + b == 2"], "no room for constraint 'a + b == 2' and"),
        (["k > 7"], "no combination of levels meets constraint 'k > 7'"),
        (["g > 7"], "constraint 'g > 7'"),
        (["a * b > 3"], "met constraint 'a * b > 3'"),
        ([lambda runs: runs["a"] > 5], "met constraint 1 (<lambda>)"),
        ([lambda runs: runs["z"] > 5], "reads 'z', which is no factor"),
        ([lambda runs: runs["a"] + 1], "must return a boolean for each"),
        ([lambda runs: 0 < runs["a"] < 1], "failed on a dict of columns"),
    ],
)
def test_a_constraint_that_cannot_be_met_is_named(given, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        kr.plan(FACTORS, 10, constraints=given, time_limit=0.1)


def test_the_command_line_takes_a_constraint_that_starts_with_a_minus(korobov):
    report = korobov("plan -n 5 a=0:1 b=0:1 --constraint -a+b>0.5 --iterations 1 --json").json
    assert all(run["b"] - run["a"] > 0.5 for run in report["runs"])
    assert report["discrepancy"] is None
