import korobov_rs as kr
import numpy as np
import oracles
import pytest
from matplotlib.figure import Figure


@pytest.fixture
def ax():
    return Figure().add_subplot()


def test_the_worst_box_is_drawn_around_its_points(ax):
    points = oracles.sobol(64, 4)
    result = kr.star_discrepancy(points)
    kr.plot.worst_box(points, result, axes=(3, 1), ax=ax)
    assert [len(dots.get_offsets()) for dots in ax.collections] == [64 - result.count, result.count]
    assert ax.patches[0].get_xy().max(axis=0).tolist() == result.corner[[3, 1]].tolist()
    assert f"{result.value:.6g}" in ax.get_title()


def test_the_map_is_the_local_discrepancy(ax):
    points = oracles.awkward(np.random.default_rng(1), 50, 3)
    image = kr.plot.local_map(points, axes=(0, 2), resolution=8, ax=ax).images[0].get_array()
    for i, j in np.ndindex(8, 8):
        assert image[j, i] == pytest.approx(
            float(oracles.local(points, [(i + 1) / 8, 1, (j + 1) / 8]))
        )


def test_an_interval_is_not_shown_as_exact(ax):
    points = oracles.sobol(256, 6)
    assert (
        "D* in ["
        in kr.plot.worst_box(points, kr.star_discrepancy(points, tol=0.1), ax=ax).get_title()
    )


def test_the_study_shows_its_medians(ax):
    found = kr.study([2, 3], 2, draws=3, rng=0)
    lines = {line.get_label(): line.get_ydata() for line in kr.plot.study(found, ax=ax).lines}
    assert list(lines["uniform"]) == [
        row["median"] for row in found.rows if row["kind"] == "uniform"
    ]
    assert list(lines["grid floor"]) == [kr.grid_floor(2, 2), kr.grid_floor(3, 2)]


def test_a_study_of_several_dimensions_is_drawn_against_s_with_both_ends(ax):
    found = kr.study([2, 6], [2, 40], kinds=["deep"], draws=1, time_limit=0.05, rng=0)
    lines = [line.get_xydata().tolist() for line in kr.plot.study(found, ax=ax).lines]
    rows = [row for row in found.rows if row["m"] == 6]
    for name in ("median", "median_upper", "floor"):
        assert [[row["s"], row[name]] for row in rows] in lines
    assert kr.plot.study(found, against="m", ax=Figure().add_subplot()).lines[
        0
    ].get_xdata().tolist() == [
        2,
        6,
    ]
    with pytest.raises(ValueError, match="no sets with m = 3"):
        kr.plot.study(found, at=3, ax=ax)


def test_projections_are_drawn_as_they_are_returned(ax):
    pairs, triples = (kr.projections(oracles.sobol(32, 4), order) for order in (2, 3))
    image = kr.plot.projections(pairs, ax=ax).images[0].get_array()
    assert all(image[j, i] == pytest.approx(result.value) for (i, j), result in pairs.items())
    bars = kr.plot.projections(triples, ax=Figure().add_subplot()).patches
    assert [bar.get_width() for bar in bars] == [result.value for result in triples.values()]


def test_bad_axes(ax):
    with pytest.raises(ValueError, match="two different axes"):
        kr.plot.local_map([[0.5, 0.5]], axes=(1, 1), ax=ax)
