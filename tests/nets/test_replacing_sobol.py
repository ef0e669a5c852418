"""Where a program that was written for Sobol' points could go wrong with a net."""

import pickle
import warnings

import korobov_rs as kr
import numpy as np
import oracles
import pytest
import qmcpy
from korobov_rs.qmc import DigitalEngine, KorobovEngine
from scipy.stats import qmc


def test_qmcpy_meets_its_tolerance_on_an_even_integrand():
    def error(seed):
        measure = qmcpy.Uniform(DigitalEngine(5).net.to_qmcpy(seed=seed))
        integrand = qmcpy.CustomFun(measure, lambda x: abs(4 * x - 2).prod(-1))
        return abs(qmcpy.CubQMCNetG(integrand, abs_tol=3e-3).integrate()[0] - 1)

    assert sum(error(seed) > 3e-3 for seed in range(12)) <= 2


def test_an_old_qmcpy_is_named(monkeypatch):
    monkeypatch.setattr(qmcpy, "__version__", "1.6.3")
    with pytest.raises(ImportError, match=r"needs QMCPy 2, not 1\.6\.3"):
        DigitalEngine(2).net.to_qmcpy()


def test_a_lattice_as_dnet_points_to_its_prefix_which_qmcpy_can_stop_in(tmp_path):
    rule = kr.polynomial_lattice(16, 2)
    rule.save(tmp_path / "rule.txt", format="dnet")
    kr.lddata.write_dnet(tmp_path / "korobov.txt", 16, 2, 40503)
    for name in ("rule.txt", "korobov.txt"):
        assert "net.prefix(m)" in (tmp_path / name).read_text()
        ordered = kr.load(tmp_path / name).prefix(16)
        sampler = qmcpy.DigitalNetB2(2, generating_matrices=ordered.matrices, msb=True, seed=1)
        integrand = qmcpy.CustomFun(qmcpy.Uniform(sampler), lambda x: np.exp(x.sum(-1)))
        found, _ = qmcpy.CubQMCNetG(integrand, abs_tol=1e-3, n_limit=2**16).integrate()
        assert found == pytest.approx((np.e - 1) ** 2, abs=1e-3)
    assert kr.load(tmp_path / "rule.txt") == rule


@pytest.mark.parametrize("draws", [[0], [1], [64], [63], [64, 3], [3, 5], [0, 12]])
def test_a_draw_warns_where_that_of_scipy_does(draws):
    def warned(engine):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            for n in draws:
                engine.random(n)
        return [(one.category, one.filename, str(one.message)[:22]) for one in caught]

    assert warned(DigitalEngine(2)) == warned(qmc.Sobol(2))


def test_with_24_bits_only_coordinates_that_would_be_1_in_float32_move():
    # The last point of 2^24 lies in the top stratum, and so rounds to 1 for half of all shifts.
    moved = 0
    for seed in range(6):
        engine = DigitalEngine(1, bits=24, rng=seed)
        index = index_of_the_top_stratum(DigitalEngine(1, rng=seed), 24)
        start = index - index % 16
        plain = DigitalEngine(1, rng=seed).fast_forward(start).random(16)
        points = pickle.loads(pickle.dumps(engine)).fast_forward(start).random(16)
        assert 0 < points.astype(np.float32).min() <= points.astype(np.float32).max() < 1
        assert np.array_equal(points != plain, plain.astype(np.float32) == 1)
        moved += (points != plain).sum()
    assert 0 < moved < 6


def index_of_the_top_stratum(engine, m):
    """Bit c of the index flips digit c of a coordinate, and no earlier one."""

    def digit(index, place):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return int(engine.reset().fast_forward(index).random(1)[0, 0] * 2 ** (place + 1)) % 2

    index = 0
    for place in range(m):
        index |= (1 - digit(index, place)) << place
    return index


def test_a_prefix_has_the_first_points_of_an_engine():
    fitted = kr.digital_net(8, 4, weights=[1, 9, 0.1, 3], iterations=2, rng=1)
    for net in (kr.polynomial_lattice(8, 4), fitted, DigitalEngine(4).net):
        first = DigitalEngine(4, net=net, scramble=False).random(32)
        assert np.array_equal(net.prefix(5).points(), first)
        assert net.prefix(5).t_value() == oracles.t_value(first, 5)
        assert kr.star_discrepancy(net.prefix(5)).fraction == oracles.star(first)
    for k in (0, 9):
        with pytest.raises(ValueError, match="k must"):
            fitted.prefix(k)


@pytest.mark.parametrize(
    "rate", [kr.star_discrepancy, kr.assess, kr.DigitalNet.merit, kr.DigitalNet.t_value]
)
def test_a_net_that_is_too_large_is_sent_to_its_prefix(rate):
    with pytest.raises(ValueError, match=r"net\.prefix\(k\)"):
        rate(DigitalEngine(1000).net)


@pytest.mark.parametrize("name", ["net.txt", "net.json"])
@pytest.mark.parametrize("is_lattice", [False, True])
def test_a_weighted_net_keeps_its_order_in_any_file(is_lattice, name, tmp_path):
    weights = [0.01, 1, 1e-3, 0.3, 0.02]
    if is_lattice:
        net = kr.polynomial_lattice(9, 5, weights=weights)
    else:
        net = kr.digital_net(9, 5, weights=weights, iterations=2, rng=1)
    net.save(tmp_path / name)
    saved, loaded = (DigitalEngine(5, net=one, rng=1) for one in (net, kr.load(tmp_path / name)))
    assert np.array_equal(loaded.random(64), saved.random(64))


@pytest.mark.parametrize("method", ["cbc", "korobov"])
def test_weights_that_underflow_are_refused_and_small_ones_are_not(method):
    for tiny in ({"weights": 1e-170}, {"order_weights": [1, 1e-310]}):
        with pytest.raises(ValueError, match="underflow"):
            kr.polynomial_lattice(6, 3, method=method, **tiny)
    small = kr.polynomial_lattice(6, 3, weights=1e-140, method=method)
    assert small.t_value() <= 3


@pytest.mark.parametrize(
    ("engine", "n", "advice"),
    [
        (DigitalEngine(2), 2**34, "further engines with other seeds"),
        (DigitalEngine(2, net=kr.polynomial_lattice(4, 2)), 2**20, "a net of m = 20"),
        (DigitalEngine(2, net=kr.polynomial_lattice(4, 2)), 2**30, "the package's sequence"),
        (KorobovEngine(2, m=2), 2**62, "further engines with other seeds"),
    ],
)
def test_advice_past_the_last_point_can_be_followed(engine, n, advice):
    with pytest.raises(ValueError, match=advice):
        engine.fast_forward(n)
