"""The package's own sequence, and nets that are built row by row."""

import hashlib
import itertools
import pickle

import korobov_rs as kr
import numpy as np
import oracles
import pytest
import qmcpy
from korobov_rs.qmc import DigitalEngine
from scipy import integrate, special, stats
from scipy.stats import qmc


def rank(vectors):
    basis = []
    for vector in vectors:
        for other in basis:
            vector = min(vector, vector ^ other)
        basis += [vector] * (vector > 0)
    return len(basis)


def leading_digits(net, axis, digits, k):
    """Of each of the first k columns."""
    return [column >> (net.digits - digits) for column in net.matrices[axis, :k].tolist()]


SEQUENCE = DigitalEngine(1024).net


def test_each_axis_is_stratified_at_every_power_of_two():
    assert SEQUENCE.shape == (2**32, 1024)
    for axis, k in itertools.product(range(1024), range(1, 33)):
        assert rank(leading_digits(SEQUENCE, axis, k, k)) == k
    points = DigitalEngine(1024, rng=1).fast_forward(2**31 + 512).random(512)
    assert (np.arange(512) == np.sort((512 * points).astype(int), axis=0).T).all()


def test_each_far_axis_is_stratified_too():
    net = DigitalEngine(qmc.Sobol.MAXDIM).net
    assert np.array_equal(net.matrices[:1024], SEQUENCE.matrices)
    for axis, k in itertools.product([*range(1024, net.s, 97), net.s - 1], range(1, 33)):
        assert rank(leading_digits(net, axis, k, k)) == k
    points = DigitalEngine(net.s, rng=1).fast_forward(2**31 + 64).random(64)
    assert (np.arange(64) == np.sort((64 * points).astype(int), axis=0).T).all()


def test_the_far_axes_are_less_correlated_than_those_of_sobol():
    def correlations(kind):
        """The mean square of those with the first axis, of neighbours, and of all pairs."""
        points = kind(qmc.Sobol.MAXDIM, rng=1).random(1024) - 0.5
        far = points[:, 1024:]
        some_pairs = np.triu(far[:, ::13].T @ far[:, ::13], 1)
        sums = [points[:, 0] @ far, (far[:, 1:] * far[:, :-1]).sum(axis=0), some_pairs]
        return np.array([np.mean(one**2) for one in sums])

    assert (correlations(DigitalEngine) < [0.5, 0.5, 1.5] * correlations(qmc.Sobol)).all()


@pytest.mark.parametrize(("axes", "t"), [((0, 1), 0), ((0, 1, 2), 1), ((2, 3), 3), ((4, 7), 5)])
def test_the_first_axes_keep_the_t_values_of_niederreiter(axes, t):
    for k in (7, 13, 20, 27, 32):
        for digits in itertools.product(range(k - t + 1), repeat=len(axes)):
            if sum(digits) != k - t:
                continue
            columns = [0] * k
            for axis, count in zip(axes, digits, strict=True):
                own = leading_digits(SEQUENCE, axis, count, k)
                columns = [old << count | new for old, new in zip(columns, own, strict=True)]
            assert rank(columns) == k - t


@pytest.mark.parametrize(
    ("scramble", "digest"),
    [(True, "014fb9b67bb39afd"), ("linear", "3475fcef8be56854"), (False, "9d2ff3866ed99018")],
)
def test_a_seed_keeps_its_points(scramble, digest):
    engine = DigitalEngine(1024, scramble=scramble, rng=1)
    drawn = [
        engine.reset().fast_forward(index).random(1) for index in (0, *(2**k for k in range(32)))
    ]
    assert hashlib.sha256(np.array(drawn, "<f8").tobytes()).hexdigest()[:16] == digest
    assert np.array_equal(DigitalEngine(5, scramble=scramble, rng=1).random(1), drawn[0][:, :5])


@pytest.mark.parametrize(
    ("scramble", "digest"), [(True, "8b6f496586f1cd66"), ("linear", "2a91c21c630648f5")]
)
def test_a_seed_keeps_its_far_axes(scramble, digest):
    engine = DigitalEngine(21201, scramble=scramble, rng=1)
    drawn = [engine.reset().fast_forward(2**k).random(1) for k in range(32)]
    assert hashlib.sha256(np.array(drawn, "<f8").tobytes()).hexdigest()[:16] == digest
    near = DigitalEngine(1024, scramble=scramble, rng=1).fast_forward(2**31).random(1)
    assert np.array_equal(near, drawn[-1][:, :1024])


