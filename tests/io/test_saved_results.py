import json
import math
import os
import re
from pathlib import Path

import korobov_rs as kr
import pytest
from helpers import rewrite

UNION = kr.theorem1(3, 2, depth=53, rng=0)


def test_a_union_survives_saving_and_readers_that_use_doubles(tmp_path):
    UNION.save(tmp_path / "u.json")
    assert kr.load(tmp_path / "u.json") == UNION
    assert kr.read_points(tmp_path / "u.json").tolist() == UNION.points().tolist()
    assert (
        json.loads((tmp_path / "u.json").read_text(), parse_int=float)["shifts"]
        == UNION.shifts.tolist()
    )
    assert os.listdir(tmp_path) == ["u.json"]


def test_a_version_1_file_opens(tmp_path):
    (tmp_path / "u.json").write_text(
        '{"format": "korobov-union", "version": 1, "m": 1, "s": 2, "modulus": 3, "depth": 2,'
        ' "generators": [0, 1], "shifts": [[1, 3], [0, 2]]}'
    )
    assert kr.load(tmp_path / "u.json").integers().tolist() == [[1, 3], [3, 3], [0, 2], [2, 0]]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda text: text[: len(text) // 2], "truncated"),
        (lambda text: text.replace('"modulus": 11', '"modulus": 13'), "edited"),
        (lambda text: text.replace('"version": 1', '"version": 2'), "newer"),
        (lambda text: text.replace("sha256", "sha257"), "unknown"),
        (lambda text: f"[{text}]", "not a JSON object"),
        (lambda text: "[]", "not a korobov-union or korobov-design file"),
        (lambda text: '{"m":' + "[" * 100_000, "nested too deeply"),
    ],
)
def test_a_bad_file_gets_a_clear_error(tmp_path, change, message):
    path = tmp_path / "u.json"
    UNION.save(path)
    path.write_text(change(path.read_text()))
    with pytest.raises(ValueError, match=f"u.json: .*{message}"):
        kr.load(path)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("design.csv", "not a JSON object"),
        ("design.npy", "a NumPy array"),
        ("run.json", "has the format 'korobov-checkpoint'"),
    ],
)
def test_a_sound_file_of_another_kind_is_not_called_damaged(korobov, name, message):
    found = kr.design(3, 2, iterations=1, rng=0)
    if name == "run.json":
        kr.star_discrepancy(found, checkpoint=name)
    else:
        found.save(name)
    with pytest.raises(ValueError, match=f"{message}.*read_points"):
        kr.load(name)
    outcome = korobov(f"verify {name}")
    assert outcome.status == 2
    assert re.search(f"{message}.*`korobov discrepancy`", outcome.err)


def test_a_failed_save_keeps_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    (tmp_path / "u.json").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OSError, match=r"No space.*u\.json"):
        UNION.save(tmp_path / "u.json")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    "options", ["-m 4 -s 3", "-m 4 -s 6 --depth 40 --tol 0.02", "-m 1 -s 400 --depth 53"]
)
def test_verify_accepts_a_true_result(korobov, options):
    saved = korobov(f"certify {options} --seed 1 -o r.json --json").json
    outcome = korobov("verify r.json --json")
    assert (outcome.status, outcome.json["verified"]) == (0, True)
    assert saved["lower"] <= outcome.json["upper"] <= saved["upper"]


def lesser_box(fields, exact):
    claim = fields["discrepancy"]
    claim |= {
        "corner": [1.0] * 3,
        "closed": False,
        "count": 256,
        "fraction": "0/1",
        "value": 0.0,
        "lower": 0.0,
    }
    claim |= {"upper": 0.0 if exact else 0.01, "exact": exact}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda fields: fields["discrepancy"].update(value=0.01), "value is saved as 0.01"),
        (lambda fields: fields["discrepancy"].update(count=3), "count is saved as 3"),
        (lambda fields: fields.update(shifts=[[0] * 3] * 16), "count is saved as"),
        (lambda fields: lesser_box(fields, exact=True), "above the saved 0.0"),
        (lambda fields: lesser_box(fields, exact=False), "above the saved 0.01"),
    ],
)
def test_verify_catches_a_false_result_with_a_good_checksum(korobov, change, message):
    korobov("certify -m 4 -s 3 --depth 30 --seed 1 -o r.json")
    rewrite("r.json", change)
    outcome = korobov("verify r.json")
    assert outcome.status == 1
    assert message in outcome.out
    assert "checksum" not in outcome.out


def test_verify_compares_in_exact_arithmetic(korobov):
    # The truth's nearest float lies below it, so as an upper end it is false by a rounding.
    unions = (kr.theorem2(2, 3, depth=53, rng=seed) for seed in range(99))
    union = next(u for u in unions if (d := kr.star_discrepancy(u)).value < d.fraction)
    truth = kr.star_discrepancy(union)
    for upper, status in ((truth.value, 1), (math.nextafter(truth.value, 1), 0)):
        kr.Optimum(union, truth).save("r.json")
        rewrite("r.json", lambda f, u=upper: f["discrepancy"].update(exact=False, upper=u))
        assert korobov("verify r.json").status == status
        # The same claim, with a lesser box as its lower end.
        empty = {"corner": [0.0] * 3, "closed": False, "count": 0, "fraction": "0/1"}
        rewrite("r.json", lambda f, e=empty: f["discrepancy"].update(e, value=0.0, lower=0.0))
        assert korobov("verify r.json").status == status


def test_verify_on_edited_unfinished_and_bare_files(korobov):
    korobov("certify -m 4 -s 3 --seed 1 -o r.json")
    Path("r.json").write_text(Path("r.json").read_text().replace('"modulus": 19', '"modulus": 25'))
    assert korobov("verify r.json").status == 1
    korobov("certify -m 5 -s 30 --depth 30 --seed 1 --time-limit 0.1 -o r.json")
    rewrite("r.json", lambda fields: fields["discrepancy"].update(upper=0.4))
    assert korobov("verify r.json --time-limit 0.1").status == 3
    UNION.save("u.json")
    assert "no discrepancy to verify" in korobov("verify u.json").err
