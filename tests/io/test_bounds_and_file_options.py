"""Python does what the commands do: bounds, files with options, pictures and silence."""

import pickle
import tracemalloc
import warnings
from pathlib import Path

import korobov_rs as kr
import numpy as np
import oracles
import pandas as pd
import pytest
from helpers import BOUND_FLAGS, RUNS, unit

QUICK = {"iterations": 3, "rng": 1}
BOUNDS = ([-1, 0.1], [3, 0.7])


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_star_discrepancy_in_bounds_is_that_of_the_scaled_points():
    for given in (RUNS, RUNS.tolist(), pd.DataFrame(RUNS)):
        assert kr.star_discrepancy(given, bounds=BOUNDS).fraction == oracles.star(unit(RUNS))
    stretched = (RUNS - RUNS.min(axis=0)) / np.ptp(RUNS, axis=0)
    assert kr.star_discrepancy(RUNS, bounds="data").fraction == oracles.star(stretched)
    with pytest.raises(ValueError, match=r"row 2, column 1: 7\.0 is outside \[0, 5\]"):
        kr.star_discrepancy([[1], [7]], bounds=(0, 5))


def test_a_design_in_bounds_is_what_the_command_writes(korobov):
    found, plain = kr.design(9, 2, bounds=BOUNDS, **QUICK), kr.design(9, 2, **QUICK)
    assert (found, plain.bounds, plain.scaled is plain.points) == (plain, None, True)
    assert unit(found.scaled) == pytest.approx(found.points, abs=1e-15)
    assert np.array_equal(found.bounds, BOUNDS)
    assert kr.star_discrepancy(found, bounds=found.bounds) == found.discrepancy
    for ending in ("csv", "json"):
        found.save(f"ours.{ending}")
        korobov(f"design -n 9 -s 2 {BOUND_FLAGS} --iterations 3 --seed 1 -o theirs.{ending}")
        assert Path(f"ours.{ending}").read_text() == Path(f"theirs.{ending}").read_text()
    for copy in (kr.load("ours.json"), pickle.loads(pickle.dumps(found))):
        assert np.array_equal(copy.scaled, found.scaled)
        assert not copy.scaled.flags.writeable


def test_fixed_and_chosen_points_stay_as_they_were_given():
    more = kr.design(45, 2, fixed=RUNS, bounds=BOUNDS, **QUICK)
    again = kr.design(47, 2, fixed=more, bounds=(-5, 5), criterion="balanced", **QUICK)
    assert more.scaled[:40].tobytes() == RUNS.tobytes()
    assert again.scaled[:45].tobytes() == more.scaled.tobytes()
    chosen = kr.select(RUNS, 5, bounds=BOUNDS, **QUICK)
    assert chosen.scaled.tobytes() == RUNS[chosen.indices].tobytes()
    for options, points in (({}, chosen.points), ({"scaled": True}, chosen.scaled)):
        chosen.save("chosen.npy", **options)
        assert np.array_equal(np.load("chosen.npy"), points)


def test_runs_are_assessed_by_their_factors_as_their_plan_is():
    factors = {"heat": (300, 400), "dose": (0.1, 10, "log"), "metal": ["Pd", "Ni"]}
    runs = kr.plan(factors, 12, **QUICK)
    table = pd.concat([runs.to_pandas(), runs.to_pandas()[:1].assign(heat=500)])
    report = kr.assess(table, factors=factors, time_limit=100, rng=1)
    assert report.to_json() == kr.assess(runs, time_limit=100, rng=1).to_json()


def test_the_picture_of_a_plan_has_each_run():
    runs = kr.plan({"heat": (300, 400), "dose": (0.1, 10, "log")}, 7, **QUICK)
    (ax,) = kr.plot.plan(runs).axes
    dots = np.vstack([dots.get_offsets() for dots in ax.collections])
    assert dots.tolist() == [list(run.values()) for run in runs]
    assert (ax.get_xlabel(), ax.get_ylabel(), ax.get_yscale()) == ("heat", "dose", "log")


@pytest.mark.parametrize(
    "call",
    [
        lambda quiet: kr.plan({"a": (0, 0.3)}, 3, fixed="runs.csv", quiet=quiet, **QUICK),
        lambda quiet: kr.plan({"a": ["=x", "y"]}, 2, **QUICK).save("new.csv", quiet=quiet),
        lambda quiet: kr.assess("runs.csv", time_limit=0.01, quiet=quiet),
        lambda quiet: kr.assess(kr.File("runs.csv"), time_limit=0.01, quiet=quiet),
        lambda quiet: kr.assess("runs.csv", factors={"a": (0, 0.3)}, time_limit=0.01, quiet=quiet),
        lambda quiet: kr.select(kr.File("runs.csv", quiet=quiet), 1, **QUICK),
        lambda quiet: kr.write_points("new.csv", [[1]], names=["=x"], quiet=quiet),
    ],
)
def test_notes_can_be_silenced(call, capsys):
    for quiet in (False, True):
        Path("runs.csv").write_text("a\n0.25\n0.5\n")
        call(quiet)
        assert capsys.readouterr().err.startswith("note: ") != quiet