def test_a_point_is_the_sum_of_the_columns_at_its_bits():
    for index in (0, 1, 12345, 2**32 - 1):
        point = DigitalEngine(40, scramble=False).fast_forward(index).random(1)[0]
        chosen = SEQUENCE.matrices[:40, [bit for bit in range(32) if index >> bit & 1]]
        assert np.array_equal(point, (np.bitwise_xor.reduce(chosen, axis=1) + 0.5) / 2**52)


@pytest.mark.parametrize("scramble", [True, "linear"])
def test_each_point_is_uniform_and_never_on_the_boundary(scramble):
    draws = np.array([DigitalEngine(2, scramble=scramble, rng=i).random(4) for i in range(600)])
    for column in (*draws.reshape(600, -1).T, (draws[:, 1, 0] + draws[:, 1, 1]) % 1):
        assert stats.kstest(column, "uniform").pvalue > 1e-3
    assert (draws * 2**53 % 2 == 1).all()
    gaps = {int(first * 2**53) ^ int(second * 2**53) for first, second in draws[:, :2, 0]}
    assert len(gaps) == (600 if scramble == "linear" else 1)


@pytest.mark.parametrize(
    "options",
    [{}, {"bits": 20}, {"scramble": False}, {"seed": 1}, {"optimization": "random-cd", "rng": 1}],
)
def test_it_runs_a_program_for_sobol_points(options):
    def program(kind):
        engine = kind(3, **options)
        yield engine.random_base2(4).shape, engine.random_base2(m=4).shape, engine.num_generated
        yield engine.reset().fast_forward(4).integers(5, n=4).shape, engine.d, engine.scramble
        normal = qmc.MultivariateNormalQMC([0, 0, 0], engine=engine.reset())
        yield normal.random(8).shape, pickle.loads(pickle.dumps(engine)).random(8).shape
        yield stats.Normal().sample(8, rng=kind(1, **options)).shape, kind(0).random(2).shape
        yield kind(2, bits=5).maxn, kind(2, bits=5).bits

    assert list(program(DigitalEngine)) == list(program(qmc.Sobol))


def test_past_its_limits_it_says_so():
    with pytest.raises(ValueError, match="d, for the sequence of 21201 dimensions"):
        DigitalEngine(21202)
    with pytest.raises(ValueError, match=r"has 2\^32 points"):
        DigitalEngine(2, bits=64).fast_forward(2**32 - 1).random(2)
    with pytest.raises(ValueError, match=r"has 2\^4 points.*bits = 5"):
        DigitalEngine(2, bits=4).random(17)
    for bad in ({"scramble": "owen"}, {"bits": 65}, {"net": "sobol"}):
        with pytest.raises((TypeError, ValueError), match=next(iter(bad))):
            DigitalEngine(2, **bad)


def error(engine, m, slopes):
    """The median for an exponential."""
    truth = np.prod(np.expm1(slopes) / slopes)
    means = [np.exp(engine(seed).random_base2(m) @ slopes).mean() for seed in range(15)]
    return np.median(abs(np.array(means) - truth))


def of_a_net(net):
    return lambda seed: DigitalEngine(net.s, net=net, rng=seed)


@pytest.mark.parametrize(("m", "s"), [(12, 3), (11, 9), (12, 30)])
def test_a_net_beats_the_sequence_which_beats_sobol_points(m, s):
    slopes = 1 / np.arange(1, s + 1)
    net = error(of_a_net(kr.digital_net(m, s, iterations=5, rng=1)), m, slopes)
    sequence = error(lambda seed: DigitalEngine(s, rng=seed), m, slopes)
    assert net < sequence < 0.6 * error(lambda seed: qmc.Sobol(s, rng=seed), m, slopes)


@pytest.mark.parametrize(("m", "s"), [(9, 4), (11, 5), (12, 5), (12, 7)])
def test_a_net_does_not_lose_to_sobol_points_on_a_bump(m, s):
    truth = (np.pi**0.5 / 3 * special.erf(1.5)) ** s

    def mean_square_error(engine):
        draws = (engine(seed).random_base2(m) for seed in range(100))
        means = np.array([np.exp(-9 * ((x - 0.5) ** 2).sum(axis=1)).mean() for x in draws])
        return np.mean((means - truth) ** 2)

    of_sobol_points = mean_square_error(lambda seed: qmc.Sobol(s, rng=seed))
    for seed in range(3):
        net = kr.digital_net(m, s, iterations=10, rng=seed)
        assert mean_square_error(of_a_net(net)) < of_sobol_points


