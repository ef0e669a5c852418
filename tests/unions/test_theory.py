"""The paper's lemmas, each by enumeration of every shift, generator or frequency."""

import itertools
import math
from fractions import Fraction

import korobov_rs as kr
import numpy as np
import oracles
import pytest
from korobov_rs import theory, walsh

SIZES = [(1, 3), (2, 2), (2, 3), (3, 2)]


def vectors(m, s):
    return np.array(list(itertools.product(range(2**m), repeat=s)))


def lattices(m, s):
    return np.array([kr.korobov(m, s, q) for q in range(2**m)])


def over_shifts(points, corner, m):
    """The local discrepancy under every shift of depth m."""
    digits = (points * 2**m).astype(int)
    return [oracles.local((digits ^ shift) / 2**m, corner) for shift in vectors(m, len(corner))]


def some_corners(m, s):
    return np.random.default_rng(m).integers(1, 2**m + 1, size=(4, s)) / 2**m


@pytest.mark.parametrize("case", oracles.REFERENCE["bounds"])
def test_reference_bounds(case):
    arguments = case["m"], case["s"], case["delta"]
    assert kr.theorem_bound(*arguments) == pytest.approx(case["theorem"], rel=1e-13)
    assert kr.theorem_bound(*arguments, sharp=True) == pytest.approx(case["sharp"], rel=1e-13)


def test_smallest_m():
    assert [theory.smallest_m(s, 1, 0.5) for s in (2, 10, 100)] == [6, 8, 12]
    m = theory.smallest_m(7, 1e-3, 0.9, sharp=True)
    assert (
        kr.theorem_bound(m, 7, 0.9, sharp=True)
        < 1e-3
        <= kr.theorem_bound(m - 1, 7, 0.9, sharp=True)
    )


def test_walsh_functions_follow_their_definition():
    for k, v in itertools.product(range(16), repeat=2):
        assert walsh.wal(k, v / 16) == (-1) ** sum(
            int(digit) * (k >> i & 1) for i, digit in enumerate(f"{v:04b}")
        )
    assert walsh.wal(2**52, 2.0**-53) == -1


@pytest.mark.parametrize("m", [1, 2, 5])
def test_an_indicator_is_its_walsh_series(m):
    x = np.append(np.arange(2**m) / 2**m, np.random.default_rng(0).random(20))
    for b in np.arange(2**m + 1) / 2**m:
        coefficients = walsh.interval_coefficients(b, m)
        assert np.array_equal(walsh.wal(np.arange(2**m), x[:, None]) @ coefficients, x < b)


@pytest.mark.parametrize(("m", "s"), SIZES)
def test_sums_of_coefficients(m, s):
    for corner in oracles.grid_corners(m, s):
        others = math.prod(np.ix_(*(walsh.interval_coefficients(b, m) for b in corner))).ravel()[1:]
        volume = math.prod(corner)
        # The paper's first identity needs a box that is not empty.
        assert others.sum() == (1 - volume if volume else 0)
        assert (others**2).sum() == volume * (1 - volume)


@pytest.mark.parametrize(("m", "s"), SIZES)
def test_a_shift_makes_any_set_unbiased_with_the_stated_variance(m, s):
    points = np.random.default_rng(s).random((5, s))
    for corner in some_corners(m, s):
        errors = over_shifts(points, corner, m)
        assert sum(errors) == 0
        assert theory.local_variance(points, corner, m) == sum(error**2 for error in errors) / len(
            errors
        )


@pytest.mark.parametrize(("m", "s"), SIZES)
def test_dual_lattice_and_the_constant_of_korobov_lattices(m, s):
    means = np.array(
        [
            [walsh.wal(k, points).prod(axis=1).mean() for points in lattices(m, s)]
            for k in vectors(m, s)
        ]
    )
    assert means.tolist() == [
        [walsh.in_dual_lattice(k, m, q) for q in range(2**m)] for k in vectors(m, s)
    ]
    assert theory.lemma_constant(lattices(m, s)) == means[1:].sum(axis=1).max() == min(s - 1, 2**m)


