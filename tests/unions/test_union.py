import pickle
from fractions import Fraction

import korobov_rs as kr
import numpy as np
import pytest
from oracles import REFERENCE


@pytest.mark.parametrize(
    "case", REFERENCE["lattice_rows"], ids=lambda case: f"m{case['m']}q{case['q']}"
)
def test_reference_rows(case):
    m, s, q = case["m"], case["s"], case["q"]
    for row, numerators in case["rows"].items():
        point = kr.korobov(m, s, q, modulus=case["modulus"], start=int(row), stop=int(row) + 1)
        assert (point * 2**m).tolist() == [numerators]
        if m <= 16:
            assert (
                kr.korobov(m, s, q, modulus=case["modulus"])[int(row)].tolist() == point[0].tolist()
            )


def by_definition(union, index):
    r, n = divmod(index, 2**union.m)
    p, q = union.modulus, int(union.generators[r])
    digits = [
        kr.gf2.laurent_digits(kr.gf2.multiply(n, kr.gf2.power(q, j, p), p), p)
        for j in range(union.s)
    ]
    return [
        d << (union.depth - union.m) ^ int(shift)
        for d, shift in zip(digits, union.shifts[r], strict=True)
    ]


@pytest.mark.parametrize(
    ("m", "s", "depth"), [(1, 1, 1), (3, 200, 53), (5, 3, 9), (10, 1, 10), (11, 7, 40), (20, 2, 53)]
)
def test_any_slice_follows_the_definition(m, s, depth):
    union, rng = kr.theorem1(m, s, depth=depth, rng=m), np.random.default_rng(s)
    for start in map(int, rng.integers(union.n, size=5)):
        stop = min(union.n, start + int(rng.integers(1, 5000)))
        integers = union.integers(start, stop)
        for index in {start, stop - 1, *map(int, rng.integers(start, stop, size=10))}:
            assert integers[index - start].tolist() == by_definition(union, index)
        assert np.array_equal(union.points(start, stop), integers / 2**depth)


def test_a_union_is_its_shifted_lattices():
    union = kr.theorem2(4, 5, depth=30, modulus=25, rng=0)
    assert union.generators.tolist() == list(range(16))
    lattices = [kr.korobov(4, 5, q, modulus=25, shift=union.shifts[q], depth=30) for q in range(16)]
    assert np.array_equal(np.asarray(union), np.concatenate(lattices))


def test_threads_do_not_change_the_points():
    union = kr.theorem1(10, 3, depth=53, rng=5)
    points = union.points(workers=1)
    assert np.array_equal(points, union.points(workers=3))
    assert np.array_equal(points[777_777:], union.points(777_777))


def test_a_seed_gives_the_same_leading_digits_at_any_depth():
    assert np.array_equal(
        kr.theorem1(4, 3, depth=40, rng=1).integers() >> 36, kr.theorem1(4, 3, rng=1).integers()
    )
    assert (
        kr.theorem1(4, 3, rng=np.random.default_rng(1))
        == kr.theorem1(4, 3, rng=1)
        != kr.theorem1(4, 3, rng=2)
    )


def test_float32_rounds_down():
    union = kr.KorobovUnion(1, [0, 1], [[2**53 - 1], [12345]], depth=53)
    single, double = union.points(dtype=np.float32), union.points()
    assert single.max() == np.nextafter(np.float32(1), np.float32(0))
    assert (single <= double).all()
    assert (np.nextafter(single, np.float32(2)) > double).all()
    assert np.array_equal(np.asarray(union, dtype=np.float32), single)


def test_out_is_filled_and_returned():
    union, out = kr.theorem2(3, 2, rng=0), np.empty((10, 2))
    assert union.points(5, 15, out=out) is out
    assert np.array_equal(out, union.points()[5:15])
    assert union.points(7, 7).shape == (0, 2)


