"""Factors and levels of a plan, and the table that it is."""

import itertools
import re
import statistics
from collections import Counter

import korobov_rs as kr
import numpy as np
import pytest
from scipy import stats
from scipy.stats import qmc

QUICK = {"iterations": 5, "rng": 1}


def words(*counts):
    return {f"f{j}": [f"w{i}" for i in range(count)] for j, count in enumerate(counts)}


def spread(runs, factors, *names):
    counts = Counter(tuple(run[name] for name in names) for run in runs)
    every = [counts[levels] for levels in itertools.product(*(factors[name] for name in names))]
    return max(every) - min(every)


def assert_even(runs, factors):
    names = [name for name, factor in factors.items() if isinstance(factor, list | range)]
    levels = max(spread(runs, factors, name) for name in names)
    pairs = [spread(runs, factors, *pair) for pair in itertools.combinations(names, 2)]
    assert levels <= 1
    assert max(pairs, default=0) <= 2
    assert runs.quality[:2] == (levels, max(pairs, default=None))


@pytest.mark.parametrize("criterion", ["balanced", "star", "centered", "maximin"])
def test_real_factors_are_the_design_in_their_units(criterion):
    factors = {"a": (300, 400), "g": 9.81, "b": (1e-5, 0.1, "log"), "c": stats.gamma(3)}
    runs = kr.plan(factors, 17, criterion=criterion, **QUICK)
    found = kr.design(17, 3, criterion=criterion, **QUICK)
    assert np.array_equal(runs["a"], 300 + 100 * found[:, 0])
    assert runs["b"] == pytest.approx(10 ** (-5 + 4 * found[:, 1]), rel=1e-13)
    assert np.array_equal(runs["c"], stats.gamma(3).ppf(found[:, 2]))
    assert set(runs["g"]) == {9.81}
    assert runs.discrepancy == found.discrepancy


def test_a_distribution_needs_only_a_quantile_of_one_number():
    class Bell:
        icdf = staticmethod(statistics.NormalDist(5, 2).inv_cdf)

    first = kr.plan({"x": Bell()}, 3, **QUICK)
    more = kr.plan({"x": Bell()}, 9, fixed=first, **QUICK)
    assert sorted(more["x"]) == pytest.approx(stats.norm(5, 2).ppf((np.arange(9) + 0.5) / 9))


@pytest.mark.parametrize("criterion", ["balanced", "centered", "maximin"])
@pytest.mark.parametrize("n", [1, 7, 24, 61])
def test_levels_and_their_pairs_are_used_evenly(n, criterion):
    factors = {"x": (0, 1), "k": range(1, 9), "on": [True, False], "r": [8, 0.5, 2], **words(3, 4)}
    runs = kr.plan(factors, n, criterion=criterion, **QUICK)
    assert_even(runs, factors)
    assert sorted(runs["x"]) == pytest.approx((np.arange(n) + 0.5) / n)


@pytest.mark.parametrize(("counts", "n"), [((2,) * 7, 8), ((3,) * 4, 9), ((2,) * 11, 12)])
def test_small_orthogonal_arrays_are_found(counts, n):
    factors = words(*counts)
    runs = kr.plan(factors, n, **QUICK)
    assert {spread(runs, factors, *pair) for pair in itertools.combinations(factors, 2)} == {0}


@pytest.mark.parametrize("n", [5, 11, 23, 47, 48, 49, 110])
@pytest.mark.parametrize("old", [0, 4])
def test_no_run_repeats_while_combinations_remain(n, old, capfd):
    factors = words(2, 4, 6)
    fixed = kr.plan(factors, old, **QUICK) if old else None
    runs = kr.plan(factors, n, fixed=fixed, **QUICK)
    assert spread(runs, factors, *factors) <= 1
    assert runs.quality.repeats == max(n - 48, 0)
    assert_even(runs, factors)
    assert ("only 48 combinations" in capfd.readouterr().err) == (n > 48)


