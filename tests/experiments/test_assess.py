import itertools
import json
import math
import re
from fractions import Fraction
from pathlib import Path

import korobov_rs as kr
import numpy as np
import oracles
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy.linalg import hadamard
from scipy.spatial.distance import pdist
from scipy.stats import qmc

# Far more than small sets need, so that no figure is missing on a slow machine.
AMPLE = {"time_limit": 3000, "rng": 1}


def said(points, **options):
    return " ".join(kr.assess(points, **AMPLE | options).findings)


@pytest.mark.parametrize("seed", range(15))
def test_each_figure_matches_an_oracle(seed):
    rng = np.random.default_rng(seed)
    n, s = rng.integers(5, 14), rng.integers(2, 5)
    points = rng.random((n, s)) if seed % 2 else oracles.awkward(rng, n, s)
    report = kr.assess(points, **AMPLE)
    oracles.assert_holds(points, report.discrepancy, oracles.star(points))
    assert report.centered == pytest.approx(qmc.discrepancy(points), rel=1e-9)
    assert report.least_distance == pytest.approx(pdist(points).min(), rel=1e-12)
    assert report.repeated_rows == n - len(np.unique(points, axis=0))
    assert len(report.pairs) == math.comb(s, 2)
    for axes, result in report.pairs.items():
        assert result.fraction == oracles.star(points[:, axes])


def test_the_figures_of_a_larger_set():
    points = np.random.default_rng(0).random((700, 4))
    report = kr.assess(points, **AMPLE)
    assert report.centered == pytest.approx(qmc.discrepancy(points), rel=1e-8)
    assert report.least_distance == pytest.approx(pdist(points).min(), rel=1e-12)
    filled = [{math.floor(Fraction(x) * 700) for x in column} for column in points.T]
    assert report.empty_strata == sum(700 - len(strata) for strata in filled)
    correlations = np.triu(np.corrcoef(points.T), 1)
    assert report.correlation == pytest.approx(correlations[report.correlated])
    assert abs(report.correlation) == pytest.approx(abs(correlations).max())


def test_typed_decimals_fill_their_strata():
    assert kr.assess(np.arange(100)[:, None] / 100, **AMPLE).empty_strata == 0


@pytest.mark.parametrize("n", [256, 8192])
def test_the_usual_figures_are_those_of_theory(n):
    usual = kr.assess(oracles.sobol(n, 2), **AMPLE).usual
    # Hickernell's mean for random points. The median lies a little below it.
    mean = ((5 / 4) ** 2 - (13 / 12) ** 2) / n
    assert 0.5 * mean < usual["random"].centered < 1.4 * mean
    assert usual["random"].empty_strata == pytest.approx(2 * n / math.e, rel=0.05)
    assert usual["sobol"].empty_strata == 0
    assert usual["sobol"].discrepancy < usual["random"].discrepancy / 3


@pytest.mark.parametrize(
    ("copy", "words"),
    [
        (lambda x: (x + 0.37) % 1, "a shifted copy, wrapped around,"),
        (lambda x: np.round((x + 0.5) % 1, 3), "a shifted copy, wrapped around,"),
        (lambda x: 0.2 + 0.8 * x, "a shifted or scaled copy"),
        (lambda x: 1 - x, "a mirrored copy"),
        (lambda x: (0.4 - x) % 1, "a mirrored and shifted copy"),
        (lambda x: ((x * 2**30).astype(int) ^ 0x2B5A9C17) / 2**30, "a digitally shifted copy"),
    ],
)
def test_a_copy_is_called_out(copy, words):
    frame = pd.DataFrame(oracles.sobol(64, 4), columns=["heat", "dose", "time", "flow"])
    frame["flow"] = copy(frame["dose"].to_numpy())
    assert f"Column 'flow' is {words} of 'dose'" in said(frame)


def test_a_copy_is_found_among_more_pairs_than_the_time_allows():
    points = np.random.default_rng(0).random((300, 400))
    points[:, 333] = (points[:, 222] + 0.5) % 1
    report = kr.assess(points, time_limit=0.1)
    assert "Column 'x334' is a shifted copy, wrapped around, of 'x223'" in " ".join(report.findings)
    assert "of the 79800 pairs" in str(report)
    assert not report.discrepancy.exact
    oracles.assert_box_is_true(points, report.discrepancy)


@pytest.mark.parametrize("seed", range(8))
def test_sound_sets_get_a_verdict_and_no_alarm(seed):
    (random,) = kr.assess(np.random.default_rng(seed).random((128, 3)), **AMPLE).findings
    (sobol,) = kr.assess(oracles.sobol(128, 3, seed), **AMPLE).findings
    assert "worse than scrambled Sobol' points" in random
    assert "better than random points" in sobol


