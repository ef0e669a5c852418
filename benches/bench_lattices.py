"""Polynomial lattices: the searches, the proved optima of the star discrepancy, and the engine."""

import time

import korobov_rs as kr
import numpy as np
import pytest
from korobov_rs.qmc import DigitalEngine
from scipy.stats import qmc


def seconds_of(call):
    began = time.perf_counter()
    return call(), time.perf_counter() - began


@pytest.mark.parametrize(("m", "s"), [(16, 100), (20, 100), (24, 10)])
def test_cbc_beside_the_transforms_that_it_needs(m, s, best, note):
    """Any fast construction takes a forward and an inverse transform for each component."""
    rule, seconds = best(lambda: kr.polynomial_lattice(m, s), rounds=3 if m < 20 else 1)
    values = np.random.default_rng(0).random(2 ** (m + 1))
    _, of_numpy = seconds_of(lambda: np.fft.irfft(np.fft.rfft(values)))
    note(merit=rule.score, seconds=seconds, over_numpy=seconds / (s * of_numpy))


WEIGHTS = {"equal": lambda s: 1 / s, "falling": lambda s: np.arange(1, s + 1) ** -2.0}


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize(("m", "s"), [(10, 10), (16, 32)])
def test_korobov_beside_the_merit_of_every_generator(m, s, weights, best, note):
    given = WEIGHTS[weights](s)
    options = {"weights": given, "method": "korobov", "time_limit": 60}
    rule, seconds = best(lambda: kr.polynomial_lattice(m, s, **options), rounds=3 if m < 16 else 1)
    _, of_one = seconds_of(lambda: rule.merit(given))
    note(optimal=rule.optimal, seconds=seconds, times_as_fast=2**m * of_one / seconds)


def loop_of_thresholds(m, s):
    least = kr.star_discrepancy(kr.korobov(m, s, 1))
    for generator in range(2, 2**m):
        points = kr.korobov(m, s, generator)
        if kr.star_discrepancy(points, threshold=least.fraction).fraction < least.fraction:
            least = kr.star_discrepancy(points)
    return least


@pytest.mark.parametrize(("m", "s"), [(8, 6), (10, 4), (11, 3), (9, 5), (12, 4)])
def test_star_beside_a_loop_of_thresholds(m, s, best, note):
    rule, seconds = best(
        lambda: kr.polynomial_lattice(m, s, method="star", time_limit=600), rounds=1
    )
    least, of_the_loop = seconds_of(lambda: loop_of_thresholds(m, s))
    assert rule.score == least.value
    note(seconds=seconds, times_as_fast=of_the_loop / seconds)


@pytest.mark.parametrize("s", [2, 3, 4, 5, 6, 8])
@pytest.mark.parametrize("m", [4, 6, 8, 10, 12])
def test_the_proved_optima(m, s, best, note):
    rule, _ = best(lambda: kr.polynomial_lattice(m, s, method="star", time_limit=20), rounds=1)
    note(modulus=rule.modulus, generator=rule.generator, value=rule.score, optimal=rule.optimal)


@pytest.mark.parametrize("s", [2, 16, 100])
def test_the_engine_beside_a_union_and_scipy(s, best, note):
    m = 20 if s < 100 else 18
    engine = DigitalEngine(s, net=kr.polynomial_lattice(m, s), rng=1)
    _, seconds = best(lambda: engine.reset().random_base2(m), rounds=7)
    union, sobol = kr.theorem2(m // 2, s, depth=53, rng=1), qmc.Sobol(s, rng=1)
    rivals = {"union": union.points, "scipy": lambda: sobol.reset().random_base2(m)}
    times = {name: min(seconds_of(call)[1] for _ in range(7)) for name, call in rivals.items()}
    note(**{name: of_rival / seconds for name, of_rival in times.items()})