def test_weights_pay_in_any_order():
    slopes = np.random.default_rng(0).permutation(np.arange(1.0, 21) ** -2)
    nets = [kr.digital_net(10, 20, weights=w, iterations=5, rng=1) for w in (slopes**2, None)]
    fitted, plain = (error(of_a_net(net), 10, slopes) for net in nets)
    assert fitted < plain / 2
    assert kr.digital_net(10, 20, weights=8 * slopes**2, iterations=5, rng=1) == nets[0]


@pytest.mark.parametrize("extensible", [False, True])
@pytest.mark.parametrize(("m", "s"), [(1, 1), (1, 3), (3, 12), (5, 1), (9, 5)])
def test_a_net_is_stratified_and_more_work_makes_it_no_worse(m, s, extensible):
    brief, net = (kr.digital_net(m, s, extensible=extensible, iterations=i, rng=0) for i in (1, 30))
    assert 0 < net.score <= brief.score
    for axis, k in itertools.product(range(s), range(1 if extensible else m, m + 1)):
        assert oracles.t_value(net.points(k)[:, [axis]], k) == 0
    plain = DigitalEngine(s, net=net, scramble=False).random_base2(m)
    assert sorted(plain.tolist()) == sorted(net.points().tolist())
    assert not extensible or np.array_equal(plain, net.points())


def test_a_saved_net_is_still_only_shifted(tmp_path):
    net = kr.digital_net(8, 3, iterations=2, rng=1)
    shifted = DigitalEngine(3, net=net, scramble="shift", rng=1).random(256)
    for name in ("net.json", "net.txt"):
        net.save(tmp_path / name)
        engine = DigitalEngine(3, net=kr.load(tmp_path / name), rng=1)
        assert np.array_equal(engine.random(256), shifted)


def test_quadrature_by_scipy_and_qmcpy():
    truth = (np.e - 1) ** 3
    found, by_sobol = (
        integrate.qmc_quad(lambda x: np.exp(x.sum(axis=0)), [0] * 3, [1] * 3, qrng=kind(3, rng=1))
        for kind in (DigitalEngine, qmc.Sobol)
    )
    assert abs(found.integral - truth) < 4 * found.standard_error < 4 * by_sobol.standard_error
    net = kr.digital_net(12, 3, iterations=5, rng=1)
    shifted = net.to_qmcpy(seed=1, randomize="DS").gen_samples(4096)
    assert abs(np.exp(shifted.sum(axis=1)).mean() - truth) < 1e-6
    measure = qmcpy.Uniform(DigitalEngine(3).net.to_qmcpy(seed=1))
    stopping = qmcpy.CubQMCNetG(qmcpy.CustomFun(measure, lambda x: np.exp(x.sum(-1))), abs_tol=1e-5)
    assert stopping.integrate()[0] == pytest.approx(truth, abs=1e-5)


def test_with_no_time_the_net_is_the_sequence():
    with pytest.warns(RuntimeWarning, match="this net is the package's sequence"):
        net = kr.digital_net(20, 256, time_limit=1e-9)
    assert net.score is None
    assert np.array_equal(net.matrices, SEQUENCE.matrices[:256, :20])


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        ({"m": 25}, "at most m = 24"),
        ({"s": 1025}, "s = 1024"),
        ({"m": 0}, "m must"),
        ({"weights": [1, 2]}, "one for each of 3 axes"),
        ({"weights": [1, -1, 0]}, "not negative"),
        ({"extensible": "no"}, "extensible"),
    ],
)
def test_bad_arguments_are_named(bad, message):
    with pytest.raises((TypeError, ValueError), match=message):
        kr.digital_net(**{"m": 4, "s": 3, **bad})


def test_the_command_gives_what_python_does(korobov):
    net = kr.digital_net(6, 3, weights=[1, 1 / 4, 1 / 9], extensible=True, iterations=2, rng=1)
    line = "net -m 6 -s 3 --decay 2 --extensible --iterations 2 --seed 1 -o net.json --json"
    assert korobov(line).json["score"] == net.score
    assert kr.load("net.json") == net
    korobov("generate --from net.json --seed 1 -o points.npy")
    assert np.array_equal(np.load("points.npy"), DigitalEngine(3, net=net, rng=1).random(64))