def test_other_faults_are_put_in_words():
    points = oracles.sobol(512, 3)
    assert "3 of the rows repeat" in said(np.vstack([points, points[:3]]))
    assert "Column 'x2' lies unevenly" in said(points ** [1, 3, 1])
    points[:, 2] = abs(2 * points[:, 0] - 1)
    assert "Columns 'x1' and 'x3' cover their square far worse" in said(points)


@pytest.mark.parametrize("points", [[[0.5]], [[0, 1, 0]], np.ones((6, 3)), np.zeros((9, 1))])
def test_degenerate_sets_print(points):
    report = kr.assess(points, **AMPLE)
    assert "nan" not in str(report)
    fields = json.loads(report.to_json(), parse_constant=pytest.fail)
    assert Fraction(fields["discrepancy"]["fraction"]) == oracles.star(points)


def test_a_union_and_one_too_large_to_store():
    for m in (3, 12):
        union = kr.theorem2(m, 2, rng=1)
        report = kr.assess(union, **AMPLE)
        assert report.discrepancy.fraction == kr.star_discrepancy(union).fraction
        assert ("too large to store" in str(report)) == (m == 12)


def test_a_file_a_frame_and_an_array_agree(korobov):
    points = oracles.sobol(32, 3)
    frame = pd.DataFrame(8 * points, columns=["heat", "dose", "time"]).assign(note="ok")
    frame.to_csv("runs.csv", index=False)
    chosen = {"columns": ["time", "heat"], "bounds": (0, 8)}
    expected = kr.assess("runs.csv", **chosen, **AMPLE)
    assert expected.columns == ("time", "heat")
    assert expected.discrepancy.fraction == oracles.star(points[:, [2, 0]])
    assert kr.assess(frame, **chosen, **AMPLE).to_json() == expected.to_json()
    line = "assess runs.csv --columns time,heat --lower 0 --upper 8 --seed 1 --time-limit 3000"
    assert korobov(f"{line} --json").out == expected.to_json()
    assert korobov(f"{line} --plot pairs.png").out == f"{expected}\n"
    assert Path("pairs.png").read_bytes().startswith(b"\x89PNG")


def test_values_outside_the_cube_need_bounds(korobov):
    Path("runs.csv").write_text("heat,dose\n300,1\n350,3\n400,2\n")
    status, _, err = korobov("assess runs.csv")
    assert status == 2
    assert "--bounds-from-data" in err
    report = korobov("assess runs.csv --bounds-from-data --json").json
    assert report["correlation"] == pytest.approx(0.5)


def test_a_plan_is_judged_in_its_own_scales(korobov):
    factors = {"heat": (300, 400), "dose": (0.1, 10, "log"), "metal": ["Pd", "Ni"]}
    runs = kr.plan(factors, 16, iterations=5, rng=1)
    unit = np.column_stack([(runs["heat"] - 300) / 100, (np.log10(runs["dose"]) + 1) / 2])
    report = kr.assess(runs, **AMPLE)
    assert report.columns == ("heat", "dose")
    assert report.centered == pytest.approx(qmc.discrepancy(unit))
    runs.save("runs.csv")
    Path("factors.txt").write_text("heat = 300:400\ndose = 0.1:10:log\nmetal = Pd, Ni\n")
    from_the_file = korobov("assess runs.csv --factors factors.txt --time-limit 3000 --json").json
    assert from_the_file["centered"] == pytest.approx(report.centered)
    assert korobov("assess runs.csv --factors factors.txt --lower 0").status == 2


def test_a_constrained_plan_is_not_asked_to_fill_the_cube():
    runs = kr.plan({"a": (0, 1), "b": (0, 1)}, 12, constraints=["a + b <= 1"], iterations=5, rng=1)
    report = kr.assess(runs, **AMPLE)
    assert (report.discrepancy, report.usual) == (None, {})
    assert report.least_distance == pytest.approx(pdist(runs.to_pandas()).min())
    assert "not meant to fill the cube" in str(report)


def test_the_picture_has_each_pair_and_the_points_of_the_worst():
    points = oracles.sobol(16, 4)
    names = ["$a", "$\\bad{$", "c\n", "d"]
    ax = Figure().add_subplot()
    kr.plot.projections(kr.assess(pd.DataFrame(points, columns=names), **AMPLE), ax=ax)
    ax.figure.draw_without_rendering()
    values = ax.images[0].get_array()
    for second, first in zip(*np.tril_indices(4, -1), strict=True):
        truth = oracles.star(points[:, [first, second]])
        assert values[second, first] == pytest.approx(float(truth))
    second, first = np.unravel_index(values.argmax(), values.shape)
    assert (ax.child_axes[-1].collections[0].get_offsets() == points[:, [first, second]]).all()


