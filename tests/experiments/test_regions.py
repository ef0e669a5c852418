"""Plans follow the factors' own distribution, conditioned on the constraints, in any region."""

import csv
import io
import itertools
import math
import os
from collections import Counter
from fractions import Fraction

import helpers
import korobov_rs as kr
import numpy as np
import pytest
from helpers import INPUTS, sampled
from korobov_rs._experiments.region import diagram, region, sequential, sources
from scipy import integrate, optimize, stats

QUICK = {"iterations": 3, "rng": 1, "quiet": True}
LOG = (0.001, 1, "log")


def alike(count, factor):
    return {f"x{j}": factor for j in range(count)}


def total(count):
    return "+".join(alike(count, None))


def rising(count, sign="<="):
    return sign.join(alike(count, None))


def as_written(runs):
    """Each run as a reader of the file has it, in exact numbers."""
    rows = csv.DictReader(io.StringIO(runs.to_csv()))
    return [{name: Fraction(cell) for name, cell in row.items()} for row in rows]


def assert_distinct(runs, n):
    assert len({tuple(run.values()) for run in runs}) == len(runs) == n


@pytest.mark.parametrize(
    ("factors", "text", "count"),
    [
        (alike(30, [0, 1]), f"{total(30)} <= 2", 1 + 30 + math.comb(30, 2)),
        (alike(10, [0, 1, 2, 5, 10, 20, 50, 100]), f"{total(10)} <= 5", 2353),
        (alike(12, [16, 32, 64, 128, 256, 512]), rising(12), math.comb(17, 5)),
        (alike(8, [0, 1 / 3, 2 / 3, 1]), f"{total(8)} == 1", math.comb(10, 3)),
        (alike(6, np.linspace(0, 1, 11)), f"{total(6)} == 1", math.comb(15, 5)),
    ],
)
def test_few_combinations_among_very_many_are_all_found(factors, text, count):
    runs = kr.plan(factors, 60, constraints=text, **QUICK)
    assert_distinct(runs, 60)
    assert not any("combinations" in note for note in runs.notes)
    too_many = kr.plan(factors, count + 1, constraints=text, **QUICK)
    assert too_many.quality.repeats == 1
    assert f"there are only {count} combinations" in too_many.notes[0]


def test_a_count_that_is_not_known_is_not_stated(monkeypatch):
    monkeypatch.setattr(region, "_LAST_BATCHES", 100)
    runs = kr.plan({"a": range(2**18)}, 9, constraints="a * a < 10", **QUICK)
    assert set(runs["a"]) <= {0, 1, 2, 3}
    assert runs.notes[0].startswith("there may be more, but it found only")


def test_a_mixture_of_log_factors_favours_none():
    def density(b, a):
        return 1 / (a * b * (1 - a - b))

    def mass(most):
        return integrate.dblquad(density, 0.001, most, 0.001, lambda a: 0.999 - a, epsrel=1e-4)[0]

    columns, _ = sampled(dict.fromkeys("abc", LOG), "a + b + c == 1")
    below = mass(0.05) / mass(0.998)
    for column in columns.values():
        assert column.mean() == pytest.approx(1 / 3, abs=0.02)
        assert (column < 0.05).mean() == pytest.approx(below, abs=0.02)


def order_statistics(count, distribution):
    return [
        lambda x, k=k: stats.beta(k, count + 1 - k).cdf(distribution.cdf(x)) for k in (1, count)
    ]


