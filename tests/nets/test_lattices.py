"""Merits, t-values and the searches for polynomial lattices."""

import functools
import itertools
import math
from fractions import Fraction

import korobov_rs as kr
import numpy as np
import oracles
import pytest
from helpers import INPUTS, rewrite
from korobov_rs.qmc import DigitalEngine


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def lattice(modulus, vector):
    """By long division, with none of the package's arithmetic."""
    m = modulus.bit_length() - 1

    def digits(numerator):
        rest, quotient = numerator << m, 0
        while (shift := rest.bit_length() - modulus.bit_length()) >= 0:
            rest, quotient = rest ^ modulus << shift, quotient | 1 << shift
        return quotient % 2**m

    columns = [[digits(component << c) for c in range(m)] for component in vector]
    return kr.DigitalNet(len(vector), m, m, np.array(columns, np.uint64))


def rational_merit(points, weights, order_weights, alpha):
    """The mean of the kernel over the points, for a whole alpha."""
    ratio = Fraction(1, 2 ** (alpha - 1))

    @functools.cache
    def kernel(x):
        if x == 0:
            return 1 / (1 - ratio)
        zeros = -math.frexp(x)[1]
        return sum(ratio**degree for degree in range(zeros)) - ratio**zeros

    s, total = len(weights), 0
    orders = [1] * s if order_weights is None else order_weights
    for point in points.tolist():
        terms = [Fraction(weight) * kernel(x) for weight, x in zip(weights, point, strict=True)]
        for size, factor in enumerate(orders, 1):
            total += Fraction(factor) * sum(map(math.prod, itertools.combinations(terms, size)))
    return total / len(points)


def random_weights(rng, s):
    weights = (rng.random(s) * 10.0 ** rng.choice([-9, -2, 0, 1], s)).tolist()
    orders = [None, None, [0, 1], [1, 0.5, 6][: rng.integers(1, 4)]][rng.integers(4)]
    return {"weights": weights, "order_weights": orders if s > 1 else None}


def random_modulus(rng, m):
    return int(rng.choice([p for p in range(2**m, 2 ** (m + 1)) if kr.gf2.is_irreducible(p)]))


def random_net(rng):
    s, k, digits = rng.integers(1, 5), int(rng.integers(1, 7)), int(rng.choice([2, 6, 53]))
    return kr.DigitalNet(int(s), k, digits, rng.integers(2**digits, size=(s, k), dtype=np.uint64))


@pytest.mark.parametrize("seed", range(40))
def test_the_merit_and_the_t_value_of_any_net(seed):
    rng = np.random.default_rng(seed)
    net = random_net(rng)
    options = random_weights(rng, net.s) | {"alpha": int(rng.choice([2, 3, 8]))}
    truth = rational_merit(net.points(), **options)
    assert net.merit(**options) == pytest.approx(float(truth), rel=1e-13, abs=0)
    assert net.t_value() == oracles.t_value(net.points(), net.k)
    axes = rng.permutation(net.s)[:2].tolist()
    assert net.t_value(axes) == oracles.t_value(net.points()[:, axes], net.k)


def test_an_alpha_between_the_integers():
    """On one axis the dual net is the multiples of 2^m."""
    degrees = np.arange(5, 2000)
    truth = (2.0 ** (degrees - 5 - 1.25 * degrees)).sum()
    assert kr.polynomial_lattice(5, 1, alpha=1.25).score == pytest.approx(truth, rel=1e-13)


def assert_each_component_is_the_best(rule, options):
    for j in range(1, rule.s):
        own = options | {"weights": [*options["weights"][:j], 1]}
        rivals = (lattice(rule.modulus, [*rule.vector[:j], q]) for q in range(1, 2**rule.k))
        merits = [rival.merit(**own) for rival in rivals]
        assert merits[rule.vector[j] - 1] <= min(merits) * (1 + 1e-12)


