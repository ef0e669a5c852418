"""Polynomials over GF(2), written as integers: x^3 + x + 1 is 11."""

from . import _core
from ._base import checks

__all__ = [
    "inverse",
    "irreducible_polynomial",
    "is_irreducible",
    "laurent_digits",
    "multiply",
    "power",
]

_MOST = (1 << 64) - 1


def _ring(modulus: int) -> _core.Ring:
    return _core.Ring(checks.integer("modulus", modulus, 2, (2 << checks.MAX_DEGREE) - 1))


def _operand(name: str, value: int) -> int:
    return checks.integer(name, value, 0, _MOST)


def multiply(a: int, b: int, modulus: int) -> int:
    """The product a * b modulo a polynomial.

    Parameters
    ----------
    a, b
        Polynomials below 2^64.
    modulus
        A polynomial of degree 1 to 32.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.gf2.multiply(6, 3, 11)
    1
    """
    return _ring(modulus).multiply(_operand("a", a), _operand("b", b))


def power(a: int, exponent: int, modulus: int) -> int:
    """a^exponent modulo a polynomial, with 0^0 = 1.

    Parameters
    ----------
    a
        A polynomial below 2^64.
    exponent
        Below 2^64 in size. A negative one takes the inverse.
    modulus
        A polynomial of degree 1 to 32.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.gf2.power(2, 3, 11)
    3
    """
    ring, base = _ring(modulus), _operand("a", a)
    exponent = checks.integer("exponent", exponent, -_MOST, _MOST)
    return ring.power(ring.inverse(base) if exponent < 0 else base, abs(exponent))


def inverse(a: int, modulus: int) -> int:
    """The b with a * b = 1 modulo a polynomial; ValueError if there is none.

    Parameters
    ----------
    a
        A polynomial below 2^64.
    modulus
        A polynomial of degree 1 to 32.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.gf2.inverse(6, 11)
    3
    """
    return _ring(modulus).inverse(_operand("a", a))


def is_irreducible(polynomial: int) -> bool:
    """Whether a polynomial is irreducible, by Ben-Or's test.

    Parameters
    ----------
    polynomial
        Of degree at most 32.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.gf2.is_irreducible(11), kr.gf2.is_irreducible(9)
    (True, False)
    """
    polynomial = checks.integer("polynomial", polynomial, 0, (2 << checks.MAX_DEGREE) - 1)
    return polynomial > 1 and _core.Ring(polynomial).is_field()


def irreducible_polynomial(m: int) -> int:
    """The smallest irreducible polynomial of a degree, which is the default modulus.

    Parameters
    ----------
    m
        The degree, from 1 to 32.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.gf2.irreducible_polynomial(3)
    11
    """
    return _core.Ring.smallest_irreducible(checks.degree(m))


def laurent_digits(a: int, modulus: int, digits: int | None = None) -> int:
    """The first digits of the Laurent series of a / modulus, as a numerator over 2^digits.

    Parameters
    ----------
    a
        A polynomial below 2^64.
    modulus
        A polynomial of degree 1 to 32.
    digits
        At most 64. By default the degree of the modulus, as in the paper.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> kr.gf2.laurent_digits(1, 7, 6)
    27
    """
    ring = _ring(modulus)
    count = int(modulus).bit_length() - 1 if digits is None else digits
    return ring.expand(_operand("a", a), checks.integer("digits", count, 1, 64))
