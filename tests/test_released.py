"""What released versions saved must open, resume and match. The files are never rewritten."""

import json
import pickle
import shutil
from fractions import Fraction
from pathlib import Path

import helpers
import korobov_rs as kr
import numpy as np
import oracles
import pytest
from korobov_rs.qmc import DigitalEngine
from scipy import stats

ROOT = Path(__file__).parent / "released"
RELEASES = ("80bca14", "bea9185", "684ecfb", "459958f")
EXPECTED = {name: json.loads((ROOT / name / "expected.json").read_text()) for name in RELEASES}
FACTORS = {
    "heat": (300, 400),
    "dose": (0.1, 10, "log"),
    "layers": range(1, 4),
    "solver": ["cg", "=lu"],
    "load": stats.norm(10, 2),
    "g": 9.81,
}


def every(kind):
    return [(release, name) for release in RELEASES for name in EXPECTED[release][kind]]


def unpickled(release, name):
    return pickle.loads((ROOT / release / f"{name}.pickle").read_bytes())


@pytest.mark.parametrize("case", EXPECTED["80bca14"]["seeds"], ids=lambda case: str(case["rng"]))
def test_a_seed_keeps_its_points(case):
    draw = getattr(kr, f"theorem{case['theorem']}")
    union = draw(case["m"], case["s"], depth=case["depth"], rng=case["rng"])
    assert union.integers(0, 1).tolist() == case["first_row"]
    assert union.integers(union.n - 16).tolist() == case["last_rows"]


@pytest.mark.parametrize("release", RELEASES[:2])
def test_a_union_opens_and_is_saved_the_same(release, tmp_path):
    path = ROOT / release / "union.json"
    union = kr.load(path)
    assert union == unpickled(release, "union") == kr.theorem1(3, 3, depth=53, rng=7)
    union.save(tmp_path / "union.json")
    assert (tmp_path / "union.json").read_text() == path.read_text()


@pytest.mark.parametrize(
    "name",
    [f"{release}/result-{kind}" for release in RELEASES[:2] for kind in ("exact", "interval")]
    + [f"{release}/{kind}" for release in RELEASES[1:3] for kind in ("design", "subset", "scaled")]
    + ["459958f/design"],
)
def test_a_result_verifies(korobov, name):
    path = shutil.copy(ROOT / f"{name}.json", "saved.json")
    outcome = korobov(f"verify {path} --json")
    assert (outcome.status, outcome.json["verified"]) == (0, True)
    saved = json.loads(Path(path).read_text())["discrepancy"]
    truth = kr.star_discrepancy(kr.read_points(path)).fraction
    assert Fraction(saved["fraction"]) == truth


@pytest.mark.parametrize("name", ["design", "subset"])
def test_a_design_opens_whole(name):
    design, path = unpickled("bea9185", name), ROOT / "bea9185" / f"{name}.json"
    assert np.array_equal(kr.read_points(path), design.points)
    assert (kr.load(path), design.criterion, design.origin) == (design, "star", None)
    assert design.discrepancy.fraction == oracles.star(design.points)
    indices = None if design.indices is None else design.indices.tolist()
    assert indices == json.loads(path.read_text()).get("indices")


@pytest.mark.parametrize(("release", "name"), every("checkpoints"))
def test_an_unfinished_checkpoint_resumes(release, name, tmp_path):
    case, path = EXPECTED[release]["checkpoints"][name], tmp_path / "checkpoint.json"
    points, truth = kr.theorem1(**case["theorem1"]), Fraction(case["fraction"])
    for tol in (0.002, 0):
        shutil.copy(ROOT / release / f"checkpoint-{name}.json", path)
        assert json.loads(path.read_text())["cells"]
        result = kr.star_discrepancy(points, checkpoint=path, tol=tol)
        assert truth - Fraction(tol) <= result.fraction <= truth
    assert result.exact


def assert_shows_what_it_did(text, release, name):
    """A study's table has further columns, so its old words are looked for in their order."""
    old = EXPECTED[release]["reprs"][name]
    if name != "study":
        assert text == old
        return
    words = iter(text.split())
    assert all(word in words for word in old.split("\n\n")[1].split())


@pytest.mark.parametrize(("release", "name"), every("reprs"))
def test_a_pickle_opens_and_can_be_pickled_again(release, name):
    thing = unpickled(release, name)
    again = pickle.loads(pickle.dumps(thing))
    assert repr(thing) == repr(again)
    assert_shows_what_it_did(repr(thing), release, name)


@pytest.mark.parametrize("release", RELEASES[:2])
def test_unpickled_things_work(release):
    union, exact, optimum = (unpickled(release, name) for name in ("union", "exact", "optimum"))
    assert exact.to_dict() == kr.star_discrepancy(union).to_dict()
    assert exact.fraction == oracles.star(union.points())
    assert optimum == kr.Optimum(optimum.union, kr.star_discrepancy(optimum.union))
    assert unpickled(release, "study") == kr.study([1, 2], 2, draws=2, deltas=[0.5], rng=1)
    assert unpickled(release, "net").points().tolist() == kr.korobov(3, 2, 5).tolist()
    assert isinstance(unpickled(release, "error"), MemoryError)


def test_an_unpickled_engine_goes_on_where_it_was():
    in_lattice_order = unpickled("80bca14", "engine")
    assert in_lattice_order.random(8).tolist() == in_lattice_order.union.points(8, 16).tolist()
    assert unpickled("bea9185", "engine").random(8).tolist() == EXPECTED["bea9185"]["engine"]