@pytest.mark.parametrize("seed", range(30))
def test_the_searches_match_a_search_of_every_candidate(seed):
    rng = np.random.default_rng(seed)
    m, s = int(rng.integers(1, 9)), int(rng.integers(2, 11))
    modulus = random_modulus(rng, m)
    options = random_weights(rng, s) | {"alpha": rng.choice([1.1, 2, 3.5, 12, 40])}
    if seed % 3 == 0:
        options["weights"] = options["weights"][:1] * s
    rule = kr.polynomial_lattice(m, s, modulus=modulus, **options)
    assert rule == lattice(modulus, rule.vector)
    assert rule.score == pytest.approx(rule.merit(**options), rel=1e-13, abs=0)
    assert_each_component_is_the_best(rule, options)

    rule = kr.polynomial_lattice(m, s, modulus=modulus, method="korobov", iterations=9, **options)
    vectors = ([kr.gf2.power(q, j, modulus) for j in range(s)] for q in range(2**m))
    merits = [lattice(modulus, vector).merit(**options) for vector in vectors]
    assert rule.optimal
    assert rule.score == pytest.approx(merits[rule.generator], rel=1e-13, abs=0)
    assert rule.score <= min(merits) * (1 + 1e-11)


@pytest.mark.parametrize(("m", "modulus", "alpha"), [(9, 515, 10), (12, 4105, 8)])
def test_components_are_the_best_where_the_merit_is_tiny_and_x_is_no_generator(m, modulus, alpha):
    options = {"weights": [1e-3] * 3, "alpha": alpha}
    rule = kr.polynomial_lattice(m, 3, modulus=modulus, **options)
    assert 0 < rule.score < 1e-23
    assert_each_component_is_the_best(rule, options)


def test_components_do_not_collapse_at_a_large_m():
    rule = kr.polynomial_lattice(18, 5, alpha=5)
    assert len(set(rule.vector)) == 5
    assert rule.t_value([0, 1]) <= 1


@pytest.mark.parametrize(
    ("method", "m", "s", "modulus", "weights", "merit"),
    [
        ("cbc", 10, 10, 1033, 0.1, 0.000818148),
        ("cbc", 14, 100, 16707, 0.01, 0.00010188),
        ("cbc", 16, 100, 66525, 0.01, 2.02633e-5),
        ("cbc", 18, 20, 262153, 0.01, 2.3758e-9),
        ("korobov", 8, 10, 283, 0.1, 0.00539225),
        ("korobov", 10, 10, 1033, 0.1, 0.000935342),
    ],
)
def test_the_merits_of_latnet_builder(method, m, s, modulus, weights, merit):
    rule = kr.polynomial_lattice(
        m, s, weights=weights, modulus=modulus, method=method, iterations=9
    )
    assert rule.score == pytest.approx(merit, rel=1e-5)


def test_the_vector_and_the_t_value_of_latnet_builder():
    rule = kr.polynomial_lattice(10, 10, weights=0.1, modulus=1033)
    assert rule.vector == (1, 800, 839, 753, 622, 150, 827, 676, 108, 970)
    net = lattice(66525, [1, 52453, 29874, 12667, 26826, 34163, 23637, 39782, 33727, 25042])
    assert max(map(net.t_value, itertools.combinations(range(10), 3))) == 6


@pytest.mark.parametrize(("m", "s"), [(1, 3), (2, 1), (3, 2), (4, 5), (6, 3), (7, 4), (9, 2)])
def test_the_star_search_matches_a_search_of_every_generator(m, s):
    modulus = random_modulus(np.random.default_rng(m), m)
    rule = kr.polynomial_lattice(m, s, method="star", modulus=modulus, iterations=9)
    every = kr.star_discrepancies([kr.korobov(m, s, q, modulus=modulus) for q in range(2**m)])
    assert rule.optimal
    assert kr.star_discrepancy(rule).fraction == min(every).fraction
    assert rule.score == every[rule.generator].value


