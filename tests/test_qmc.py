import numpy as np
import pytest
from korobov_rs.qmc import KorobovEngine
from scipy import integrate
from scipy.stats import qmc


def test_random_reset_and_fast_forward_walk_through_the_union():
    engine = KorobovEngine(3, m=3, rng=1)
    points = engine.union.points()
    assert isinstance(engine, qmc.QMCEngine)
    assert np.array_equal(
        np.vstack([engine.random(5), engine.random(0), engine.random(59)]), points
    )
    assert np.array_equal(engine.reset().fast_forward(10).random(4), points[10:14])
    assert np.array_equal(KorobovEngine(3, m=3, seed=1).random(64), points)
    assert np.array_equal(qmc.scale(engine.reset().random(8), [0] * 3, [2] * 3), 2 * points[:8])
    assert sorted(engine.reset().integers(8, n=8)[:, 0]) == list(range(8))


def test_too_many_points_are_explained():
    engine = KorobovEngine(2, m=2, rng=0).fast_forward(10)
    with pytest.raises(ValueError, match=r"16 points, and 10 are used.*m = 3"):
        engine.random(7)
    assert len(engine.random(6)) == 6


def test_normal_samples():
    covariance = [[2, 0.5], [0.5, 1]]
    sample = qmc.MultivariateNormalQMC(
        [1, -1], covariance, engine=KorobovEngine(2, m=7, rng=0)
    ).random(4**7)
    assert sample.mean(axis=0) == pytest.approx([1, -1], abs=0.04)
    assert np.cov(sample.T) == pytest.approx(np.array(covariance), abs=0.1)


def test_integrals_are_unbiased_only_with_deep_shifts():
    def error(**options):
        engine = KorobovEngine(2, m=4, rng=0, **options)
        result = integrate.qmc_quad(
            lambda x: x[0] * x[1], [0, 0], [1, 1], n_points=256, n_estimates=64, qrng=engine
        )
        return abs(result.integral - 0.25) / result.standard_error

    assert error() < 3 < 10 < error(depth=4)
