import io
import json
from concurrent.futures import ThreadPoolExecutor

import korobov_rs as kr
import numpy as np
import pandas as pd
import pytest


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
    assert "not exact" in str(cut)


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
        (2, {"draws": 0}, "draws"),
        (2, {"deltas": [1]}, "delta"),
    ],
)
def test_what_cannot_work_is_refused(m, options, message):
    with pytest.raises(ValueError, match=message):
        kr.study(m, 2, **options)