@pytest.mark.parametrize(
    ("factors", "text", "first_and_last"),
    [
        (alike(10, (1, 1000, "log")), rising(10), order_statistics(10, stats.loguniform(1, 1000))),
        (alike(8, stats.cauchy()), rising(8), order_statistics(8, stats.cauchy())),
        (alike(40, (0, 1)), rising(40), order_statistics(40, stats.uniform())),
        (alike(1, LOG), "0.5 <= x0 <= 0.5000001", [stats.uniform(0.5, 1e-7).cdf] * 2),
        (alike(1, (1e-40, 1, "log")), "x0 < 1e-30", [stats.loguniform(1e-40, 1e-30).cdf] * 2),
        (alike(1, stats.norm()), "x0 > 12", [stats.truncnorm(12, np.inf).cdf] * 2),
        (alike(4, stats.norm()), f"{total(4)} == 40", [stats.norm(10, 0.75**0.5).cdf] * 2),
        (alike(3, stats.gamma(2)), f"{total(3)} == 1", [stats.beta(2, 4).cdf] * 2),
        (alike(3, stats.gamma(2)), f"1 < {total(3)} < 1 + 1e-11", [stats.beta(2, 4).cdf] * 2),
        (alike(2, (0, 1)), "x0 <= x1 <= 1.0000001 * x0", [stats.beta(2, 1).cdf] * 2),
        (
            alike(3, (0, 1)),
            "x0 < x1 < x0 + 1e-9 and x1 < x2 < x1 + 1e-9",
            [stats.uniform().cdf] * 2,
        ),
        (
            {"x0": range(10**6), "x1": (0, 10**6)},
            "x0 < x1 < x0 + 1e-4",
            [stats.uniform(0, 10**6).cdf] * 2,
        ),
        (alike(5, range(10**9)), f"{total(5)} == 1e9", [stats.beta(1, 4, scale=1e9).cdf] * 2),
        (
            alike(2, range(10**9)),
            "1000 * x0 + 1001 * x1 == 1e11",
            [stats.uniform(0, 1e8).cdf, stats.uniform(0, 1e11 / 1001).cdf],
        ),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "",
)
def test_a_thin_region_has_its_known_marginals(factors, text, first_and_last):
    first, *_, last = [*sampled(factors, text)[0].values()] * 2
    for column, cdf in zip((first, last), first_and_last, strict=True):
        assert stats.kstest(column, cdf).statistic < 0.03


def test_a_factor_may_be_held_at_its_own_bound():
    factors = {"a": (0.1, 0.7), "b": (0, 1), "c": (0, 1)}
    runs = kr.plan(factors, 10, constraints=["a + b + c == 1", "a == 0.1"], **QUICK)
    assert set(runs["a"]) == {0.1}
    assert sorted(runs["b"]) == pytest.approx(0.9 * (np.arange(10) + 0.5) / 10, abs=0.04)
    ends = kr.plan({"a": (0, 1), "k": [0, 0.3, 1, 2]}, 3, constraints="a + k == 1", **QUICK)
    assert sorted(ends["a"]) == [0, 0.7, 1]


@pytest.mark.parametrize(("sign", "count"), [(">", 1), ("<=", 3), ("==", 2), ("!=", 2), ("<", 1)])
def test_decimal_levels_add_up_as_decimals(sign, count):
    runs = kr.plan(alike(2, [0.1, 0.2]), 6, constraints=f"x0 + x1 {sign} 0.3", **QUICK)
    assert len({tuple(run.values()) for run in runs}) == count
    assert all(eval(f"10 * (x0 + x1) {sign} 3", {}, run) for run in as_written(runs))


@pytest.mark.parametrize(
    "text", ["a**3 % 10 == 4", "a**20 % 7 == 2", "a**4 // 3 % 2 == 1", "abs(a**3 + 1) % 2 > 0"]
)
def test_large_integers_stay_integers(text):
    runs = kr.plan({"a": range(10**6)}, 40, constraints=text, **QUICK)
    assert all(eval(text, {}, run) for run in runs)
    assert_distinct(runs, 40)


@pytest.mark.parametrize(
    "text", ["a / b > 1", "log(a) < b", "not a // b < 1", "a % b == 0", "b ** -1 > a", "a / b != 7"]
)
@pytest.mark.parametrize("levels", [range(3), [0.0, 1.0, 2.0]])
def test_an_undefined_term_never_holds(text, levels):
    def holds(a, b):
        try:
            return eval(text, {"log": math.log, "a": a, "b": b})
        except (ZeroDivisionError, ValueError):
            return False

    runs = kr.plan({"a": levels, "b": levels}, 9, constraints=text, **QUICK)
    feasible = {pair for pair in itertools.product(levels, repeat=2) if holds(*pair)}
    assert {(run["a"], run["b"]) for run in runs} == feasible


OPTIMISERS = {"opt": ["sgd", "adam"], "momentum": (0, 0.99), "rate": (0, 1)}


@pytest.mark.parametrize(
    "text",
    [
        "opt == sgd or momentum == 0",
        "not (opt == adam and momentum != 0)",
        "opt == sgd and momentum > 0 or opt == adam and momentum == 0 and rate < 2",
    ],
)
def test_an_equality_may_hold_for_some_levels_only(text):
    runs = kr.plan(OPTIMISERS, 20, constraints=text, **QUICK)
    is_adam = runs["opt"] == "adam"
    assert runs["momentum"][is_adam].tolist() == [0] * 10
    assert runs["momentum"][~is_adam].mean() == pytest.approx(0.495, abs=0.06)


def test_many_such_equalities_are_served_apart():
    factors = alike(12, (0, 1)) | {f"on{j}": [False, True] for j in range(12)}
    runs = kr.plan(factors, 16, constraints=[f"on{j} or x{j} == 0" for j in range(12)], **QUICK)
    for j in range(12):
        assert np.array_equal(runs[f"x{j}"] > 0, runs[f"on{j}"])
        assert 6 <= runs[f"on{j}"].sum() <= 10


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("rate < 0.5 or momentum == 0", "15: an equality of real factors under `or`"),
        ("rate == 0 or momentum == 0", "1: an equality of real factors under `or`"),
        ("(rate == 0) + (momentum == 0) >= 1", "2: an equality of real factors cannot be counted"),
        ("opt == sgd or rate * momentum == 0.1", "15: an equality of real factors must be linear"),
    ],
)
def test_an_equality_that_cannot_be_served_is_refused_by_name(text, cause):
    with pytest.raises(ValueError, match=f"^constraint '.*', at character {cause}"):
        kr.plan(OPTIMISERS, 8, constraints=text, **QUICK)


