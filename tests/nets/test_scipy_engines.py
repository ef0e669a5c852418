import korobov_rs as kr
import numpy as np
import oracles
import pytest
import qmcpy
from korobov_rs.qmc import DigitalEngine, KorobovEngine
from scipy import integrate, stats
from scipy.stats import qmc


@pytest.mark.filterwarnings("ignore:this draw ends within")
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


def test_a_draw_that_leaves_a_lattice_unfinished_warns():
    engine = KorobovEngine(2, m=12, rng=1)
    with pytest.warns(UserWarning, match='order="spread", or m = 10, or draw 4096 points') as seen:
        assert engine.random(1024)[:, 0].max() - engine.union.points(0, 1)[0, 0] < 0.25
    assert seen[0].filename == __file__
    assert engine.random(3072).shape == (3072, 2)


@pytest.mark.parametrize("theorem", [1, 2])
def test_the_spread_order_is_the_same_union_with_even_prefixes(theorem):
    engine = KorobovEngine(3, m=4, order="spread", theorem=theorem, rng=2)
    drawn = np.vstack([engine.random(n) for n in (1, 0, 20, 235)])
    assert sorted(drawn.tolist()) == sorted(engine.union.points().tolist())
    assert np.array_equal(engine.reset().fast_forward(7).random(40), drawn[7:47])

    points = KorobovEngine(3, m=12, order="spread", theorem=theorem, rng=2).random(1500)
    for n in (16, 100, 256, 1024, 1500):
        uniform = kr.star_discrepancies(np.random.default_rng(n).random((5, n, 3)))
        assert kr.star_discrepancy(points[:n]).value < np.median([one.value for one in uniform])


def test_the_default_quadrature_is_right_in_the_spread_order():
    engine = KorobovEngine(2, m=12, order="spread", rng=1)
    result = integrate.qmc_quad(lambda x: x[0] * x[1], [0, 0], [1, 1], qrng=engine)
    assert result.integral == pytest.approx(0.25, abs=1e-3)


def test_distributions_sample_from_the_engine():
    sample = stats.Normal().sample(8, rng=KorobovEngine(1, m=4, rng=1))
    assert sorted((8 * stats.norm.cdf(sample)).astype(int)) == list(range(8))


def test_the_arguments_that_all_engines_take():
    def draw(**options):
        return KorobovEngine(2, m=4, **options).random(16)

    assert np.array_equal(*(draw(seed=np.random.RandomState(1)) for _ in range(2)))
    assert np.array_equal(draw(scramble=False, rng=1), draw(scramble=False))
    assert KorobovEngine(0).random(4).shape == (4, 0)
    optimized = draw(rng=1, optimization="random-cd")
    assert qmc.discrepancy(optimized) < qmc.discrepancy(draw(rng=1))
    for bad in ({"optimization": "toto"}, {"order": "gray"}):
        with pytest.raises(ValueError, match=next(iter(bad))):
            draw(**bad)


def worst_pair(points):
    return next(iter(kr.projections(points, 2).values())).value


@pytest.mark.parametrize(
    ("d", "seeds", "measure"),
    [(2, range(300, 500), lambda x: kr.star_discrepancy(x).value), (32, range(40), worst_pair)],
)
def test_the_worst_prefix_over_seeds_is_no_worse_than_uniform_points(d, seeds, measure):
    drawn = [KorobovEngine(d, rng=seed).random(1024) for seed in seeds]
    uniform = np.random.default_rng(0).random((len(drawn), 1024, d))
    for n in (16, 100, 256, 1024):
        assert max(measure(x[:n]) for x in drawn) <= max(measure(x[:n]) for x in uniform)


RULE = kr.polynomial_lattice(12, 4)


def test_a_digital_engine_walks_through_its_net():
    plain = DigitalEngine(4, net=RULE, scramble=False).random_base2(12)
    assert sorted(plain.tolist()) == sorted(RULE.points().tolist())
    engine = DigitalEngine(3, net=RULE, rng=1)
    points = np.vstack([engine.random(n) for n in (1, 0, 20, 4075)])
    assert np.array_equal(engine.reset().fast_forward(7).random(40), points[7:47])
    assert np.array_equal(DigitalEngine(3, net=RULE, seed=1).random(16), points[:16])
    assert not np.array_equal(DigitalEngine(3, net=RULE, rng=2).random(16), points[:16])
    assert oracles.t_value(points, 12) == RULE.t_value([0, 1, 2])
    with pytest.raises(ValueError, match="would not make a power of two"):
        engine.random_base2(3)
    with pytest.raises(ValueError, match=r"2\^12 points, and 47 are used.*m = 13"):
        engine.random(4096)
    with pytest.raises(ValueError, match="d, for a net of 4 dimensions"):
        DigitalEngine(5, net=RULE)


def test_each_scrambled_point_is_uniform_and_quadrature_is_unbiased():
    small = kr.polynomial_lattice(2, 2)
    draws = np.array([DigitalEngine(2, net=small, rng=seed).random(4) for seed in range(1000)])
    for column in (*draws.reshape(1000, -1).T, (draws[:, 1, 0] + draws[:, 1, 1]) % 1):
        assert stats.kstest(column, "uniform").pvalue > 1e-3
    engine = DigitalEngine(4, net=RULE, rng=1)
    area = integrate.qmc_quad(lambda x: np.exp(x.sum(axis=0)), [0] * 4, [1] * 4, qrng=engine)
    assert abs(area.integral - (np.e - 1) ** 4) < 4 * area.standard_error < 0.03


@pytest.mark.parametrize("method", ["cbc", "korobov"])
def test_every_prefix_of_a_lattice_is_about_as_good_as_sobol_points(method):
    points = DigitalEngine(4, net=kr.polynomial_lattice(13, 4, method=method), rng=1).random(4096)
    for k in range(2, 13):
        ours, theirs = qmc.discrepancy(points[: 2**k]), qmc.discrepancy(oracles.sobol(2**k, 4))
        assert ours < 2**2 * theirs


def test_a_sequence_keeps_its_own_order():
    sobol = qmc.Sobol(3, scramble=False).random(64)
    # SciPy's points come in Gray code order, so point 2^(c + 1) - 1 is column c.
    columns = (64 * sobol[2 ** np.arange(1, 7) - 1].T).astype(np.uint64)
    net = kr.DigitalNet(3, 6, 6, columns)
    assert np.array_equal(DigitalEngine(3, net=net, scramble=False).random(64), net.points())


@pytest.mark.parametrize("rule", ["CubQMCNetG", "CubQMCRepStudentT"])
def test_the_stopping_rules_of_qmcpy_reach_the_truth(rule, tmp_path):
    kr.lddata.write_dnet(tmp_path / "net.txt", 16, 2, 40503)
    replications = None if rule == "CubQMCNetG" else 16
    for net in (kr.load(tmp_path / "net.txt"), kr.polynomial_lattice(16, 2)):
        measure = qmcpy.Uniform(net.to_qmcpy(seed=2, replications=replications))
        integrand = qmcpy.CustomFun(measure, lambda x: x[..., 0] * np.exp(x[..., 1]))
        stopping = getattr(qmcpy, rule)(integrand, abs_tol=1e-3, n_limit=2**16)
        assert stopping.integrate()[0] == pytest.approx((np.e - 1) / 2, abs=1e-3)
