import random

import galois
import pytest
from korobov_rs import gf2
from oracles import REFERENCE

poly = galois.Poly.Int


@pytest.mark.parametrize("m", range(1, 33))
def test_arithmetic_matches_galois(m):
    modulus = gf2.irreducible_polynomial(m)
    assert modulus == REFERENCE["smallest_irreducible"][str(m)]
    rng, p = random.Random(m), poly(modulus)
    for _ in range(10):
        a, b, exponent = rng.randrange(1, 2**m), rng.randrange(2**64), rng.randrange(2**40)
        assert gf2.multiply(a, b, modulus) == int(poly(a) * poly(b) % p)
        assert gf2.power(a, exponent, modulus) == int(pow(poly(a), exponent, p))
        assert int(poly(gf2.inverse(a, modulus)) * poly(a) % p) == 1
        assert gf2.power(a, -1, modulus) == gf2.inverse(a, modulus)
        assert gf2.laurent_digits(a, modulus) == int(poly(a << m) // p)
        assert gf2.laurent_digits(b, modulus, 64) == int(poly(int(poly(b) % p) << 64) // p)


def test_irreducibility_matches_galois():
    rng = random.Random(0)
    for p in [*range(2, 200), *(rng.randrange(2**20, 2**33) | 1 for _ in range(40))]:
        assert gf2.is_irreducible(p) == poly(p).is_irreducible(), p
    assert not gf2.is_irreducible(0)
    assert not gf2.is_irreducible(1)


def test_zero_to_the_zero_is_one():
    assert gf2.power(0, 0, 11) == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gf2.inverse(0, 11), "no inverse"),
        (lambda: gf2.inverse(3, 5), "no inverse"),
        (lambda: gf2.multiply(-1, 1, 11), "a must be"),
        (lambda: gf2.multiply(1, 1, 1), "modulus must be"),
        (lambda: gf2.multiply(1, 1, 2**33), "modulus must be"),
        (lambda: gf2.irreducible_polynomial(33), "m must be"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
