"""Every reader, fed damaged files, gives a sound result or an error that names the file."""

import contextlib
import io
import json

import korobov_rs as kr
import numpy as np
import pytest
from helpers import rewrite
from hypothesis import given
from hypothesis import strategies as st
from korobov_rs.cli import main

POINTS = np.random.default_rng(0).random((60, 8))
PIECES = [
    *',;\t "#\n\r/.-e{}[]:0129',
    "\0",
    "é",
    "²",
    "nan",
    "null",
    "1e999",
    "9" * 5000,
    "# dnet\n",
]
EDITS = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.integers(0, 12),
        st.sampled_from(PIECES).map(str.encode) | st.binary(max_size=2),
    ),
    min_size=1,
    max_size=4,
)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3),
    max_leaves=4,
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    (folder / "csv").write_text('Title\n,"x",y\n0,0.5,1/4\n1,0.25,1e-1\n2,0,1 # last\n')
    (folder / "european").write_text("2 2 reals\n0,5;0,25\n0,75;1\n", encoding="utf-16")
    with open(folder / "npy", "wb") as file:
        np.save(file, POINTS[:2, :2])
    kr.lddata.write_dnet(folder / "dnet", 3, 2, 5)
    kr.lddata.write_plattice(folder / "plattice", 3, 2, 5)
    kr.optimize(1, 2, iterations=1, rng=0).save(folder / "result")
    np.savetxt(folder / "candidates", POINTS[:4, :2])
    options = ["-n", "2", "--upper", "3", "--iterations", "1", "--seed", "0"]
    main(["select", str(folder / "candidates"), *options, "-o", str(folder / "design.json")])
    kr.star_discrepancy(POINTS, checkpoint=folder / "checkpoint", time_limit=0, workers=1)
    return folder


def mangle(folder, name, edits):
    data = (folder / name).read_bytes()
    for place, length, piece in edits:
        at = int(place * len(data))
        data = data[:at] + piece + data[at + length :]
    (folder / "mangled").write_bytes(data)
    return folder / "mangled"


def attempt(call, path):
    try:
        return call(path)
    except ValueError as error:
        message = str(error)
    assert str(path) in message or "saved search" in message
    assert "\n" not in message
    assert len(message) < 600
    return None


def resume(path):
    return kr.star_discrepancy(POINTS, checkpoint=path)


@pytest.mark.parametrize(
    "name", ["csv", "european", "npy", "dnet", "plattice", "result", "design.json"]
)
@given(edits=EDITS)
def test_point_files(folder, name, edits):
    points = attempt(lambda path: kr.read_points(path, quiet=True), mangle(folder, name, edits))
    assert points is None or (
        points.ndim == 2 and points.size and ((points >= 0) & (points <= 1)).all()
    )


@given(edits=EDITS)
def test_a_mangled_union_is_refused_or_the_same(folder, edits):
    assert attempt(kr.load, mangle(folder, "result", edits)) in (None, kr.load(folder / "result"))


@given(edits=EDITS)
def test_a_mangled_checkpoint_is_refused_or_the_same(folder, edits):
    result = attempt(resume, mangle(folder, "checkpoint", edits))
    assert result is None or result == kr.star_discrepancy(POINTS)


@pytest.mark.parametrize("name", ["result", "design.json", "checkpoint"])
@given(value=VALUES, data=st.data())
def test_wrong_values_under_a_good_checksum(folder, name, value, data):
    def change(parent):
        while True:
            key = data.draw(
                st.sampled_from(list(parent) if isinstance(parent, dict) else range(len(parent)))
            )
            if (
                not isinstance(parent[key], dict | list)
                or not parent[key]
                or data.draw(st.integers(0, 3)) == 0
            ):
                parent[key] = json.loads(json.dumps(value))
                return
            parent = parent[key]

    path = mangle(folder, name, [])
    rewrite(path, change)
    if name == "checkpoint":
        result = attempt(resume, path)
        assert result is None or result.fraction <= kr.star_discrepancy(POINTS).fraction
    else:
        with (
            contextlib.redirect_stdout(io.StringIO()),
            contextlib.redirect_stderr(io.StringIO()) as errors,
        ):
            status = main(["verify", str(path)])
        assert errors.getvalue().count("\n") == (status == 2)
