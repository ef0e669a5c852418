"""Unions that are evaluated from their parameters, against their stored points and closed forms."""

import json
import math
import pickle
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import helpers
import korobov_rs as kr
import numpy as np
import oracles
import pytest
from helpers import awkward_union
from korobov_rs import _core

SHALLOW, DEEP = kr.theorem2(9, 3, rng=5), kr.theorem1(9, 2, depth=53, rng=5)


def is_streamed(union):
    return _core.Problem.prepare(union, None, "auto", 1, math.inf).engine == "stream"


@pytest.fixture(scope="module", params=[SHALLOW, DEEP], ids=["shallow", "deep"])
def solved(request):
    assert is_streamed(request.param)
    return request.param, kr.star_discrepancy(request.param.points()).fraction


@pytest.mark.parametrize("seed", range(40))
def test_a_union_has_the_discrepancies_of_its_points(seed):
    rng = np.random.default_rng(seed)
    m, s = [(8, 1), (8, 2), (9, 2), (8, 3)][seed % 4]
    union = awkward_union(rng, m, s)
    points = union.points()
    assert is_streamed(union) or s == 3
    result = kr.star_discrepancy(union, workers=1 + seed % 3)
    oracles.assert_holds(points, result, kr.star_discrepancy(points).fraction)
    assert result.exact
    for grid in (3, m, m + 2):
        found = kr.grid_discrepancy(union, grid)
        oracles.assert_holds(points, found, kr.grid_discrepancy(points, grid).fraction)
    for closed in (False, True):
        corner = points[rng.integers(union.n)]
        truth = oracles.local(points, corner, closed)
        assert kr.local_discrepancy(union, corner, closed=closed) == float(truth)


@pytest.mark.parametrize(("m", "s"), [(8, 2), (7, 4), (7, 5)])
@pytest.mark.parametrize("draw", [kr.theorem1, kr.theorem2])
def test_the_papers_sets_match_brute_force_or_their_points(draw, m, s):
    union = draw(m, s, rng=s)
    assert is_streamed(union)
    points = union.points()
    truth = oracles.star(points) if s == 2 else kr.star_discrepancy(points).fraction
    assert kr.star_discrepancy(union).fraction == truth


def test_every_cpu_path_gives_the_same_box():
    code = """
import korobov_rs as kr
for m, s, depth in (11, 2, 11), (9, 2, 53), (9, 3, 9), (10, 3, 53), (8, 4, 8):
    print(kr.star_discrepancy(kr.theorem1(m, s, depth=depth, rng=3)))
"""
    assert len({helpers.python(code, env=environ) for environ in helpers.cpu_paths()}) == 1


