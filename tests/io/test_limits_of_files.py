"""Files that are long, deep or made to be slow. A quadratic step would take hours on these."""

import sys
from fractions import Fraction

import helpers
import numpy as np
import pytest

LONG = 1 << 19
ROWS = "\n0.25 0.5\n0.75 0.5\n"


@pytest.mark.parametrize(
    ("start", "repeated", "end"),
    [
        ("1 1 ", "0", " 1"),
        ("1 1", " ,", "x"),
        ("", " ", "x"),
        ("", "\n", "x"),
        ("", '"', "x"),
        ("", '"a,', ""),
        ("", '"a"a,', ""),
        ("", '"a\n', ""),
        ("0.5 ", "#", ""),
        ("", "#N/A", ""),
        ("", "[", ""),
        ("[[", "0", "x"),
        ("[[0.5", " ", ",,"),
        ("[[0.5]]", " ", "x"),
        ("[[", "np.float64(", "]]"),
        ("x", ".", "y"),
        ("1/", "7", ""),
        ("# dnet\n", " ", "1x"),
        ("# lattice\n1\n", "1", "\n1"),
        ('{"format": ', "1", "}"),
        ("'", "'", "=,b"),
    ],
)
@pytest.mark.parametrize("columns", [None, ["x"]])
def test_a_long_run_of_one_thing_is_read_or_refused(read, start, repeated, end, columns):
    try:
        points = read(start + repeated * LONG + end + ROWS, columns=columns, quiet=True)
    except ValueError as error:
        message = str(error)
    else:
        message = ""
        assert [point[0] for point in points[-2:]] == [0.25, 0.75]
    assert len(message) < 600


@pytest.mark.parametrize("depth", [33, 989, 10**5])
def test_nesting_is_limited(read, depth):
    nested = "[" * (depth - 1) + "]" * (depth - 1)
    with pytest.raises(ValueError, match="nested too deeply, past 32"):
        read(f'{{"format": "korobov-union", "version": 1, "sha256": "", "m": {nested}}}')


@pytest.mark.skipif(sys.platform != "linux", reason="uses a cap on the address space")
@pytest.mark.parametrize(
    ("cell", "count", "start"),
    [
        ("0.5,", 25 << 20, ""),
        ("0,", 15 << 20, ""),
        ("0 ", 4 << 20, ""),
        ("[],", 25 << 20, '{"a":['),
    ],
)
def test_a_huge_line_is_refused_under_a_cap(tmp_path, cell, count, start):
    (tmp_path / "line").write_text(start + cell * count)
    code = """
import resource, sys, korobov_rs as kr
resource.setrlimit(resource.RLIMIT_AS, (1200 << 20, 1200 << 20))
try:
    kr.read_points(sys.argv[1])
except ValueError as error:
    print(error)
"""
    message = helpers.python(code, tmp_path / "line")
    assert "limits of a line" in message or "more memory than is free" in message


def test_a_fraction_becomes_its_nearest_float(read):
    rng = np.random.default_rng(0)
    below = [int.from_bytes(rng.bytes(size), "big") + 1 for size in (3, 7, 8, 30, 200) * 40]
    pairs = [(b * int(rng.integers(2**62)) >> 62, b) for b in below] + [(1, 2**1074), (1, 10**400)]
    text = "".join(f"{a}/{b}\n" for a, b in pairs)
    assert read(text) == [[float(Fraction(a, b))] for a, b in pairs]