def factorial(levels, count):
    return np.array(list(itertools.product(levels, repeat=count)), float)


def box_behnken(count):
    runs = [np.zeros(count)] * 3
    for pair in itertools.combinations(range(count), 2):
        for signs in factorial([-1, 1], 2):
            runs.append(np.zeros(count))
            runs[-1][list(pair)] = signs
    return np.array(runs)


def central_composite(count, alpha):
    star = alpha * np.eye(count)
    return np.vstack([factorial([-1, 1], count), star, -star, np.zeros((2, count))])


def orthogonal_array(prime):
    a, b = factorial(range(prime), 2).T
    return np.column_stack([b, *((a + k * b) % prime for k in range(prime))])


CLASSICAL = {
    "2^2 and a centre": np.vstack([factorial([-1, 1], 2), np.zeros(2)]),
    "2^3 and a centre": np.vstack([factorial([-1, 1], 3), np.zeros(3)]),
    "2^4 and centres": np.vstack([factorial([-1, 1], 4), np.zeros((9, 4))]),
    "2^(7-4)": hadamard(8)[:, 1:],
    "2^(15-11) and a centre": np.vstack([hadamard(16)[:, 1:], np.zeros(15)]),
    "3^3": factorial(range(3), 3),
    **{f"Box-Behnken {count}": box_behnken(count) for count in (3, 4, 5)},
    **{f"composite {k}, {a}": central_composite(k, a) for k in (2, 3) for a in (1, 1.682, 2)},
    **{f"orthogonal array {prime}": orthogonal_array(prime) for prime in (3, 5, 7)},
}


@pytest.mark.parametrize("runs", CLASSICAL.values(), ids=CLASSICAL)
@pytest.mark.parametrize("margin", [0, 0.01, 1])
def test_a_classical_design_is_blamed_for_nothing(runs, margin):
    quick = {"bounds": (runs.min() - margin, runs.max() + margin), "time_limit": 0.01}
    findings = said(runs, **quick)
    assert "only a few levels" in findings
    assert not re.search("cop(y|ies)|worse|unevenly|constant", findings)
    assert "copy of 'x1'" in said(np.column_stack([runs, runs[:, 0]]), **quick)


@pytest.mark.parametrize("n", [3, 15, 200])
@pytest.mark.parametrize("value", [0, 0.5, 1])
def test_a_constant_column_is_named(n, value):
    points = np.random.default_rng(0).random((n, 3))
    points[:, 1] = value
    findings = said(points)
    assert "Column 'x2' is constant." in findings
    assert findings.count("'x2'") == 1


MIXTURE = "a=0:1 b=0:1 c=0:1 heat=300:400"


@pytest.mark.parametrize("digits", [3, 17])
def test_a_mixture_is_noticed_and_can_be_declared(korobov, digits):
    korobov(f"plan -n 20 {MIXTURE} --constraint a+b+c==1 --iterations 3 --seed 1 -o runs.csv")
    frame = pd.read_csv("runs.csv").round(digits)
    frame.to_csv("runs.csv", index=False)
    Path("factors.txt").write_text(MIXTURE.replace(" ", "\n"))
    for units in ("--bounds-from-data", "--upper 1,1,1,400", "--factors factors.txt"):
        line = f"assess runs.csv {units} --time-limit 0.1 --json"
        noticed = " ".join(korobov(line).json["findings"])
        assert "Columns 'a', 'b' and 'c' have a constant sum" in noticed
        assert "worse" not in noticed
        declared = korobov(f"{line} --constraint a+b+c==1")
        assert (declared.json["discrepancy"], declared.json["n"]) == (None, 20)
        assert "outside" not in declared.out + declared.err
    frame.loc[4, "a"] = 1
    breach = "It has run 5 outside constraint 'a + b + c == 1'."
    assert breach in said(frame[["a", "b", "c"]], constraints="a + b + c == 1")


def test_random_columns_have_no_constant_sum():
    rng = np.random.default_rng(0)
    sizes = [(s + extra, s) for s in (2, 3, 10, 40) for extra in (1, 3, 4, 10) for _ in range(4)]
    assert not any("sum" in said(rng.random(size), time_limit=0.001) for size in sizes)
