"""What released versions saved must open, resume and match. The files are never rewritten."""

import json
import pickle
import shutil
from fractions import Fraction
from pathlib import Path

import korobov_rs as kr
import oracles
import pytest

FOLDER = Path(__file__).parent / "released" / "0.1.0"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())


def unpickled(name):
    return pickle.loads((FOLDER / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("case", EXPECTED["seeds"], ids=lambda case: str(case["rng"]))
def test_a_seed_keeps_its_points(case):
    draw = getattr(kr, f"theorem{case['theorem']}")
    union = draw(case["m"], case["s"], depth=case["depth"], rng=case["rng"])
    assert union.integers(0, 1).tolist() == case["first_row"]
    assert union.integers(union.n - 16).tolist() == case["last_rows"]


def test_a_union_opens_and_is_saved_the_same(tmp_path):
    union = kr.load(FOLDER / "union.json")
    assert union == unpickled("union") == kr.theorem1(3, 3, depth=53, rng=7)
    union.save(tmp_path / "union.json")
    assert (tmp_path / "union.json").read_text() == (FOLDER / "union.json").read_text()


@pytest.mark.parametrize("name", ["result-exact.json", "result-interval.json"])
def test_a_result_verifies(korobov, name):
    shutil.copy(FOLDER / name, name)
    outcome = korobov(f"verify {name} --json")
    assert (outcome.status, outcome.json["verified"]) == (0, True)
    saved = json.loads(Path(name).read_text())["discrepancy"]
    assert Fraction(saved["fraction"]) == kr.star_discrepancy(kr.read_points(name)).fraction


@pytest.mark.parametrize("name", EXPECTED["checkpoints"])
def test_an_unfinished_checkpoint_resumes(name, tmp_path):
    case, path = EXPECTED["checkpoints"][name], tmp_path / "checkpoint.json"
    points, truth = kr.theorem1(**case["theorem1"]), Fraction(case["fraction"])
    for tol in (0.002, 0):
        shutil.copy(FOLDER / f"checkpoint-{name}.json", path)
        assert json.loads(path.read_text())["cells"]
        result = kr.star_discrepancy(points, checkpoint=path, tol=tol)
        assert truth - Fraction(tol) <= result.fraction <= truth
    assert result.exact


@pytest.mark.parametrize("name", EXPECTED["reprs"])
def test_a_pickle_opens_and_can_be_pickled_again(name):
    thing = unpickled(name)
    assert repr(thing) == repr(pickle.loads(pickle.dumps(thing))) == EXPECTED["reprs"][name]


def test_unpickled_things_work():
    union, optimum = unpickled("union"), unpickled("optimum")
    assert unpickled("exact") == kr.star_discrepancy(union)
    assert unpickled("exact").fraction == oracles.star(union.points())
    assert optimum == kr.Optimum(optimum.union, kr.star_discrepancy(optimum.union))
    assert unpickled("study") == kr.study([1, 2], 2, draws=2, deltas=[0.5], rng=1)
    assert unpickled("net").points().tolist() == kr.korobov(3, 2, 5).tolist()
    engine = unpickled("engine")
    assert engine.random(8).tolist() == engine.union.points(8, 16).tolist()
    assert isinstance(unpickled("error"), MemoryError)


@pytest.mark.parametrize("name", ["union", "exact", "optimum", "study", "error"])
def test_a_pickle_opens_before_the_package_is_imported(name):
    code = "import pickle, sys; print(repr(pickle.load(open(sys.argv[1], 'rb'))))"
    assert oracles.python(code, FOLDER / f"{name}.pickle") == EXPECTED["reprs"][name] + "\n"
