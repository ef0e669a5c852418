import korobov_rs as kr
import numpy as np
import oracles
import pytest


@pytest.mark.parametrize("workers", [1, 3])
def test_sets_of_all_kinds_keep_their_order(workers):
    rng = np.random.default_rng(0)
    small = [oracles.awkward(rng, rng.integers(1, 7), rng.integers(1, 5)) for _ in range(60)]
    large = [kr.theorem2(5, 3, rng=1), oracles.sobol(2048, 3), oracles.sobol(32, 9).tolist()]
    results = kr.star_discrepancies(iter([*large[:2], *small, large[2]]), workers=workers)
    assert [result.fraction for result in results[2:-1]] == [oracles.star(one) for one in small]
    assert [*results[:2], results[-1]] == [kr.star_discrepancy(one) for one in large]


def test_replications_as_qmcpy_gives_them():
    sets = np.random.default_rng(1).random((700, 3, 12)).transpose(0, 2, 1)
    assert kr.star_discrepancies(sets) == [kr.star_discrepancy(one) for one in sets]
    assert kr.star_discrepancies(sets[:0]) == kr.star_discrepancies([]) == []


def test_a_time_limit_is_for_each_set():
    sets = [np.random.default_rng(0).random((1000, 50)), [[0.5]]]
    hard, easy = kr.star_discrepancies(sets, time_limit=0.05)
    assert not hard.exact
    oracles.assert_box_is_true(sets[0], hard)
    assert float(easy) == 0.5


def test_the_bar_counts_the_sets(capsys):
    kr.star_discrepancies([[[0.5]]] * 3, progress=True)
    assert "of 3 sets" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("bad", "error", "message"),
    [
        ([[0.5, 1.5]], ValueError, "1.5"),
        (np.full((2000, 30), np.nan), ValueError, "(?i)nan"),
        ([0.1, 0.2], ValueError, "2-D"),
        (np.zeros((0, 2)), ValueError, "empty"),
        (np.zeros((2, 5000)), ValueError, "transposed"),
        ([["a"]], TypeError, "real numbers"),
    ],
)
def test_an_error_names_its_set_before_any_long_search(bad, error, message):
    hopeless = np.random.default_rng(0).random((1000, 50))
    with pytest.raises(error, match=r"^sets\[2\]: ") as caught:
        kr.star_discrepancies([[[0.5]], hopeless, bad])
    assert caught.match(message)


@pytest.mark.parametrize(
    ("sets", "error", "message"),
    [
        (np.zeros((4, 2)), ValueError, "star_discrepancy takes one set"),
        (kr.theorem2(2, 2, rng=0), TypeError, "list of point sets"),
        ("points.csv", TypeError, "list of point sets"),
        (3, TypeError, "list of point sets"),
    ],
)
def test_one_set_is_not_many(sets, error, message):
    with pytest.raises(error, match=message):
        kr.star_discrepancies(sets)
