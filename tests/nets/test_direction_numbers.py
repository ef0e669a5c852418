"""Files of Sobol' direction numbers, against SciPy's points."""

import itertools
from pathlib import Path

import korobov_rs as kr
import numpy as np
import pytest
import scipy
from helpers import INPUTS
from korobov_rs._nets.sobol import primitive_polynomials
from scipy.stats import qmc

# SciPy's copy of Joe and Kuo's numbers.
TABLE = np.load(Path(scipy.__file__).parent / "stats" / "_sobol_direction_numbers.npz")
POLYNOMIALS, INITIAL = TABLE["poly"].tolist(), TABLE["vinit"].tolist()

# By format: the header, and whether a row has its dimension and its polynomial.
FORMATS = {
    "Joe and Kuo": ("d       s       a       m_i     \n", True),
    "commented": ("# soboljk\n# Numbers of 2008\nd s a m_i\n", True),
    "soboljk": ("# soboljk\n# Parameters for Sobol points, in 'soboljk' format\n", True),
    "sobol": ("# sobol\n# Parameters m_{{j,c}} for Sobol points, in 'sobol' format\n", False),
    "LatNet soboljk": ("# Merit: 3\n# Parameters for Sobol points, in JK format\n{s}\n20\n", True),
    "LatNet sobol": (
        "# Initial direction numbers m_{{j,c}} for Sobol points\n{s} # s\n20\n",
        False,
    ),
}


def text_of(name, s):
    header, has_polynomials = FORMATS[name]
    lines = []
    for axis in range(1, s):
        degree = POLYNOMIALS[axis].bit_length() - 1
        leading = [axis + 1, degree, POLYNOMIALS[axis] % 2**degree // 2] if has_polynomials else []
        lines.append(" ".join(map(str, leading + INITIAL[axis][:degree])))
    return header.format(s=s) + "\n".join(lines)


def in_gray_code_order(points):
    indices = np.arange(len(points))
    return points[indices ^ indices >> 1]


@pytest.mark.parametrize("s", [2, 3, 200])
@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_points_of_scipy(name, s, tmp_path):
    (path := tmp_path / "numbers.txt").write_text(text_of(name, s))
    net, sobol = kr.load(path), qmc.Sobol(s, scramble=False).random_base2(12)
    assert net.shape == (2**20 if "LatNet" in name else 2**32, s)
    assert np.array_equal(in_gray_code_order(net.points(12)), sobol)
    assert np.array_equal(kr.read_points(path, k=12), net.points(12))


def test_all_columns_of_all_axes_are_those_of_scipy(tmp_path):
    (path := tmp_path / "numbers.txt").write_text(text_of("sobol", qmc.Sobol.MAXDIM))
    engine = qmc.Sobol(qmc.Sobol.MAXDIM, scramble=False, bits=32)
    assert np.array_equal(kr.load(path).matrices, engine._sv)


def test_the_start_of_the_file_of_joe_and_kuo():
    net = kr.load(INPUTS / "direction_numbers.txt")
    sobol = qmc.Sobol(4, scramble=False).random_base2(8)
    assert np.array_equal(in_gray_code_order(net.points(8)), sobol)
    assert net.prefix(10).t_value([0, 1]) == 0


def test_the_primitive_polynomials_are_those_of_scipy():
    assert list(itertools.islice(primitive_polynomials(), 500)) == POLYNOMIALS[1:501]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("d s a m_i\n", "ends before"),
        ("d s a m_i\n2 1 0 1\n4 2 1 1 3\n", "line 3: expected dimension 3, found 4"),
        ("d s a m_i\n2 1 0 1\n3 2 1 1\n", "line 3: expected 2 direction numbers, found 1"),
        ("d s a m_i\n2 1 0 1\n3 2 2 1 3\n", "line 3: the coefficients"),
        ("d s a m_i\n2 1 0 1\n3 99 1 1 3\n", "line 3: the degree"),
        ("d s a m_i\n2 1 0\n", "line 2: expected 4 values"),
        ("# sobol\n1\n1 2\n", "line 3: direction number 2 must be odd"),
        ("# sobol\n1\n1 5\n", r"line 3: direction number 2 must be odd and below 2\^2"),
        ("# Parameters for Sobol points, in JK format\n3\n10\n2 1 0 1\n", "announces 3"),
        ("# Parameters for Sobol points, in JK format\n2\n99\n2 1 0 1\n", "line 3: k"),
    ],
)
def test_a_fault_is_named_with_its_line(text, message, tmp_path):
    (path := tmp_path / "numbers.txt").write_text(text)
    with pytest.raises(ValueError, match=message):
        kr.load(path)


@pytest.mark.parametrize("text", ["1\n182667\n469891\n498753\n", "1 1\n2 182667\n3 469891\n"])
def test_a_bare_generating_vector_is_sent_to_the_header_of_a_lattice(text, tmp_path):
    (path := tmp_path / "vector.txt").write_text(text)
    with pytest.raises(ValueError, match='"# lattice", the dimension') as caught:
        kr.read_points(path)
    assert "--lower" not in str(caught.value)