def test_a_union_is_an_immutable_value():
    shifts = np.zeros((2, 2), dtype=np.uint64)
    union = kr.KorobovUnion(1, [0, 1], shifts)
    shifts[0, 0] = 1
    assert not union.shifts.any()
    with pytest.raises(ValueError, match="read-only"):
        union.shifts[0, 0] = 1
    with pytest.raises(AttributeError):
        union.m = 2
    copy = pickle.loads(pickle.dumps(union))
    assert copy == union
    assert hash(copy) == hash(union)


@pytest.mark.parametrize("case", REFERENCE["unions"], ids=lambda case: f"m{case['m']}s{case['s']}")
def test_reference_unions(case):
    union = kr.KorobovUnion(case["m"], case["generators"], case["shifts"], modulus=case["modulus"])
    for points in (union, union.points()):
        for method in ("auto", "sweep", "branch"):
            assert kr.star_discrepancy(points, method=method).fraction == Fraction(case["star"])
        assert kr.grid_discrepancy(points, case["m"]).fraction == Fraction(case["grid"])


SMALL = kr.theorem2(2, 2, rng=0)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: kr.korobov(3, 2, 1, modulus=9), ValueError, "reducible"),
        (lambda: kr.korobov(3, 2, 1, modulus=19), ValueError, "degree 4"),
        (lambda: kr.korobov(3, 2, 8), ValueError, "q must be from 0 to 7"),
        (lambda: kr.korobov(3, 2, 1, shift=[0, 8]), ValueError, "shift must be from 0 to 7"),
        (lambda: kr.korobov(3, 2, 1, shift=[-1, 2**63]), ValueError, "shift must be from 0 to 7"),
        (lambda: kr.korobov(3, 2, 1, shift=[0.5, 0]), TypeError, "shift must be an integer"),
        (lambda: kr.korobov(3, 2, 1, shift=[0]), ValueError, "shift must have shape"),
        (lambda: kr.theorem1(0, 2), ValueError, "m must be"),
        (lambda: kr.theorem1(2.0, 2), TypeError, "m must be an integer"),
        (lambda: kr.theorem2(2, 0), ValueError, "s must be"),
        (lambda: kr.theorem2(4, 2, depth=3), ValueError, "depth must be from 4 to 53"),
        (lambda: kr.theorem2(4, 2, rng=-1), ValueError, "rng must be"),
        (lambda: kr.KorobovUnion(1, [0], [[0], [0]]), ValueError, "generators must have shape"),
        (lambda: kr.KorobovUnion(1, [0, 1], [[0], [0, 1]]), ValueError, "ragged"),
        (lambda: SMALL.points(0, 17), ValueError, "stop must be"),
        (lambda: SMALL.points(dtype=int), ValueError, "dtype must be"),
        (lambda: SMALL.points(out=np.empty((16, 2), order="F")), ValueError, "C-contiguous"),
        (lambda: SMALL.points(out=np.empty((16, 2), int)), TypeError, "out must be"),
        (lambda: kr.theorem2(20, 2).points(), MemoryError, "take slices"),
        (lambda: kr.korobov(32, 1000, 3), MemoryError, "take slices"),
        (lambda: kr.theorem1(32, 2), MemoryError, "lower m or s"),
    ],
)
def test_bad_input(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize("engine", ["PCG64", "PCG64DXSM", "MT19937", "Philox", "SFC64"])
def test_a_draw_takes_the_leading_digits_of_raw_words(engine):
    class Changed(np.random.Generator):
        def integers(self, *_, **__):
            raise AssertionError("NumPy may change this stream")

    start = getattr(np.random, engine)
    union = kr.theorem1(3, 2, depth=53, rng=Changed(start(5)))
    # The first releases drew these.
    words = np.random.Generator(start(5)).integers(2**53, size=24, dtype=np.uint64)
    assert union.generators.tolist() == (words[:8] >> np.uint64(50)).tolist()
    assert union.shifts.ravel().tolist() == words[8:].tolist()
