"""An argument of the wrong type is refused by name, in every public function."""

import collections
import inspect
import itertools
from pathlib import Path

import korobov_rs as kr
import numpy as np
import pandas as pd
import pytest
from korobov_rs.qmc import DigitalEngine, KorobovEngine
from matplotlib.figure import Figure

POINTS = [[0.25, 0.5], [0.5, 0.75], [0.75, 0.25]]
UNION = kr.theorem2(1, 2, rng=0)
SETS = UNION.points().reshape(2, 2, 2)
NET = kr.polynomial_lattice(2, 2)
HOMES = [kr, kr.gf2, kr.lddata, kr.plot, kr.theory, kr.walsh]
FUNCTIONS = [getattr(home, name) for home in HOMES for name in home.__all__]
CALLS = [
    *dict.fromkeys(filter(inspect.isfunction, FUNCTIONS)),
    *(kr.KorobovUnion, KorobovEngine, DigitalEngine, UNION.points, UNION.integers, UNION.save),
    *(NET.merit, NET.t_value, NET.save),
]

# Sound values, by the name of the argument, or of the function and the argument.
SOUND = {
    **dict.fromkeys(["m", "q", "a", "b", "B", "exponent", "iterations", "draws"], 1),
    **dict.fromkeys(["n", "s", "d", "resolution"], 2),
    **dict.fromkeys(["delta", "epsilon"], 0.5),
    **dict.fromkeys(["modulus", "polynomial"], 3),
    **dict.fromkeys(["corner", "x", "values"], (0.5, 0.5)),
    **dict.fromkeys(["generators", "shift", "wal.k", "in_dual_lattice.k"], (0, 1)),
    "points": POINTS,
    "sets": SETS,
    "KorobovUnion.shifts": UNION.shifts,
    "depth": 1,
    "weights": 0.5,
    "projections.order": 1,
    "report": kr.assess(POINTS, rng=0),
    "plan.factors": {"a": (0, 1)},
    "path": "net.txt",
    **dict.fromkeys(["load.path", "verify.path"], "union.json"),
    "net": NET,
    "runs": kr.plan({"a": (0, 1)}, 2, iterations=1),
    "found": kr.study(1, 1, draws=1, rng=0),
}
WRONG = [object(), 0.5j, {"a": object()}, np.array(object()), [[object()]]]

# These take the truth of any object.
FLAGS = {"closed", "header", "progress", "quiet", "scramble", "sharp", "transpose"}


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.__qualname__)
def test_a_wrong_type_is_named(call, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    kr.Optimum(UNION, kr.star_discrepancy(UNION)).save("union.json")
    kr.lddata.write_plattice("net.txt", 1, 2, 1)
    names = inspect.signature(call).parameters.keys() - FLAGS
    keys = {
        name: key for name in names for key in (name, f"{call.__name__}.{name}") if key in SOUND
    }
    sound = {name: SOUND[key] for name, key in keys.items()}
    if "ax" in names:
        sound["ax"] = Figure().add_subplot()
    call(**sound)
    for name, wrong in itertools.product(sorted(names), WRONG):
        word = "rng" if name == "seed" else name.removesuffix("s") or name
        with pytest.raises((TypeError, ValueError), match=rf"\b{word}s?\b"):
            call(**sound | {name: wrong})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: kr.star_discrepancy("points.csv"), "got 'points.csv'; read_points"),
        (lambda: kr.design(3, 2, fixed=Path("points.csv")), "fixed .*; read_points"),
        (lambda: kr.star_discrepancy(SETS), "star_discrepancies"),
    ],
)
def test_a_usual_mix_up_is_shown_the_way(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def test_an_iterable_argument_is_started_once():
    class Stream:
        def __init__(self, *items):
            self.unread = items

        def __iter__(self):
            items, self.unread = self.unread, ()
            return iter(items)

    results = kr.star_discrepancies(Stream([[0.5]], [[0.25]]))
    assert [result.value for result in results] == [0.5, 0.75]
    assert {row["m"] for row in kr.study(Stream(2, 3), 2, draws=1, rng=1).rows} == {2, 3}


@pytest.mark.parametrize("bad", [1.5, np.nan, None, pd.NA, "failed"])
@pytest.mark.parametrize(
    "call",
    [
        kr.star_discrepancy,
        lambda frame: kr.star_discrepancies([frame]),
        lambda frame: kr.local_discrepancy(frame, [1, 1]),
        lambda frame: kr.select(frame, 1),
        lambda frame: kr.projections(frame, 1),
        lambda frame: kr.weighted_star_discrepancy(frame, 0.5),
        kr.assess,
        lambda frame: kr.design(3, 2, fixed=frame),
    ],
)
def test_an_error_in_a_data_frame_names_its_row_and_column(call, bad):
    frame = pd.DataFrame({"time": [0.25, 0.5], "dose": [0.5, bad]}, index=[7, 31])
    with pytest.raises((TypeError, ValueError), match="in row 31, column 'dose'"):
        call(frame)


@pytest.mark.parametrize("gather", [lambda rows: rows, list, tuple, collections.deque])
def test_rows_never_lose_their_mask(gather):
    masked = np.ma.masked_equal(POINTS, 0.75)
    for call in (
        kr.star_discrepancy,
        lambda rows: kr.star_discrepancies([rows]),
        lambda rows: kr.design(4, 2, fixed=rows),
    ):
        with pytest.raises(ValueError, match="masked"):
            call(gather(masked))
    assert kr.star_discrepancy(gather(np.ma.array(POINTS))) == kr.star_discrepancy(POINTS)