def test_a_level_with_no_run_has_a_note():
    runs = kr.plan(OPTIMISERS, 8, constraints="opt == sgd or momentum == 2", **QUICK)
    assert runs.notes == ("no run has the level 'adam' of 'opt'",)
    runs = kr.plan({"x": (0, 1), "k": range(4)}, 8, constraints="x + k > 2", **QUICK)
    assert runs.notes == ("no run has the levels 0, 1 of 'k'",)


def test_discrete_distributions_are_conditioned_on_their_own_values():
    runs = kr.plan(dict.fromkeys("ab", stats.poisson(3)), 200, constraints="a + 2*b == 7", **QUICK)
    masses = {(7 - 2 * b, b): stats.poisson(3).pmf([7 - 2 * b, b]).prod() for b in range(4)}
    counts = Counter((run["a"], run["b"]) for run in runs)
    assert counts.keys() <= masses.keys()
    for pair, mass in masses.items():
        assert abs(counts[pair] - 200 * mass / sum(masses.values())) < 1


class Coin:
    @staticmethod
    def ppf(share):
        return 0.5 if share <= 0.7 else 1.5


@pytest.mark.parametrize("coin", [stats.bernoulli(0.3), stats.Binomial(n=1, p=0.3), Coin()])
def test_each_batch_has_the_shares_of_a_discrete_distribution(coin):
    factors = {"x": (0, 1), "b": coin}
    first = kr.plan(factors, 40, **QUICK)
    both = kr.plan(factors, add=40, fixed=first, **QUICK)
    assert (both["b"] >= 1).reshape(2, 40).sum(axis=1).tolist() == [12, 12]
    for given, options in ((both, {}), (both.to_pandas(), {"factors": factors})):
        report = kr.assess(given, time_limit=100, **options)
        assert report.discrepancy.value == pytest.approx(both.discrepancy.value)


@pytest.mark.parametrize(
    "distribution", [stats.randint(3, 10**9), stats.geom(1e-7), stats.poisson(1e4, loc=0.5)]
)
def test_a_wide_discrete_distribution_has_its_quantiles(distribution):
    values = np.sort(kr.plan({"x": distribution}, 10, **QUICK)["x"])
    assert values == pytest.approx(distribution.ppf((np.arange(10) + 0.5) / 10), abs=1)
    assert (distribution.pmf(values) > 0).all()


def test_old_runs_count_within_the_digits_that_were_typed():
    factors, options = dict.fromkeys("abc", (0, 1)), QUICK | {"constraints": "a + b + c == 1"}
    runs = kr.plan(factors, add=4, fixed=INPUTS / "rounded_mixture.csv", **options)
    points = runs.to_pandas().to_numpy()
    assert not runs.notes
    assert np.linalg.norm(points[4:, None] - points[:4], axis=2).min() > 0.15
    old = {"a": [0.33, 0.333, 0.5], "b": [0.33, 0.333, 0.5], "c": [0.33, 0.331, 0.1]}
    assert "runs 2, 3 outside" in kr.plan(factors, add=1, fixed=old, **options).notes[0]
    on_the_edge = {"a": [0.1], "b": [0.2], "c": [0]}
    assert not kr.plan(factors, add=1, fixed=on_the_edge, constraints="a+b<=0.3", **QUICK).notes


def test_the_runs_do_not_depend_on_the_blas(monkeypatch):
    code = (
        "import korobov_rs as kr; print(list(kr.plan(dict.fromkeys('abcde', (0, 1)), 12, "
        "constraints='a+b+c+d+e==1', iterations=2, rng=1)))"
    )
    printed = helpers.python(code)
    monkeypatch.setitem(os.environ, "OPENBLAS_CORETYPE", "Nehalem")
    assert helpers.python(code) == printed


def test_what_the_solver_prints_stays_out_of_the_runs(korobov, monkeypatch):
    def talking(*problem, solve=optimize.milp, **options):
        os.write(1, b"HiGHS\n")
        return solve(*problem, **options)

    monkeypatch.setattr(optimize, "milp", talking)
    outcome = korobov("plan -n 3 a=0:1 b=0:1 --constraint a+b==1 --iterations 1 --json")
    assert (outcome.json["n"], outcome.err) == (3, "HiGHS\n")


