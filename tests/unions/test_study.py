import io
import json
from concurrent.futures import ThreadPoolExecutor

import korobov_rs as kr
import numpy as np
import oracles
import pandas as pd
import pytest
from korobov_rs._unions.study import studying


@pytest.fixture(scope="module")
def found():
    return kr.study([2, 5], 2, draws=5, deltas=[0.5, 0.99], rng=0)


def test_the_kinds_differ_as_the_theory_says(found):
    rows = {row["kind"]: row for row in found.rows if row["m"] == 5}
    assert all(row["exact"] and row["median"] == np.median(row["lower"]) for row in rows.values())
    assert (
        rows["sobol"]["max"] < rows["deep"]["min"] < kr.grid_floor(5, 2) <= rows["theorem2"]["min"]
    )
    assert len(set(rows["uniform"]["lower"])) == 5


def test_coverage_is_the_share_of_draws_under_each_bound(found):
    assert len(found.coverage) == 2 * 5 * 2
    for entry in found.coverage:
        assert entry["sharp"] == kr.theorem_bound(entry["m"], 2, entry["delta"], sharp=True)
        assert entry["under_sharp"] == 1
    # An interval that reaches above a bound proves nothing.
    cut = kr.study(7, 12, draws=1, deltas=[0.5], time_limit=0, rng=0)
    assert [entry["under_sharp"] for entry in cut.coverage] == [0] * 5
    assert [entry["undecided_sharp"] for entry in cut.coverage] == [1] * 5
    assert "not exact" in str(cut)


def test_coverage_tells_over_from_undecided(monkeypatch):
    bound = kr.theorem_bound(8, 2, 0.5)
    ends = iter([(0.1, 0.2), (0.5, 2), (0.9, 1), (1.1, 2)])
    monkeypatch.setattr(studying, "_measure", lambda *_: (*(bound * np.array(next(ends))), False))
    cut = kr.study(8, 2, kinds="deep", draws=4, deltas=[0.5])
    [row] = cut.to_pandas().to_dict("records")
    assert (row["under_bound"], row["over_bound"], row["undecided_bound"]) == (0.5, 0.25, 0.25)
    assert (row["median"], row["median_upper"]) == pytest.approx((0.7 * bound, 1.5 * bound))
    assert all(f"{row[name]:.4g}" in str(cut) for name in ("median", "median_upper"))


def test_several_dimensions_and_all_kinds(found):
    kinds = ["sequence", "lattice", "halton", "uniform"]
    wide = kr.study(5, [3, 2], kinds=kinds, draws=5, rng=0)
    rows = {(row["s"], row["kind"]): row for row in wide.rows}
    assert (wide.s, list(rows)) == ([2, 3], [(s, kind) for s in (2, 3) for kind in kinds])
    assert rows[2, "uniform"] in found.rows
    for (s, kind), row in rows.items():
        assert len(set(row["lower"])) == 5
        assert kind == "uniform" or row["max"] < rows[s, "uniform"]["min"] / 2
    lines = pd.read_csv(io.StringIO(wide.to_csv()))
    pd.testing.assert_frame_equal(
        wide.to_pandas(), lines[lines.delta == 0.5].reset_index(drop=True)
    )


def test_the_unshifted_union_is_every_lattice_once():
    [row] = kr.study(3, 3, kinds=["unshifted"], draws=5).rows
    points = np.concatenate([kr.korobov(3, 3, q) for q in range(8)])
    assert row["lower"] == [float(oracles.star(points))]


def test_a_time_limit_admits_unions_of_any_size():
    with pytest.warns(RuntimeWarning, match="sobol sets are left out"):
        huge = kr.study(12, 100, kinds=["theorem2", "sobol"], draws=1, time_limit=0, rng=0)
    assert [row["min"] for row in huge.rows] == [pytest.approx(kr.grid_floor(12, 100), rel=0.05)]


def test_an_interrupted_study_gives_what_it_has(found, korobov, monkeypatch):
    def measure(*job):
        if job[0].kind == "theorem2" and job[1][-1] == 2:
            raise KeyboardInterrupt
        return true_measure(*job)

    true_measure = studying._measure
    monkeypatch.setattr(studying, "_measure", measure)
    with pytest.raises(KeyboardInterrupt) as caught:
        kr.study([2, 5], 2, draws=5, rng=0)
    first, second = caught.value.best.rows
    assert (first, second["lower"]) == (found.rows[0], found.rows[1]["lower"][:2])
    outcome = korobov("study -m 2 -s 2:3,5 --kinds deep,theorem2 --seed 0 -o s.csv --plot s.png")
    assert (outcome.status, "interrupted" in outcome.out) == (130, True)
    assert pd.read_csv("s.csv").draws.tolist() == [10] * 3 + [2] * 3


def test_every_form_has_the_same_numbers(found):
    table = pd.read_csv(io.StringIO(found.to_csv()))
    assert pytest.approx(table["median"][::2].tolist(), rel=1e-12) == [
        row["median"] for row in json.loads(found.to_json())["rows"]
    ]
    assert f"{found.rows[-1]['median']:.4g}" in str(found)
    assert f"{kr.theorem_bound(2, 2, 0.5):.4g}*" in str(found)


def test_an_executor_gives_the_same_study(found):
    with ThreadPoolExecutor(2) as pool:
        assert kr.study([2, 5], 2, draws=5, deltas=[0.5, 0.99], rng=0, executor=pool) == found


@pytest.mark.parametrize(
    ("m", "options", "message"),
    [
        ([], {}, "empty"),
        (20, {}, r"2\^30"),
        (2, {"kinds": []}, "kinds is empty"),
        (2, {"kinds": ["faure"]}, "each of kinds"),
        (14, {"kinds": ["lattice"]}, r"at most 2\^26"),
        (2, {"draws": 0}, "draws"),
        (2, {"deltas": [1]}, "delta"),
    ],
)
def test_what_cannot_work_is_refused(m, options, message):
    with pytest.raises(ValueError, match=message):
        kr.study(m, 2, **options)
