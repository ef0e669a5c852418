"""Levels that constraints link to real factors or to long ranges, and the limits of the solver."""

import itertools
import subprocess
import threading
from collections import Counter
from fractions import Fraction

import korobov_rs as kr
import numpy as np
import pytest
from helpers import sampled
from korobov_rs._base.budget import Budget
from korobov_rs._experiments.constraints import constraints
from korobov_rs._experiments.region import proof, solver, start, system
from korobov_rs._io.space.given import of_factors
from scipy import optimize, stats

QUICK = {"iterations": 3, "rng": 1, "quiet": True}
UNEVEN = {name: [10, 20, 50, 100, 200] for name in "abd"}
DECADES = [1e-5, 1e-4, 1e-3, 0.01, 0.1, 1, 10, 100]
MIXTURE = {f"x{j}": (0, 1) for j in range(10)}
WHOLE = "+".join(MIXTURE)


@pytest.mark.parametrize(
    ("others", "texts"),
    [
        ({"x": (0, 1)}, ["x <= a"]),
        ({"x": (0, 1)}, ["x <= a + b + d - 119"]),
        ({"x": (0, 1)}, ["x * a < 1000"]),
        ({"x": (0, 300)}, ["a < x < a + 1e-6"]),
        ({"x": (0, 300)}, ["x == 2 * a + 1"]),
        ({"n": range(10**7)}, ["1000 * a <= n <= 1000 * a + 5"]),
        (MIXTURE, [f"{WHOLE} == 1", "x0 <= a"]),
    ],
)
def test_each_class_of_levels_gets_its_share(others, texts):
    runs = kr.plan(UNEVEN | others, 60, constraints=["a + b + d == 120", *texts], **QUICK)
    classes = Counter(tuple(sorted(run[name] for name in "abd")) for run in runs)
    assert classes.keys() == {(10, 10, 100), (20, 50, 50)}
    assert abs(classes[10, 10, 100] - 30) <= 4
    assert not any("walk" in note for note in runs.notes)


def test_a_walk_over_levels_has_a_note():
    texts = ["a + b + d == 120", f"{WHOLE} == a / 100"]
    runs = kr.plan(UNEVEN | MIXTURE, 10, constraints=texts, **QUICK)
    assert "the levels of factors 'a', 'b', 'd' come from a random walk" in runs.notes[0]


@pytest.mark.parametrize(
    ("factors", "texts"),
    [
        (
            {name: [2**k for k in range(25)] for name in "ab"} | {"c": (0, 1)},
            ["c <= a", "a + b == 6"],
        ),
        ({"a": DECADES, "b": range(10**7)}, ["a + b == 5000.0001"]),
        (
            {"a": DECADES, "b": range(10**6), "c": range(10**7)}
            | {"d": [2**k for k in range(30)], "e": range(1, 20)},
            ["3*e + 2*c + 3*a + 7*d + 2*b == 15206054.3"],
        ),
    ],
)
@pytest.mark.usefixtures("small_samples")
def test_runs_are_found_where_floats_see_none(factors, texts):
    assert_exactly_feasible(kr.plan(factors, 8, constraints=texts, **QUICK), texts)


def assert_exactly_feasible(runs, texts):
    for run in runs:
        exact = {name: Fraction(str(value)) for name, value in run.items()}
        for text in texts:
            left, sign, right = text.partition("==")
            if sign:
                assert eval(left, {}, exact) == Fraction(right)
            else:
                assert eval(text, {}, exact)


def random_levels(rng):
    """Uneven ones, at any scale from 1e-5 to 1e7."""
    steps = np.sort(rng.choice([1, 2, 3, 5, 8, 10, 20, 25, 50, 100], rng.integers(3, 7), False))
    return [float(f"{step}e{exponent}") for exponent in rng.integers(-5, 6, 1) for step in steps]


def planted_equality(factors, rng):
    """One that some run meets, and that run."""
    run = {name: Fraction(str(x[rng.integers(len(x))])) for name, x in factors.items()}
    left = " + ".join(f"{rng.choice([1, 1, 2, 3, -1, 7])} * {name}" for name in factors)
    return f"{left} == {int(eval(left, {}, run) * 10**5)}e-5", run


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.usefixtures("small_samples")
def test_a_planted_run_is_never_denied(seed):
    rng = np.random.default_rng(seed)
    factors = {name: random_levels(rng) for name in "abc"[: rng.integers(1, 4)]}
    factors |= {name: range(10 ** rng.integers(3, 8)) for name in "mn"[: rng.integers(1, 3)]}
    equality, run = planted_equality(factors, rng)
    texts = [equality, f"x * {10 ** rng.integers(4)} <= a"]
    runs = kr.plan(factors | {"x": (0, 2 * float(run["a"]))}, 4, constraints=texts, **QUICK)
    assert_exactly_feasible(runs, texts)


