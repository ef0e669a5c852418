"""Results as values: their order, and a design as an array."""

import copy
import json
import math
import operator
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import korobov_rs as kr
import numpy as np
import pytest
from helpers import rewrite
from scipy.optimize import differential_evolution

ORDERS = [operator.lt, operator.le, operator.gt, operator.ge]
FIVE_TWELFTHS = kr.star_discrepancy([[0.25, 0.5], [0.5, 0.125], [0.875, 0.75]])
INTERVAL = kr.Discrepancy((False, 0, [0.25]), 1, 0.25, 0.5, False)


@pytest.mark.parametrize("holds", ORDERS)
def test_an_exact_result_compares_as_its_fraction(holds):
    truth = Fraction(5, 12)
    for number in (0, 1, 5 / 12, truth, Decimal("0.41"), np.float64(0.5), math.inf, math.nan):
        assert holds(FIVE_TWELFTHS, number) == holds(truth, number)
        assert holds(number, FIVE_TWELFTHS) == holds(number, truth)
    assert holds(FIVE_TWELFTHS, np.float32(0.5)) == holds(truth, 0.5)
    with pytest.raises(TypeError):
        holds(FIVE_TWELFTHS, "0.5")


@pytest.mark.parametrize("holds", ORDERS)
def test_an_interval_answers_only_what_it_decides(holds):
    for number in (0.125, 0.25, 0.375, 0.5, 0.75):
        answers = {holds(truth, number) for truth in (0.25, 0.3, 0.375, 0.5)}
        if len(answers) == 1:
            assert {holds(INTERVAL, number)} == answers
            continue
        with pytest.raises(ValueError, match=r"between 0.25 and 0.5 .*\.lower or \.upper"):
            holds(INTERVAL, number)
    with pytest.raises(ValueError, match="either side"):
        holds(FIVE_TWELFTHS, INTERVAL)
    assert max(INTERVAL, kr.star_discrepancy([[0.25]])).value == 0.75


def test_equality_and_hashing_agree_with_the_order():
    low, high = kr.star_discrepancy([[0.1875]]), kr.star_discrepancy([[0.8125]])
    weighted = kr.weighted_star_discrepancy([[0.8125]], 1)
    assert low.closed != high.closed
    equals = [low, high, weighted, 0.8125, Fraction(13, 16), Decimal("0.8125"), np.float32(0.8125)]
    assert all(one == other and other == one for one in equals[:3] for other in equals)
    assert len({*equals}) == 1
    assert (Fraction(5, 12) == FIVE_TWELFTHS, FIVE_TWELFTHS == 5 / 12) == (True, False)
    assert (np.array([5 / 12, 0.5]) < FIVE_TWELFTHS).tolist() == [Fraction(5, 12) > 5 / 12, False]
    assert low not in (FIVE_TWELFTHS, INTERVAL, "0.8125", None, math.nan)
    assert len({INTERVAL, copy.copy(INTERVAL), 0.25, kr.star_discrepancy([[0.5]])}) == 3


@pytest.mark.parametrize("name", ["add", "sub", "mul", "truediv", "floordiv", "mod", "pow"])
def test_arithmetic_gives_floats_and_an_interval_refuses(name):
    operation, value = getattr(operator, name), 5 / 12
    for other, number in [
        (2, 2),
        (FIVE_TWELFTHS, value),
        (np.float64(3), 3),
        (Fraction(1, 4), 0.25),
    ]:
        assert operation(FIVE_TWELFTHS, other) == operation(value, number)
        assert operation(other, FIVE_TWELFTHS) == operation(number, value)
        with pytest.raises(ValueError, match="only known to lie in"):
            operation(other, INTERVAL)
    assert operation(np.ones(2), FIVE_TWELFTHS).dtype == float


def test_numpy_and_scipy_take_exact_results():
    results = [FIVE_TWELFTHS, kr.star_discrepancy([[0.25]]), kr.star_discrepancy([[0.5]])]
    values = [5 / 12, 0.75, 0.5]
    for function in (
        np.mean,
        np.std,
        np.median,
        np.log,
        np.sqrt,
        np.diff,
        sum,
        lambda x: np.quantile(x, 0.3),
    ):
        assert np.asarray(function(results), float) == pytest.approx(function(values))
    assert (np.log(results[1]), -results[1], np.isfinite(results[1])) == (np.log(0.75), -0.75, True)
    assert np.min(results) is FIVE_TWELFTHS
    with pytest.raises(ValueError, match="only known to lie in"):
        np.mean([*results, INTERVAL])
    best = differential_evolution(lambda x: kr.star_discrepancy(x[:, None]), [(0, 1)] * 2, rng=1)
    assert float(best.fun) == pytest.approx(0.25, abs=0.01)


def test_a_design_indexes_slices_and_iterates_as_its_points():
    found = kr.design(6, 3, iterations=1, rng=0)
    assert found.shape == (6, 3)
    for key in (2, -1, np.s_[1:4], np.s_[:, 0], (2, 1), [0, 5], found.points[:, 0] < 0.5):
        assert np.array_equal(found[key], found.points[key])
    assert [row.tolist() for row in found] == found.points.tolist()
    with pytest.raises(ValueError, match="read-only"):
        found[0][0] = 0.5


def test_loading_a_design_counts_its_box_again(korobov):
    found = kr.design(6, 2, iterations=1, rng=0)
    found.save("design.json")
    assert "korobov-union" in korobov("generate --from design.json").err
    rewrite("design.json", lambda fields: fields["discrepancy"].update(value=0.01))
    with pytest.raises(ValueError, match=r"design\.json: .* value is saved as 0\.01"):
        kr.load("design.json")
    rewrite("design.json", lambda fields: fields.pop("discrepancy"))
    bare = kr.load("design.json").discrepancy
    assert 0 < bare.lower <= found.discrepancy.value < bare.upper == 1


def test_a_design_that_was_rounded_beside_its_epsilon_loads_and_verifies(korobov):
    sizes = [n for n in range(3, 40) if (d := kr.design(n, 1).discrepancy).value > d.fraction]
    truth = kr.design(sizes[0], 1).discrepancy.fraction
    beside = kr.star_discrepancy(kr.design(sizes[0], 1), threshold=truth)
    found = kr.Design(kr.design(sizes[0], 1).points, beside)
    found.save("design.json")
    claim = json.loads(Path("design.json").read_text())["discrepancy"]
    assert claim["exact"]
    assert claim["lower"] < claim["upper"]
    assert (kr.load("design.json"), korobov("verify design.json").status) == (found, 0)


def test_numpy_rounds_an_exact_result():
    result = kr.star_discrepancy([[0.25, 0.25], [0.75, 0.75]])
    assert (np.round(result, 2), np.around(result, decimals=1), np.round(result)) == (0.44, 0.4, 0)


def test_an_array_that_refuses_to_be_read_gives_its_reason():
    class NeedsDetaching:
        def __array__(self, *_, **__):
            raise RuntimeError("Use tensor.detach().numpy() instead.")

    with pytest.raises(TypeError, match=r"points cannot be read as an array.*detach"):
        kr.star_discrepancy(NeedsDetaching())