def test_the_warnings_are_public_and_point_at_the_caller():
    np.savetxt("wide.txt", np.random.default_rng(0).random((2, 30)))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        kr.read_points("wide.txt")
        kr.select([[1, 0.1 * i] for i in range(9)], 2, **QUICK)
    assert [(one.category, one.filename) for one in caught] == [
        (kr.TransposedWarning, __file__),
        (kr.CriterionWarning, __file__),
    ]


HUGE = np.broadcast_to(0.5, (2**40, 3))
WIDE = np.broadcast_to(np.float32(0.5), (2**11, 2**13))
NARROW = np.broadcast_to(np.float32(0.5), (2**23, 3))


@pytest.mark.parametrize(
    "call",
    [
        lambda: kr.plan({"a": (0, 1)}, add=1, fixed={"a": range(10**9)}),
        lambda: kr.plan({"a": (0, 1)}, add=1, fixed={"a": HUGE[:, 0]}),
        lambda: kr.plan({"a": HUGE[:, 0]}, 1),
        lambda: kr.assess(HUGE),
        lambda: kr.assess(HUGE, columns=[0], bounds=(0, 2)),
        lambda: kr.weighted_star_discrepancy(HUGE, 0.5),
        lambda: kr.weighted_star_discrepancy(HUGE, 1),
        lambda: kr.weighted_star_discrepancy(WIDE, 0.5),
        lambda: kr.star_discrepancy(WIDE),
        lambda: kr.star_discrepancy(HUGE, bounds="data"),
        lambda: kr.star_discrepancy([range(10**15)]),
        lambda: kr.projections(HUGE, 2),
        lambda: kr.select(NARROW, 2),
        lambda: kr.design(5, 3, fixed=NARROW, bounds=(0, 2)),
    ],
)
def test_a_size_is_refused_before_anything_is_copied(call):
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=r"more than|at most|limit|free|1 to"):
            call()
        assert tracemalloc.get_traced_memory()[1] < 2**25
    finally:
        tracemalloc.stop()


def test_python_reads_the_file_of_factors_that_the_command_does(korobov):
    Path("factors.txt").write_text("# the oven\nheat=300:400\n\nsolver=cg,lu\n")
    factors = {"heat": (300, 400), "solver": ["cg", "lu"]}
    runs = kr.plan(factors, 6, iterations=1, rng=1)
    assert kr.plan("factors.txt", 6, iterations=1, rng=1) == runs
    more = kr.plan([Path("factors.txt"), "g=9.81"], 6, iterations=1, rng=1)
    assert more == kr.plan(factors | {"g": 9.81}, 6, iterations=1, rng=1)
    korobov("plan --factors factors.txt g=9.81 -n 6 --iterations 1 --seed 1 -o runs.csv")
    assert Path("runs.csv").read_text() == more.to_csv()
    assert kr.assess("runs.csv", factors="factors.txt").columns == ("heat",)


@pytest.mark.parametrize(
    ("search", "columns", "is_kept"),
    [("select", None, True), ("design", ["x"], True), ("design", None, False)],
)
def test_saving_a_design_keeps_an_input_that_has_more(search, columns, is_kept, tmp_path):
    path, old = tmp_path / "runs.csv", "x,y\n0.25,0.5\n0.75,0.125\n"
    path.write_text(old)
    file = kr.File(path, columns=columns)
    if search == "select":
        found = kr.select(file, 1, iterations=1)
    else:
        found = kr.design(3, file.points.shape[1], fixed=file, iterations=1)
    found.save(tmp_path / "other.csv")
    assert not list(tmp_path.glob("*.old*"))
    found.save(path)
    assert [copy.read_text() for copy in tmp_path.glob("*.old*")] == [old] * is_kept


def test_advice_names_an_option_as_its_caller_writes_it(korobov):
    Path("runs.csv").write_text("0,1\n0.5,0.25\n")
    assert "(--header, --no-header)" in korobov("discrepancy runs.csv").err
    with pytest.raises(ValueError, match=r"\(header=True, header=False\)"):
        kr.read_points("runs.csv")