def test_levels_take_part_in_the_search():
    """Each level's own runs are better spread than under any of many shuffles."""
    runs = kr.plan({"x": (0, 1), "y": (0, 1), "w": list("abc")}, 36, iterations=50, rng=1)
    points = np.c_[runs["x"], runs["y"]]

    def worst(labels):
        return max(qmc.discrepancy(points[labels == level]) for level in "abc")

    rng = np.random.default_rng(0)
    assert worst(runs["w"]) < 0.7 * min(worst(rng.permutation(runs["w"])) for _ in range(200))


def test_text_levels_have_no_order_and_numbers_do():
    """With an order, neighbouring levels keep their runs more than one stratum apart."""

    def least_steps(levels):
        for seed in range(10):
            runs = kr.plan({"x": (0, 1), "k": levels}, 13, iterations=50, rng=seed)
            strata = 13 * runs["x"][np.argsort(runs["k"])]
            yield round(abs(np.diff(strata)).min())

    assert np.median(list(least_steps(list("abcdefghijklm")))) == 1
    assert min(least_steps(range(13))) > 1


def test_more_levels_than_runs_are_evenly_spaced():
    runs = kr.plan({"seed": range(10**12), "k": range(100, 0, -1)}, 10, **QUICK)
    assert sorted(runs["seed"]) == list(range(5 * 10**10, 10**12, 10**11))
    assert sorted(runs["k"]) == list(range(6, 100, 10))


def test_new_runs_make_up_for_the_old_levels():
    factors = {"x": (0, 1), "w": list("abc")}
    old = {"x": [0.1, 0.2, 0.3, 7.0], "w": list("aaab")}
    assert Counter(kr.plan(factors, 9, fixed=old, **QUICK)["w"]) == {"a": 3, "b": 3, "c": 3}


def test_it_is_a_table_of_plain_values():
    factors = {"x": (0, 1), "k": np.arange(3), "on": [False, True], "w": ["<b>", 2], "g": "up"}
    runs = kr.plan(factors, 6, **QUICK)
    kinds = {name: {type(run[name]) for run in runs} for name in runs.columns}
    assert kinds == {"x": {float}, "k": {int}, "on": {bool}, "w": {str, int}, "g": {str}}
    assert [runs[name].dtype.kind for name in runs.columns] == list("fibOU")
    assert runs.to_pandas().to_dict("records") == list(runs) == runs[:]
    assert runs[-1] == list(runs)[-1]
    assert repr(runs).split()[:5] == list(factors)
    assert "6 runs, balanced, seed 1" in repr(runs)
    assert "<td>&lt;b&gt;</td>" in runs._repr_html_()
    with pytest.raises(KeyError, match="the nearest is 'on'"):
        runs["one"]


@pytest.mark.parametrize(
    ("factor", "cause"),
    [
        ((4, 3), "lower bound, 4, must be below its upper, 3"),
        ((-1, 1, "log"), "must lie above 0"),
        ((0, np.inf), "finite"),
        (("cg", "gmres"), "levels go in a list"),
        ((1, 2, 3), "levels go in a list"),
        ([], "1 to 65536 levels"),
        (range(3, 3), "no levels"),
        (range(10**30), "at most 2"),
        ([1, 2, 1.0], "twice"),
        ([1, "1"], "twice"),
        (["a", None], "got None"),
        ([1, np.nan], "got nan"),
        ({1, 2}, "expected a tuple"),
        (stats.norm([0, 100, 200]), "3 distributions in one; .* norm"),
        (stats.poisson([1, 2]), "2 distributions in one"),
        (stats.gamma, "quantile function failed"),
        (stats.norm(0, -1), "finite and rise"),
    ],
)
def test_a_mistake_names_the_factor(factor, cause):
    with pytest.raises(ValueError, match=f"^factor 'heat': .*{cause}"):
        kr.plan({"x": (0, 1), "heat": factor}, 5, **QUICK)