@pytest.mark.parametrize(("m", "s"), SIZES)
def test_the_variance_lemma_is_an_inequality(m, s):
    strict = False
    for corner in some_corners(m, s):
        errors = [error for points in lattices(m, s) for error in over_shifts(points, corner, m)]
        variance, volume = (
            sum(error**2 for error in errors) / len(errors),
            Fraction(math.prod(corner)),
        )
        assert variance <= Fraction(s - 1, 2**m) * volume * (1 - volume)
        strict |= variance < Fraction(s, 2**m) * volume * (1 - volume)
    assert strict


def test_the_general_lemma_on_arbitrary_sets():
    m, s = 2, 1
    sets = np.random.default_rng(4).random((4, 4, s))
    constant = theory.lemma_constant(sets)
    assert constant == max(sum(walsh.wal(k, one).mean() ** 2 for one in sets) for k in range(1, 4))
    unions = [theory.shifted_union(sets, shifts=shifts[:, None]) for shifts in vectors(m, 4)]
    for b in (0.25, 0.5, 0.75):
        variance = sum(oracles.local(union, [b]) ** 2 for union in unions) / len(unions)
        assert variance == theory.local_variance(sets, [b], m)
        assert 16 * variance <= constant * b * (1 - b)
    for union in unions:
        assert (
            oracles.grid(union, m) <= oracles.star(union) <= oracles.grid(union, m) + Fraction(s, 4)
        )


def test_shifted_union_of_lattices_is_a_korobov_union():
    union = kr.theorem2(3, 4, depth=20, rng=0)
    assert np.array_equal(
        theory.shifted_union(lattices(3, 4), shifts=union.shifts, depth=20), union.points()
    )


def test_the_theorems_hold_where_they_say_something():
    bound = theory.lemma_bound(6, 2, 0.9, 1)
    assert bound < kr.theorem_bound(6, 2, 0.9, sharp=True) < 0.25
    for draw, depth in itertools.product((kr.theorem1, kr.theorem2), (6, 53)):
        assert all(
            kr.star_discrepancy(draw(6, 2, depth=depth, rng=seed)).value < bound
            for seed in range(10)
        )


def test_deep_digits_change_no_grid_count():
    shallow, deep = (kr.theorem1(4, 3, depth=depth, rng=2) for depth in (4, 53))
    assert kr.grid_discrepancy(shallow, 4) == kr.grid_discrepancy(deep, 4)


def test_the_floor_is_the_least_value_in_a_whole_family():
    values = [
        kr.star_discrepancy(kr.KorobovUnion(1, row[:2], row[2:].reshape(2, 2))).value
        for row in vectors(1, 6)
    ]
    assert min(values) == kr.grid_floor(1, 2) == 0.75
    assert theory.search_space_bits(1, 2) == {
        "theorem1": math.log2(len(values)),
        "theorem2": 4,
        "grid": math.log2(8**4),
    }
    assert kr.grid_floor(40, 10**6) == pytest.approx(10**6 / 2**40, rel=1e-6)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: kr.theorem_bound(3, 2, 1), "delta"),
        (lambda: kr.theorem_bound(3, 2, 0, sharp=True), "delta"),
        (lambda: kr.grid_floor(0, 2), "m must be"),
        (lambda: theory.smallest_m(2, 0, 0.5), "epsilon"),
        (lambda: theory.shifted_union(np.zeros((3, 3, 2))), "shape"),
        (lambda: theory.lemma_constant(np.zeros((16, 16, 8))), "lower m or s"),
        (lambda: theory.local_variance([[0.5]], [0.3], 2), "multiples"),
        (lambda: walsh.interval_coefficients(0.3, 2), "multiple"),
        (lambda: walsh.transform([1, 2, 3]), r"2\^m numbers"),
        (lambda: walsh.wal(1, 1.0), r"\[0, 1\)"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