REALS = [
    ((0, 2), stats.uniform(0, 2)),
    ((1e-5, 1e7, "log"), stats.loguniform(1e-5, 1e7)),
    (stats.expon(), stats.expon()),
    (stats.norm(-8), stats.norm(-8)),
]


@pytest.mark.parametrize("seed", range(24))
def test_linked_levels_have_the_shares_that_enumeration_gives(seed):
    rng = np.random.default_rng(seed)
    levels = dict.fromkeys("abc", random_levels(rng))
    equality, _ = planted_equality(levels, rng)
    left, right = equality.split("==")
    real, distribution = REALS[seed % len(REALS)]
    scale, is_solved = levels["a"][-1], seed % 3 == 0
    link = "x == a / S" if is_solved else "a / S < x < a / S + b / S / 1000"
    masses = {}
    for run in itertools.product(*levels.values()):
        exact = {name: Fraction(str(level)) for name, level in zip(levels, run, strict=True)}
        if eval(left, {}, exact) == Fraction(right):
            low, width = run[0] / scale, run[1] / scale / 1000
            between = distribution.sf(low) - distribution.sf(low + width)
            masses[run] = distribution.pdf(low) if is_solved else between

    # The last constraint always holds.
    texts = [equality, link.replace("S", repr(scale)), "y <= 1 + c"]
    for factors, own in ((levels, texts[:2]), (levels | {"y": (0, 1)}, texts)):
        columns, weights = sampled(factors | {"x": real}, *own, seed=seed)
        counts = Counter(zip(*(columns[name] for name in levels), strict=True))
        assert weights is None
        assert counts.keys() <= masses.keys()
        shares = {run: mass / sum(masses.values()) for run, mass in masses.items()}
        assert sum(abs(counts[run] / counts.total() - shares[run]) for run in shares) < 0.08


@pytest.mark.parametrize("seed", range(60))
def test_no_room_is_proved_exactly_where_enumeration_finds_none(seed):
    rng = np.random.default_rng(seed)
    levels = {name: sorted(rng.choice(12, 3, False).tolist()) for name in "ab"}
    matrix, bounds = rng.integers(-3, 4, (4, 4)), rng.integers(-6, 12, 4)
    # Each row has a real factor, and so must hold with room to spare.
    matrix[:, 2] |= 1
    rows = zip(matrix.tolist(), bounds.tolist(), strict=True)
    texts = [f"{w}*a + {x}*b + {y}*u + {z}*v <= {bound}" for (w, x, y, z), bound in rows]
    space = of_factors(levels | {"u": (0, 4), "v": (-2, 2)})
    comparisons = [one for rule in constraints.checked(texts, space) for one in rule.linear]
    reduced = system.of(comparisons, dict(zip(space.names, space, strict=True)), Budget())

    def room(run):
        with_room = np.c_[np.r_[matrix[:, 2:], np.eye(2), -np.eye(2)], np.ones(8)]
        most = np.r_[bounds - matrix[:, :2] @ run, 4, 2, 0, 2]
        return -optimize.linprog([0, 0, -1], with_room, most, bounds=(None, None)).fun

    has_room = max(map(room, itertools.product(*levels.values()))) > 1e-9
    assert proof.has_no_room(reduced, space, Budget()) == (not has_room)


def test_many_dense_constraints_are_proved_to_leave_no_room():
    """The rows and their bounds add up to 0 and to less than 0."""
    matrix = np.random.default_rng(0).integers(-99, 100, (39, 40))
    rows = [*matrix, -matrix.sum(axis=0)]
    sums = ["+".join(f"{weight} * x{j}" for j, weight in enumerate(row)) for row in rows]
    factors = {f"x{j}": (-1, 1) for j in range(40)}
    with pytest.raises(ValueError, match="leave no room"):
        kr.plan(factors, 4, constraints=[f"{left} <= -0.01" for left in sums], **QUICK)