@pytest.mark.parametrize(("method", "m", "s"), [("korobov", 12, 20), ("star", 10, 2)])
def test_a_search_of_some_generators_proves_nothing(method, m, s):
    rule = kr.polynomial_lattice(m, s, method=method, iterations=1)
    assert not rule.optimal
    assert rule.score == (kr.star_discrepancy(rule).value if method == "star" else rule.merit())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"weights": [1, -1, 1]}, r"weights\[1\] is -1"),
        ({"weights": np.nan}, "finite"),
        ({"weights": [1, 2]}, "one for each of 3 axes"),
        ({"weights": 0}, "all 0"),
        ({"weights": [[1]]}, "shape"),
        ({"weights": 1e300}, "past the range of floats"),
        ({"weights": 1e300, "method": "korobov"}, "past the range of floats"),
        ({"order_weights": []}, "order_weights must be"),
        ({"order_weights": [0, 0, 0, 1]}, "0 for all subsets of 3 axes"),
        ({"alpha": 1}, "alpha must be above 1"),
        ({"alpha": 500}, "at most 225"),
        ({"modulus": 17}, "reducible"),
        ({"method": "star", "weights": 1}, "takes no weights"),
        ({"m": 27}, "at most m = 26"),
        ({"m": 17, "method": "star"}, "at most m = 16"),
        ({"s": 5000, "method": "korobov"}, "s = 4096"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        kr.polynomial_lattice(**{"m": 4, "s": 3} | options)


def test_a_net_is_accepted_wherever_points_are():
    rule = kr.polynomial_lattice(5, 3)
    points, quick = rule.points(), {"iterations": 1, "rng": 1}
    calls = [
        kr.star_discrepancy,
        lambda x: kr.star_discrepancies([x]),
        lambda x: kr.star_discrepancy(x, bounds=(0, 2)),
        lambda x: kr.projections(x, 2),
        lambda x: kr.weighted_star_discrepancy(x, 0.5),
        lambda x: kr.local_discrepancy(x, [0.5] * 3),
        lambda x: kr.assess(x, time_limit=100, rng=1).to_json(),
        lambda x: kr.select(x, 5, **quick),
        lambda x: kr.design(34, 3, fixed=x, criterion="balanced", **quick),
    ]
    assert [call(rule) for call in calls] == [call(points) for call in calls]


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("name", ["net.txt", "net.json", "net.txt.gz"])
def test_any_net_is_saved_and_loaded(seed, name):
    rng = np.random.default_rng(seed)
    net = random_net(rng) if seed % 2 else kr.polynomial_lattice(seed + 1, 3)
    net.save(name)
    assert (kr.load(name), kr.load(name).vector) == (net, net.vector)
    assert np.array_equal(kr.read_points(name, k=1), net.points(1))
    net.save(name, format="dnet")
    assert kr.lddata.read_net(name) == net


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda fields: fields["vector"].pop(), "s = 3 components"),
        (lambda fields: fields.update(generator=0), "not the powers of the generator"),
        (lambda fields: fields.update(modulus=7), "modulus must be from 16 to 31"),
        (lambda fields: fields.update(matrices=[[1]]), "either"),
        (lambda fields: fields.update(score=-1), "score must not be negative"),
    ],
)
def test_a_damaged_net_is_refused(change, message):
    kr.polynomial_lattice(4, 3, method="korobov").save("rule.json")
    rewrite("rule.json", change)
    with pytest.raises(ValueError, match=message):
        kr.load("rule.json")


def test_a_scrambled_net_of_latnet_builder_is_its_last_block():
    net = kr.load(INPUTS / "latnet_scrambled.txt")
    assert net.matrices.tolist() == [[3, 1], [1, 2]]
    assert kr.star_discrepancy(net).fraction == Fraction(7, 16)


def test_the_commands_give_what_python_does(korobov):
    rule = kr.polynomial_lattice(6, 3, weights=[1, 1 / 4, 1 / 9], method="korobov")
    for flags in ("--weights 1,1/4,1/9 -o rule.txt", "--decay 2 -o rule.json"):
        report = korobov(f"lattice -m 6 -s 3 --method korobov {flags} --json").json
        assert (report["vector"], report["optimal"]) == (list(rule.vector), True)
        assert report["score"] == pytest.approx(rule.score)
    for name in ("rule.txt", "rule.json"):
        korobov(f"generate --from {name} --start 3 --stop 20 -o points.npy")
        assert np.array_equal(np.load("points.npy"), rule.points()[3:20])
    korobov("generate --from rule.json --seed 1 -o points.npy")
    assert np.array_equal(np.load("points.npy"), DigitalEngine(3, net=rule, rng=1).random(64))
    assert korobov("discrepancy rule.json --json").json["value"] == kr.star_discrepancy(rule).value
    for line in ("lattice -m 6 -s 3 --decay -1", "generate --from rule.txt -o points.json"):
        assert korobov(line).status == 2