@pytest.mark.parametrize(("release", "name"), every("reprs"))
def test_a_pickle_opens_before_the_package_is_imported(release, name):
    code = "import pickle, sys; print(repr(pickle.load(open(sys.argv[1], 'rb'))))"
    printed = helpers.python(code, ROOT / release / f"{name}.pickle")
    assert_shows_what_it_did(printed.removesuffix("\n"), release, name)


@pytest.mark.parametrize(("name", "criterion"), [("design", "balanced"), ("subset", "maximin")])
def test_a_design_of_version_2_opens_whole(name, criterion):
    design = kr.load(ROOT / "684ecfb" / f"{name}.json")
    assert design == unpickled("684ecfb", name)
    assert (design.criterion, tuple(design.origin)) == (criterion, (1, None, 5, "0.2.0"))


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_a_saved_plan_is_extended(name, tmp_path):
    path = shutil.copy(ROOT / "684ecfb" / name, tmp_path)
    kr.plan(FACTORS, add=2, fixed=path, iterations=1).save(path)
    runs = kr.plan(FACTORS, add=0, fixed=path, iterations=1)
    assert (len(runs), runs[:6]) == (8, list(unpickled("684ecfb", "plan")))


def test_an_unpickled_plan_still_adds_to_its_file(tmp_path):
    unpickled("684ecfb", "extended").save(tmp_path / "runs.csv")
    assert (tmp_path / "runs.csv").read_bytes() == (ROOT / "684ecfb" / "extended.csv").read_bytes()
    runs = unpickled("684ecfb", "workbook")
    runs.save(tmp_path / "runs.xlsx")
    assert kr.plan(FACTORS, add=0, fixed=tmp_path / "runs.xlsx", iterations=1) == runs


def test_unpickled_reports_work():
    runs = unpickled("684ecfb", "plan")
    assert kr.assess(runs, time_limit=3000).columns == ("heat", "dose", "load")
    assert len(kr.plan(FACTORS, add=1, fixed=runs, iterations=1)) == 7
    report = unpickled("684ecfb", "assessment")
    assert json.loads(report.to_json())["usual"]["sobol"]["draws"] == 9
    assert kr.plot.projections(report).images
    union = kr.theorem2(3, 4, depth=53, rng=1)
    weighted = kr.weighted_star_discrepancy(union, [1, 0.5, 0.25, 0.125])
    assert unpickled("684ecfb", "weighted") == weighted


def test_a_pickled_function_is_the_public_one():
    for function in unpickled("684ecfb", "functions"):
        assert function is getattr(kr, function.__name__)


@pytest.mark.parametrize("release", RELEASES)
def test_every_public_name_is_found_in_the_module_that_it_had(release):
    for name, module in json.loads((ROOT / "names.json").read_text())[release].items():
        assert pickle.loads(f"c{module}\n{name}\n.".encode()) is getattr(kr, name)


@pytest.mark.parametrize("name", ["text", "workbook"])
def test_a_file_that_was_read_keeps_its_rows(name, tmp_path):
    """The file itself is gone."""
    runs = unpickled("459958f", f"file-{name}")
    assert runs.points.tolist() == [[0.25, 0.25], [0.75, 0.75]]
    runs.write_rows(tmp_path / "rows.csv", [1])
    assert kr.read_points(tmp_path / "rows.csv", columns=["größe"], bounds=(0, 2)) == [[0.75]]


@pytest.mark.parametrize("name", ["lattice", "net"])
def test_a_net_opens_whole(name):
    folder, pickled = ROOT / "459958f", unpickled("459958f", name)
    loaded = kr.load(folder / f"{name}.json")
    assert loaded.points()[-2:].tolist() == EXPECTED["459958f"]["points"][name]
    for attribute in ("vector", "generator", "method", "score", "optimal", "origin"):
        assert getattr(loaded, attribute) == getattr(pickled, attribute)
    for path in folder.glob(f"{name}*.txt"):
        assert kr.load(path) == loaded == pickled


@pytest.mark.parametrize("name", EXPECTED["459958f"]["engines"])
def test_a_digital_engine_keeps_its_points(name):
    engine, expected = unpickled("459958f", f"engine-{name}"), EXPECTED["459958f"]["engines"][name]
    assert engine.random(8).tolist() == expected
    net = kr.load(ROOT / "459958f" / f"{name[3:]}.json") if name.startswith("of-") else None
    fresh = DigitalEngine(engine.d, net=net, scramble=engine.scramble, rng=3)
    assert fresh.random(16)[8:].tolist() == expected


def test_a_seed_keeps_its_points_far_along_the_sequence():
    case, saved = EXPECTED["459958f"]["sequence"], np.load(ROOT / "459958f" / "sequence.npy")
    for scramble, points in zip(case["scrambles"], saved, strict=True):
        for start, point in zip(case["starts"], points, strict=True):
            engine = DigitalEngine(1024, scramble=scramble, rng=case["rng"])
            assert np.array_equal(engine.fast_forward(start).random(1)[0], point)


def test_an_unpickled_study_and_verdict_work():
    kinds = ["theorem1", "deep", "sequence"]
    assert unpickled("459958f", "study") == kr.study([1, 2], [2, 3], kinds=kinds, draws=2, rng=1)
    verdict = unpickled("459958f", "verdict")
    assert verdict
    assert verdict.discrepancy.fraction == oracles.star(verdict.points)