def test_what_only_the_solver_denies_is_not_called_impossible(monkeypatch):
    monkeypatch.setattr(start, "find", lambda *_: None)
    with pytest.raises(ValueError, match=r"no run that meets .* was found"):
        kr.plan(MIXTURE, 4, constraints=f"{WHOLE} == 1", **QUICK)
    with pytest.raises(ValueError, match="leave no room"):
        kr.plan(MIXTURE, 4, constraints=f"{WHOLE} == 10", **QUICK)


@pytest.fixture
def children(monkeypatch):
    """The processes that are started."""
    started = []

    def start_one(*arguments, popen=subprocess.Popen, **options):
        started.append(popen(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(subprocess, "Popen", start_one)
    return started


def test_no_solver_is_left_running(children, clock):
    """Such a market split problem takes hours."""
    weights = np.random.default_rng(0).integers(100, size=(6, 50))
    factors = {f"x{j}": [0, 1] for j in range(50)}
    sums = [
        "+".join(f"{w}*{name}" for w, name in zip(row, factors, strict=True)) for row in weights
    ]
    texts = [f"{left} == {row.sum() // 2}" for left, row in zip(sums, weights, strict=True)]
    threads = threading.enumerate()
    clock.step = lambda: 10.0 * len(children)
    with pytest.raises(ValueError, match="was found in time"):
        kr.plan(factors, 4, constraints=texts, time_limit=1000)
    assert [child.poll() is not None for child in children] == [True]
    assert set(threading.enumerate()) <= set(threads)


def test_a_child_finds_what_the_solver_would_have_found_here(children, monkeypatch):
    def runs():
        return list(kr.plan(MIXTURE, 4, constraints=f"{WHOLE} == 1", **QUICK))

    here = runs()
    monkeypatch.setattr(solver, "LONG_GRACE", 0.0)
    assert runs() == here
    assert children


def test_a_budget_that_is_overdue_stays_spent():
    assert Budget(1).within(-0.5).is_spent()
    texts = ["a + b + c == 1", "a * b > 0.3"]
    with pytest.raises(ValueError, match=r"none of \d{1,5} random runs"):
        kr.plan(dict.fromkeys("abc", (0, 1)), 5, constraints=texts, time_limit=1e-9)


@pytest.mark.parametrize("text", ["x < y", "x + y == 1", "x * y < 1"])
def test_slow_quantiles_are_drawn_only_while_there_is_time(text, clock):
    counts = []

    class Slow:
        """Each quantile takes 2 ms."""

        cdf = staticmethod(stats.norm.cdf)

        @staticmethod
        def ppf(shares):
            counts.append(np.size(shares))
            return stats.norm.ppf(shares)

    def seconds_since_last():
        return 0.002 * sum(counts.pop() for _ in counts[:])

    clock.step = seconds_since_last
    watch = Budget()
    runs = kr.plan({"x": Slow(), "y": (0, 1)}, 10, constraints=text, time_limit=1, iterations=1)
    assert len(runs) == 10
    assert watch.elapsed() < 1.3


@pytest.mark.parametrize(
    ("variable", "twin"),
    [
        (stats.truncate(stats.Normal(), -2, 2), stats.truncnorm(-2, 2)),
        (stats.exp(stats.Normal()), stats.lognorm(1)),
        (2 * stats.Normal() + 1, stats.norm(1, 2)),
    ],
)
def test_a_transformed_variable_is_a_factor(variable, twin):
    values = np.sort(kr.plan({"x": variable}, 10, **QUICK)["x"])
    assert values == pytest.approx(twin.ppf((np.arange(10) + 0.5) / 10))
    columns, _ = sampled({"x": variable}, "1.9 < x < 1.95")
    low, high = twin.cdf([1.9, 1.95])
    assert stats.kstest(twin.cdf(columns["x"]), stats.uniform(low, high - low).cdf).statistic < 0.03


@pytest.mark.parametrize("least", [1, 18, 20, 26])
def test_the_far_tail_of_a_discrete_distribution_keeps_its_shares(least):
    poisson = stats.poisson(1.5)
    columns, _ = sampled({"k": poisson, "x": (least - 0.5, least - 0.4)}, "k > x")
    for k in range(least, least + 3):
        share = poisson.pmf(k) / poisson.sf(least - 1)
        assert (columns["k"] == k).mean() == pytest.approx(share, rel=0.3)
    assert columns["k"].max() < least + 12