def test_counts_pass_32_bits():
    m, size = 17, 2**17
    # Every lattice is y = x XOR 1/4, so half of the points lie below 1/2 on both axes.
    shifts = np.tile([0, size // 4], (size, 1))
    diagonal = kr.KorobovUnion(m, np.ones(size, int), shifts)
    result = kr.star_discrepancy(diagonal)
    side = Fraction(1, 2) - Fraction(1, size)
    assert (result.fraction, result.count) == (Fraction(1, 2) - side**2, 2**33)
    assert kr.grid_discrepancy(diagonal, 2).fraction == Fraction(1, 4)
    assert kr.local_discrepancy(diagonal, [0.75, 1]) == 0
    # Every lattice is the line y = 3/4, which the open box below it misses.
    line = kr.KorobovUnion(m, np.zeros(size, int), np.tile([0, 3 * size // 4], (size, 1)))
    assert kr.star_discrepancy(line).fraction == Fraction(3, 4)
    assert kr.local_discrepancy(line, [0.5, 0.75], closed=True) == 0.125 + 1 / size


def test_tol_and_threshold_hold(solved):
    union, truth = solved
    loose = kr.star_discrepancy(union, tol=1e-3)
    assert loose.lower <= truth <= loose.upper <= loose.lower + 1e-3
    assert kr.star_discrepancy(union, threshold=truth * Fraction(11, 10)).upper <= 1.1 * truth
    assert kr.star_discrepancy(union, threshold=truth).fraction <= truth
    assert kr.star_discrepancy(union, threshold=truth - Fraction(1, 10**40)).fraction == truth


@pytest.mark.parametrize("seconds", [0, 0.002, 0.02])
def test_a_time_limit_gives_a_true_interval(solved, seconds):
    union, truth = solved
    oracles.assert_holds(union.points(), kr.star_discrepancy(union, time_limit=seconds), truth)


def test_a_huge_union_has_its_floor_for_a_lower_end_and_shows_a_bar(capsys):
    def shows(seconds):
        result = kr.star_discrepancy(kr.theorem2(17, 3, rng=1), time_limit=seconds, progress=True)
        assert not result.exact
        return result.lower >= kr.grid_floor(17, 3) and "D* in [" in capsys.readouterr().err

    oracles.given_time(shows)


def test_every_save_resumes(solved, tmp_path, monkeypatch):
    (union, truth), path, saves = solved, tmp_path / "checkpoint.json", []
    monkeypatch.setattr("korobov_rs._base.atomic.write_text", lambda _, text: saves.append(text))
    kr.star_discrepancy(union, checkpoint=path, checkpoint_interval=1e-9)
    monkeypatch.undo()
    assert len(saves) > 2
    for save in saves[:: len(saves) // 3]:
        assert (json.loads(save)["engine"], json.loads(save)["version"]) == ("stream", 2)
        path.write_text(save)
        assert kr.star_discrepancy(union, checkpoint=path, workers=3).fraction == truth


def test_a_union_and_its_points_take_each_others_checkpoints(solved, tmp_path):
    union, truth = solved
    for first, second in ((union, union.points()), (union.points(), union)):
        path = tmp_path / f"{type(first).__name__}.json"

        def saves(seconds, first=first, path=path):
            kr.star_discrepancy(first, checkpoint=path, time_limit=seconds)
            return path.exists()

        oracles.given_time(saves, 0.001)
        assert kr.star_discrepancy(second, checkpoint=path).fraction == truth


def test_a_checkpoint_for_another_union_is_refused(tmp_path):
    path = tmp_path / "checkpoint.json"
    kr.star_discrepancy(SHALLOW, checkpoint=path)
    shifts = SHALLOW.shifts.copy()
    shifts[-1, -1] ^= 1
    for other in (
        kr.KorobovUnion(9, SHALLOW.generators, shifts),
        kr.theorem2(9, 3, rng=6).points(),
    ):
        with pytest.raises(ValueError, match="for other points"):
            kr.star_discrepancy(other, checkpoint=path)


def test_an_executor_gets_parameters(solved):
    union, truth = solved
    sizes = []

    class Measuring(ThreadPoolExecutor):
        def submit(self, function, *arguments):
            sizes.append(len(sent := pickle.dumps(arguments)))
            return super().submit(function, *pickle.loads(sent))

    with Measuring(3) as pool:
        assert kr.star_discrepancy(union, executor=pool).fraction == truth
    assert 0 < max(sizes) < union.n


@pytest.mark.parametrize(
    ("m", "s", "method", "message"),
    [
        (21, 2, "auto", "up to m = 20"),
        (19, 3, "auto", "up to m = 18"),
        (15, 5, "sweep", "up to m = 14"),
        (14, 8, "auto", r"2\^30 coordinates"),
        (16, 2, "branch", r"2\^30 coordinates"),
    ],
)
def test_sizes_past_the_limits_are_refused(m, s, method, message):
    with pytest.raises(MemoryError, match=message):
        kr.star_discrepancy(kr.theorem2(m, s, rng=0), method=method)


def test_a_deep_heap_of_lines_is_refused():
    heap = kr.KorobovUnion(16, np.zeros(2**16, int), np.arange(2**17).reshape(-1, 2), depth=53)
    with pytest.raises(MemoryError, match="generator 0"):
        kr.star_discrepancy(heap)


def test_a_large_result_is_certified_and_verified(korobov):
    certified = korobov("certify -m 13 -s 2 --seed 1 --json -o result.json").json
    assert certified["exact"]
    assert korobov("verify result.json --json").json["verified"]


def test_a_study_leaves_out_what_cannot_be_stored():
    with pytest.warns(RuntimeWarning, match="left out from m = 16 on"):
        found = kr.study([2, 16], 1, draws=1, rng=0)
    large = {row["kind"]: row for row in found.rows if row["m"] == 16}
    assert (len(found.rows), list(large)) == (8, ["theorem1", "theorem2", "deep"])
    assert large["theorem2"]["median"] == 2**-16
    assert "deep" in str(found)


def test_pictures_of_a_huge_union_use_a_sample():
    union = kr.theorem2(18, 2, rng=1)
    result = kr.star_discrepancy(union, time_limit=0)
    dots = kr.plot.worst_box(union, result)
    assert f"of {2**36} points shown" in dots.get_title()
    assert 15_000 < sum(len(group.get_offsets()) for group in dots.collections) < 25_000
    local = kr.plot.local_map(union, result, resolution=16)
    assert f"sample of {2**22} points" in local.get_title()
    assert abs(local.images[0].get_array()).max() < 0.1


@pytest.mark.parametrize(("m", "s", "depth"), [(13, 2, 13), (10, 3, 10), (10, 2, 53)])
def test_slices_with_no_time_at_all_still_finish(m, s, depth, tmp_path):
    union, path = kr.theorem2(m, s, depth=depth, rng=1), tmp_path / "checkpoint.json"
    slices = (kr.star_discrepancy(union, checkpoint=path, time_limit=0) for _ in range(300))
    assert next(result for result in slices if result.exact) == kr.star_discrepancy(union)


@pytest.mark.parametrize("seed", range(6))
def test_a_union_has_the_projections_of_its_points(seed):
    union = awkward_union(np.random.default_rng(seed), 8, 4)
    for order in (1, 2):
        assert kr.projections(union, order) == kr.projections(union.points(), order)


@pytest.mark.parametrize(("draw", "depth"), [(kr.theorem1, 8), (kr.theorem2, 8), (kr.theorem2, 53)])
def test_a_union_has_the_weighted_discrepancy_of_its_points(draw, depth):
    union, weights = draw(8, 12, depth=depth, rng=3), 0.5 / np.arange(12, 0, -1) ** 2
    found, truth = (kr.weighted_star_discrepancy(one, weights) for one in (union, union.points()))
    assert (found, found.axes) == (truth, truth.axes)


def test_a_huge_union_is_weighed_as_its_first_axes_are():
    """The other axes weigh nothing, but make the sieve count from the parameters."""
    union, weights = kr.theorem2(9, 1100, depth=53, rng=3), np.arange(1.0, 15) ** -2
    first = kr.KorobovUnion(9, union.generators, union.shifts[:, :14], depth=53).points()
    found = kr.weighted_star_discrepancy(union, np.pad(weights, (0, 1086)))
    assert found.to_dict() == kr.weighted_star_discrepancy(first, weights).to_dict()


@pytest.mark.parametrize("time_limit", [None, 0])
def test_projections_of_a_huge_union_count_their_boxes_rightly(time_limit):
    union = kr.theorem2(15, 300, depth=53, rng=1)
    found = kr.projections(union, 1, time_limit=time_limit)
    assert len(found) == 300
    for (axis,), result in list(found.items())[::60]:
        corner = np.where(np.arange(300) == axis, result.corner, 1)
        local = kr.local_discrepancy(union, corner, closed=result.closed)
        assert abs(local) == float(result.fraction)
    # Past the first axis, the lattice with generator 0 is one point with a share of 2^-15.
    assert found[(299,)].upper >= 2**-16