@pytest.mark.parametrize(
    ("factors", "options", "cause"),
    [
        ({"x": 1}, {"n": 3}, "no factor varies"),
        ({3: (0, 1)}, {"n": 3}, "name"),
        ({"x": (0, 1)}, {}, "either n"),
        ({"x": (0, 1)}, {"add": 2}, "fixed"),
        ({"x": (0, 1)}, {"n": 1, "fixed": {"x": [0, 1]}}, "counts the 2 old runs"),
        ({"x": (0, 1)}, {"n": 10**9}, "at most 65536"),
        ({f"x{j}": (0, 1) for j in range(257)}, {"n": 3}, "at most 256 factors"),
    ],
)
def test_a_bad_request_is_refused(factors, options, cause):
    with pytest.raises(ValueError, match=cause):
        kr.plan(factors, **options)


def test_the_command_line_spells_every_kind_of_factor(korobov):
    line = (
        "plan a=-1:1 b=1e-3:1:log -n 8 k=-1..2 w=cg,007,true r=0.5,2 n=normal:10:2 --seed 1 "
        'l=lognormal:1:0.5 t=triangular:0:1:4 u=uniform:2:3 g=9.81 q="1:1","2"'
    )
    factors = {
        "a": (-1, 1),
        "b": (1e-3, 1, "log"),
        "k": range(-1, 3),
        "w": ["cg", "007", True],
        "r": [0.5, 2],
        "n": stats.norm(10, 2),
        "l": stats.lognorm(0.5, scale=np.e),
        "t": stats.triang(0.25, 0, 4),
        "u": (2, 3),
        "g": 9.81,
        "q": ["1:1", "2"],
    }
    report = korobov(f"{line} --iterations 5 --json").json
    assert report["seed"] == 1
    assert report["runs"] == [pytest.approx(run) for run in kr.plan(factors, 8, **QUICK)]


@pytest.mark.parametrize(
    "word",
    [
        *("x=0:1", "h=4:3", "h=0:1:log", "h=5..1", "h=", "h=1:b", "h=gamma:1:2", "h=300-400"),
        *("h=0.5..2", "h=normal:0:0", "h=normal:1", "h=triangular:0:5:1", "h=a,,b", "h=[1,2]"),
        *(
            "h=lognormal:900:1",
            "h=0:1:0",
            "h=0:1:2",
            "h=1..7:0",
            "h=0:1:1e-9",
            "h=0:1:1e-999999999",
        ),
    ],
)
def test_a_mistyped_factor_gets_one_line(korobov, word):
    outcome = korobov(f"plan -n 4 x=0:1 {word}")
    assert outcome.status == 2
    assert re.fullmatch(f"korobov: error: factor '{word[0]}': .*\n", outcome.err)


@pytest.mark.parametrize("factors", ["x=0:1", "x=1:9:log w=a,$^$ k=1..30 r=1,2,4"])
def test_the_picture_is_drawn(korobov, tmp_path, factors):
    assert korobov(f"plan -n 9 {factors} --iterations 1 --plot pairs.svg").status == 0
    picture = (tmp_path / "pairs.svg").read_text()
    assert all(f"<!-- {word[0]} -->" in picture for word in factors.split())


@pytest.mark.parametrize(
    ("text", "spelling"),
    [
        ("1e-3-1e-1", "1e-3:1e-1 for a range"),
        ("-5 to 5", "-5:5 for a range"),
        ("1 2 3", "1,2,3 for levels"),
        ("1;2;3", "1,2,3 for levels"),
    ],
)
def test_numbers_in_another_spelling_are_no_text_unless_quoted(korobov, text, spelling):
    line = ["plan", "-n", "2", "a=0:1", "--iterations", "1", "--json"]
    assert re.search(f"factor 'x': .*; write {spelling}", korobov([*line, f"x={text}"]).err)
    assert korobov([*line, f'x="{text}"']).json["runs"][0]["x"] == text


@pytest.mark.parametrize(
    ("text", "levels"),
    [
        ("0:1:0.1", [tenths / 10 for tenths in range(11)]),
        ("-0.3:0.4:0.25", [-0.3, -0.05, 0.2]),
        ("1..7:2", [1, 3, 5, 7]),
        ("0:11:5", [0, 5, 10]),
    ],
)
def test_levels_may_be_given_by_a_step(korobov, text, levels):
    runs = korobov(f"plan -n {len(levels)} x={text} --iterations 1 --json").json["runs"]
    assert repr(sorted(run["x"] for run in runs)) == repr(levels)
