"""Writing over a file loses nothing, and output survives an odd terminal."""

import errno
import io
import os
import subprocess
import sys
import threading
from pathlib import Path

import korobov_rs as kr
import openpyxl
import pytest
from korobov_rs.cli import main

QUICK = {"iterations": 1, "rng": 1}
AB = {"a": (0, 1), "b": (0, 1)}
PLAN = "plan -n 3 a=0:1 b=0:1 --iterations 1"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def names():
    return sorted(path.name for path in Path().iterdir())


def test_of_two_saves_at_once_one_fails(monkeypatch):
    Path("runs.csv").write_text("a,b\n0.5,0.5\n")
    first, second = (kr.plan(AB, add=add, fixed="runs.csv", **QUICK) for add in (2, 3))
    is_waiting, errors = threading.Event(), []

    def save_the_second():
        try:
            second.save("runs.csv")
        except ValueError as error:
            errors.append(str(error))
        is_waiting.set()

    rival = threading.Thread(target=save_the_second)

    def start_the_rival(_):
        """The first has compared the file, and has not yet replaced it."""
        if rival.ident is None:
            rival.start()
            is_waiting.wait()

    monkeypatch.setattr("korobov_rs._base.budget.clock", lambda: 0.0)
    monkeypatch.setattr("time.sleep", lambda _: is_waiting.set())
    monkeypatch.setattr(os, "fsync", start_the_rival)
    first.save("runs.csv")
    rival.join()
    assert ["changed in it since it was read" in error for error in errors] == [True]
    assert (Path("runs.csv").read_text(), names()) == (first.to_csv(), ["runs.csv"])


def test_a_lock_dies_with_its_process(monkeypatch):
    Path("runs.csv").write_text("a,b\n0.5,0.5\n")
    runs = kr.plan(AB, add=1, fixed="runs.csv", **QUICK)
    code = "from korobov_rs._base.atomic import locked\nwith locked('runs.csv'): print(); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-u", "-c", code], **pipes) as saving:
        saving.stdout.readline()
        monkeypatch.setattr("korobov_rs._base.atomic._LOCK_WAIT", 0)
        with pytest.raises(OSError, match="another process"):
            runs.save("runs.csv")
        saving.terminate()
        saving.wait()
    runs.save("runs.csv")
    assert (Path("runs.csv").read_text(), names()) == (runs.to_csv(), ["runs.csv"])


@pytest.mark.parametrize(
    "typed",
    [
        "a,b,yield\n0.5,0.5,7\n",
        "a,b\n0.5,0.5,7\n",
        "a,b\n0.5,0.5\n# it failed\n",
        "a,b\n0.5,0.5 # it failed\n",
        "Trials of May\na,b\n0.5,0.5\n",
        "x,y\n0.5,0.5\n",
        "\0\1\2 no table",
    ],
)
def test_a_file_with_more_than_runs_is_kept(korobov, typed):
    for copy in ("runs.old.csv", "runs.old2.csv"):
        Path("runs.csv").write_text(typed)
        outcome = korobov(f"{PLAN} -o runs.csv")
        assert (outcome.status, f"kept as '{copy}'" in outcome.err) == (0, True)
        assert Path(copy).read_text() == typed
        assert len(kr.read_points("runs.csv")) == 3


@pytest.mark.parametrize("name", ["runs.csv", "runs.xlsx", "runs.csv.gz"])
def test_a_file_of_runs_alone_is_replaced(korobov, name):
    assert [korobov(f"{PLAN} -o {name}").err for _ in range(2)] == ["", ""]
    more = kr.plan(AB, add=1, fixed={"a": [0.5], "b": [0.5], "yield": [7.0]}, **QUICK)
    more.save(name)
    more.save(name)
    assert names() == [name]


@pytest.mark.parametrize(
    "change",
    [
        lambda book: book.active.cell(2, 3, 7),
        lambda book: book.active.cell(2, 3, "=A2*2"),
        lambda book: book.create_sheet("Results"),
    ],
)
def test_a_workbook_with_more_than_runs_is_kept(korobov, change):
    korobov(f"{PLAN} -o runs.xlsx")
    change(book := openpyxl.load_workbook("runs.xlsx"))
    book.save("runs.xlsx")
    before = Path("runs.xlsx").read_bytes()
    korobov(f"{PLAN} -o runs.xlsx")
    assert Path("runs.old.xlsx").read_bytes() == before


@pytest.mark.parametrize(
    "line",
    [
        "select runs.csv -n 1",
        "select runs.csv -n 1 --rows",
        "design -n 3 --fixed runs.csv --columns a",
    ],
)
def test_a_search_that_writes_over_its_input_keeps_it(korobov, line):
    Path("runs.csv").write_text(typed := "a,yield\n0.25,0.1\n0.5,0.2\n")
    assert korobov(f"{line} --iterations 1 -o runs.csv").status == 0
    assert Path("runs.old.csv").read_text() == typed


def test_a_report_is_printed_in_a_legacy_code_page(monkeypatch):
    Path("runs.csv").write_text("ΔT,p\n0.25,0.5\n0.75,0.125\n", encoding="utf-8")
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(printed := io.BytesIO(), "cp1252"))
    assert main(["assess", "runs.csv", "--time-limit", "0.01"]) == 0
    assert rb"largest correlation (\u0394T, p)" in printed.getvalue()


@pytest.mark.parametrize("number", [errno.EPIPE, errno.EINVAL])
def test_a_closed_pipe_is_no_error_and_hides_none(monkeypatch, number):
    class Closed(io.StringIO):
        def write(self, _):
            raise OSError(number, os.strerror(number))

    def refuse(_):
        raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", Closed())
    assert main([*PLAN.split(), "-o", "runs.csv"]) == 0
    monkeypatch.setattr(os, "fsync", refuse)
    assert main([*PLAN.split(), "-o", "other.csv"]) == 2
    assert names() == ["runs.csv"]