def random_request(rng, kinds):
    """Some factors with their samplers, and constraints that about half of the runs meet each."""
    names = list("abcd"[: rng.integers(2, 5)])
    factors = {name: kinds[rng.integers(len(kinds))] for name in names}
    drawn = {name: draw(factor, rng) for name, factor in factors.items()}
    texts = []
    for _ in range(rng.integers(1, 3)):
        terms = [f"{rng.choice([-2, -1, 1, 3])} * {name}" for name in names]
        terms[0] += rng.choice(["", "", f" * {names[1]}", " / 4"])
        left = " + ".join(terms)
        tenths = round(10 * np.median(eval(left, {}, drawn)))
        texts.append(f"10 * ({left}) {rng.choice(['<', '<=', '>', '>='])} {tenths}")
    return factors, drawn, texts


def draw(factor, rng, count=200_000):
    if isinstance(factor, tuple):
        family = stats.loguniform(*factor[:2]) if "log" in factor else stats.uniform(*factor)
        return family.rvs(count, rng)
    return (
        factor.rvs(count, random_state=rng) if hasattr(factor, "rvs") else rng.choice(factor, count)
    )


LEVELS = [range(4), range(-3, 9, 3), [0.1, 0.2, 0.3, 0.7], [0, 1, 5], [-0.5, 0.25, 2.0]]
OTHERS = [(0, 2), (0.01, 10, "log"), stats.norm(1, 0.5), stats.expon(), stats.poisson(1.5)]


@pytest.mark.parametrize("seed", range(30))
def test_random_levels_match_enumeration(seed, monkeypatch):
    factors, _, texts = random_request(np.random.default_rng(seed), LEVELS)
    exact = [[Fraction(str(level)) for level in factor] for factor in factors.values()]
    every = [dict(zip(factors, run, strict=True)) for run in itertools.product(*exact)]
    feasible = [run for run in every if all(eval(text, {}, run) for text in texts)]
    if not feasible:
        with pytest.raises(ValueError, match="no combination of levels meets"):
            kr.plan(factors, 1, constraints=texts, **QUICK)
        return
    runs = kr.plan(factors, 2 * len(feasible), constraints=texts, **QUICK)
    assert sorted(tuple(run.values()) for run in as_written(runs)) == sorted(
        2 * [tuple(run.values()) for run in feasible]
    )
    assert f"there are only {len(feasible)} combinations" in runs.notes[0]

    # Larger regions are drawn from the diagram or a factor at a time, and the largest are walked.
    monkeypatch.setattr(sources, "_ENOUGH_INSIDE", math.inf)
    limits = (region, "_ALL_LISTED", 0), (diagram, "_MOST_WORK", 0), (sources, "_ENOUGH_KEPT", 1e9)
    for limit in limits:
        monkeypatch.setattr(*limit)
        columns, _ = sampled(factors, *texts)
        counts = Counter(zip(*columns.values(), strict=True))
        assert len(counts) == len(feasible)
        shares = np.array(list(counts.values())) / counts.total()
        assert abs(shares - 1 / len(feasible)).sum() < 0.1


def no_runs(system):
    return np.empty((0, len(system.space)))


@pytest.mark.parametrize("seed", range(30))
def test_random_factors_match_plain_rejection(seed, monkeypatch, request):
    factors, drawn, texts = random_request(np.random.default_rng(seed), LEVELS[::2] + OTHERS)
    # The margin keeps floats from deciding a tie of levels.
    texts = [f"{text} + 1 / 1024" for text in texts]
    is_feasible = np.all([eval(text, {}, drawn) for text in texts], axis=0)
    if is_feasible.sum() < 5000:
        texts, is_feasible = texts[:1], eval(texts[0], {}, drawn)
    for order in (factors, dict(reversed(factors.items()))):
        columns, weights = sampled(order, *texts, seed=seed)
        for name, column in columns.items():
            truth = drawn[name][is_feasible]
            mean = np.average(column, weights=weights)
            assert mean == pytest.approx(truth.mean(), abs=0.06 * truth.std() + 1e-3)
        # The second time, a walk does it, from the solver's start.
        monkeypatch.setattr(sources.Source, "_independent", lambda _, x: (no_runs(x), False))
        monkeypatch.setattr(sequential.Sequential, "draw", lambda self, *_: no_runs(self._system))
    request.getfixturevalue("small_samples")
    for run in as_written(kr.plan(factors, 12, constraints=texts, **QUICK)):
        assert all(eval(text, {}, run) for text in texts)
