"""Tables of runs: an id, factors, notes, and results that are pending or failed."""

import csv
import io
from pathlib import Path

import korobov_rs as kr
import numpy as np
import pytest
from helpers import INPUTS
from hypothesis import given
from hypothesis import strategies as st

AB = {"columns": ["a", "b"]}
TWO = [[0.125, 0.5], [0.375, 0.25]]


@pytest.mark.parametrize(
    ("line", "n", "value", "note"),
    [
        ("first_run_failed.csv --columns a,b --upper 100", 4, 0.3, ""),
        ("first_run_failed.csv --columns 2,3 --upper 100", 4, 0.3, ""),
        ("last_runs_pending.csv --columns a,b --upper 100", 5, 0.28, ""),
        ("hash_in_text.csv --columns a,b", 3, 0.52, ""),
        ("hash_in_header.csv --columns a,b", 3, 0.52, ""),
        ("hash_in_header.csv", 3, 0.52, "column 1 as an index"),
        ("shuffled_ids.csv --upper 100", 4, 0.3, "column 1 as an index"),
        ("no_results_yet.csv", 4, 0.3, "column 4, 'y', as empty"),
        ("hash_at_start.csv", 2, 0.76, "line 3 as a comment, though it looks like a run"),
    ],
)
def test_no_run_is_lost(korobov, monkeypatch, line, n, value, note):
    monkeypatch.chdir(INPUTS)
    outcome = korobov(f"discrepancy {line} --json")
    assert (outcome.json["n"], outcome.json["s"]) == (n, 2)
    assert outcome.json["value"] == pytest.approx(value, abs=1e-15)
    assert note in outcome.err


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("0.125,0.5 # a, b\n0.375,0.25 # c, d\n", {}),
        ("0.125,0.5#a\n0.375,0.25, #b\n", {}),
        ("0.125 0.5 # weight 0.5\n0.375 0.25 # weight 0.7\n", {}),
        ('"0.125","0.5" # a\n"0.375","0.25" # b\n', {}),
        ("a,b # names\n0.125,0.5\n0.375,0.25\n", AB),
        ("mesh #1,0.125,0.5\nmesh #2,0.375,0.25\n", {}),
        ("1,#7,0.125,0.5\n2,#8,0.375,0.25\n", {"columns": [2, 3]}),
        ("id,# of passes,a,b\n1,5 # or 6,0.125,0.5\n2,3 # or 4,0.375,0.25\n", AB),
        ("#,a,b\n1,0.125,0.5\n2,0.375,0.25\n", AB),
        ('note,a,b\n5" pipe,0.125,0.5\n6" pipe,0.375,0.25\n', AB),
        ('note,a,b\n"big,0.125,0.5\n6" pipe,0.375,0.25\n', AB),
        ('note,a,b\n"one\n#\n\ntwo ""2""",0.125,0.5\nok,0.375,0.25\n', AB),
        ("id,a,b,y\n1,0.125,0.5\n2,0.375,0.25", AB),
        ("id,a,b\n1,0.125,0.5,7\n2,0.375,0.25,8\n", AB),
        ("Seed,42\nSize,2\nDay,7\nRig,1\nid,a,b\n1,0.125,0.5\n2,0.375,0.25\n", AB),
        ("id,a,b,y\n,mm,kg,1\n1,0.125,0.5,\n2,0.375,0.25,\n", AB),
        ("id,a,b,2020\n1,0.125,0.5,...\n2,0.375,0.25,NA\n", AB),
        ("id,0,1\n0,0.125,0.5\n1,0.375,0.25\n", {"columns": [1, 2]}),
        ("id,2020,2021\n1,0.125,0.5\n2,0.375,0.25\n", {"columns": ["2020", "2021"]}),
        (",0,1,y\n0,0.125,0.5,7\n1,0.375,0.25,8\n", {"columns": [1, 2]}),
        ("m\tn\ta\tb\n\t\t0.125\t0.5\n\t#\t0.375\t0.25\n", AB),
        ("Title;;\nx;y\n;0,125;0,5\n;0,375;0,25\n", {}),
        ("Sobol 3\n0.125 0.5 # a\n0.375 0.25 # b\n", {}),
        ("Set 1\n0.125 0.5\n0.375 0.25\n", {}),
        ("Temp K;Flow_Rate\n0,125;0,5\n0,375;0,25\n", {"columns": ["temp_k", " FLOW RATE"]}),
        ("a,A,b\n0.125,0,0.5\n0.375,0,0.25\n", {"columns": ["a", "B"]}),
        ("'=a,'-b\n0.125,0.5\n0.375,0.25\n", {"columns": ["=a", "-b"]}),
        ("StdOrder,RunOrder,a,b\n2,1,0.125,0.5\n1,2,0.375,0.25\n", {}),
        ("a,b,Run No.\n0.125,0.5,107\n0.375,0.25,31\n", {}),
        ("id,a,y,b\n1,0.125,,0.5\nR2,0.375,,0.25\n", {}),
    ],
)
def test_two_runs_among_other_things(read, text, options):
    assert read(text, **options) == TWO


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("id,a,b\nR1,10,oops\nR2,50,60\n", {"bounds": (0, 99)}, 'line 2, column 3: "oops"'),
        ("failed,20\n50,60\n70,80\n", {"bounds": (0, 99)}, 'line 1, column 1: "failed"'),
        ("id,a,b\nR1,,1\nR2,0.5,0.5\n", AB, "line 2, column 2: the value is missing"),
        ("id,a,b\n1,0.5,0.5\nR2,0.5,0.5 0.7\n", AB, "line 3, column 3"),
        ("1,0.5,0.5\nid,a,b\n2,0.5,0.5\n", AB, "line 1 .* above the header in line 2"),
        ("id a b y\nR1 1 1 no good\nR2 0 0 1\nR3 0 1 1\n", AB, "line 2"),
        ("id,a,b,y\n1,0.5,0.5,1\n2,0.5,0.2", AB, "line 3: expected 4 values"),
        ('note,a,b\nok,0,0\n",0.5,0.5\n",0.25,0.25\n', AB, "line 3: a quote .* 2 rows"),
        ("a,b\n0.5,1.#INF\n", AB, "line 2, column 2"),
        ("id,a,b,y\n1,0.5,0.5,0.7\n2,0.5,0.5,\n", {}, "line 3, column 4: .* missing; .*`columns`"),
        ("a,y\n" + "0.5,\n" * 2000 + "0.5,1\n", {}, "line 2002, column 2: there is a value"),
        ("time,pressure\n0.5,0.5\n", {"columns": ["presure"]}, "the nearest is 'pressure'"),
        ("Ab,aB\n0.5,0.5\n", {"columns": ["ab"]}, "names columns 1 and 2"),
        ("a,b\n0.5,0.5\n", AB | {"bounds": ([0, 2], 1)}, "column 'b' runs from 2 to 1"),
        ("a,b\n0.5,7\n", {"bounds": (0, 5)}, r"outside \[0, 5\], the bounds of 'b'"),
        ("a,b\n0.5,7\n0.25,7\n", {"bounds": "data"}, r"column 2 \('b'\) runs from 7 to 7"),
        ("a,b\n0.5,7\n0.25,inf\n", {"bounds": "data"}, "line 3, column 2: the value is inf"),
        ("a,b\n0.5,0.5\n", {"bounds": "range"}, 'bounds must be "data" or'),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_doubtful_run_is_an_error(read, text, options, message):
    with pytest.raises(ValueError, match=message):
        read(text, **options)


def test_a_first_run_at_0_and_1_is_not_the_header_of_pandas(read):
    text = "R1,0,1,crashed\nR2,4,2,1.7\nR3,2,3,1.1\n"
    assert read(text, columns=[1, 2], bounds=(0, 4)) == [[0, 0.25], [1, 0.5], [0.5, 0.75]]


def test_an_index_is_told_from_an_integer_latin_hypercube(read):
    hypercube = np.array([[3, 1, 4], [1, 2, 2], [4, 4, 1], [2, 3, 3]])
    measured = np.column_stack([hypercube[:, 0], [10, 50, 80, 30], [20, 60, 30, 90]])

    def text(rows, header=""):
        return header + "".join(",".join(map(str, row)) + "\n" for row in rows)

    def values(content, upper=128):
        return (np.array(read(content, bounds=(0, upper))) * 128).tolist()

    for rows in (hypercube, hypercube[np.argsort(hypercube[:, 0])]):
        assert values(text(rows)) == values(text(rows, "x,y,z\n")) == rows.tolist()
        assert values(text(rows, "run,y,z\n")) == rows[:, 1:].tolist()
    assert values(text(measured)) == measured[:, 1:].tolist()
    assert values(text(measured, "layers,y,z\n"), [128] * 2) == measured[:, 1:].tolist()
    assert values(text(measured, "run,y,z\n"), [128] * 3) == measured.tolist()
    for unclear in (text(measured, "layers,y,z\n"), text(np.c_[hypercube, [1, 1, 2, 2]])):
        with pytest.raises(ValueError, match=r"may be an index.*`columns`"):
            values(unclear)


def test_bounds_from_the_data(read, korobov):
    text = "run,t,p\n1,300,-1\n2,400,3\n3,325,1\n"
    assert read(text, bounds="data") == [[0, 0], [1, 1], [0.25, 0.5]]
    Path("runs.csv").write_text(text)
    outcome = korobov("design -n 9 --fixed runs.csv --bounds-from-data --iterations 1 --json")
    points = np.array(outcome.json["points"])
    assert points[:3].tolist() == [[300, -1], [400, 3], [325, 1]]
    assert ((points[3:] > [300, -1]) & (points[3:] < [400, 3])).all()
    assert (outcome.json["columns"], "300.0,-1.0 to 400.0,3.0" in outcome.err) == (["t", "p"], True)


def test_a_last_row_of_totals_gets_a_note(read, capsys):
    assert len(read("run,t\nA,300\nB,400\nTotal,700\n", bounds="data")) == 3
    assert "took line 4, 'Total', as a run" in capsys.readouterr().err


PIECES = [*"#\"',;|\t \n=[{", "failed", "NA", "#N/A", "...", "7", "0.5", "1,5", " # ", "é", "1e999"]
OTHER_CELLS = st.lists(st.sampled_from(PIECES), max_size=4).map("".join)


@given(data=st.data())
def test_the_other_columns_never_change_the_points(tmp_path_factory, data):
    draw = data.draw
    n, others = draw(st.integers(1, 6)), draw(st.integers(1, 4))
    delimiter, mark = draw(st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|."]))
    number = st.integers(0, 128) | st.integers(0, 1024).map(lambda eighths: eighths / 8)
    points = draw(st.lists(st.tuples(number, number), min_size=n, max_size=n))
    names = draw(st.permutations(["a", "b", *(f"note {j}" for j in range(others))]))
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator="\n")
    writer.writerow(names)
    for a, b in points:
        chosen = {"a": str(a).replace(".", mark), "b": str(b).replace(".", mark)}
        cells = [chosen.get(name) or draw(OTHER_CELLS) for name in names]
        # A line that starts with "#" is a comment.
        writer.writerow([cells[0].lstrip("# \t"), *cells[1:]])
    path = tmp_path_factory.getbasetemp() / "runs.csv"
    path.write_text(text.getvalue(), encoding="utf-8")
    for columns in (["a", "b"], [names.index("a"), names.index("b")]):
        found = kr.read_points(path, columns=columns, bounds=(0, 128), quiet=True)
        assert (found * 128).tolist() == [list(point) for point in points]


def test_notes_of_several_lines_may_cross_the_pieces_that_threads_take(read):
    points = np.random.default_rng(0).random((3000, 2)).tolist()
    note = '"' + "0.5,not a run\n" * 100 + '"'
    text = "a,note,b\n" + "".join(f"{a!r},{note},{b!r}\n" for a, b in points)
    assert read(text, **AB) == points
    with pytest.raises(ValueError, match="line 303002, column 3"):
        read(text + "0.5,,x\n", **AB)


COUNTED = "1,20,7/2,90,4/3,50,1"


@pytest.mark.parametrize(
    ("rows", "bounds", "columns"),
    [
        ("1,0.2,0.7/2,0.9,0.4/3,0.5,0.1", None, 2),
        (COUNTED, ([0] * 2, 100), 2),
        (COUNTED, ([0] * 3, 100), 3),
        (COUNTED, (0, 100), 2),
        ("1,2,3/2,3,1/3,1,2", (0, 4), 3),
    ],
)
def test_the_manuals_examples_of_run_numbers(read, rows, bounds, columns):
    assert np.shape(read(rows.replace("/", "\n"), bounds=bounds)) == (3, columns)
    with pytest.raises(ValueError, match="may be an index"):
        read("1,4,4\n2,4,1\n3,2,2\n", bounds=(0, 4))


@pytest.mark.parametrize(
    ("text", "upper", "value"),
    [
        ("x\ty\n1,500\t7\n2,25\t8", 2000, 1.5),
        ("x\ty\n1,500\t7", 1200, 1.5),
        ("x\ty\n1,500\t0.25", 2000, 1500),
        ("x;y\n1,500;750", 2000, 1.5),
        ("x\ty\n1.500\t7", 2000, 1.5),
    ],
)
def test_the_manuals_examples_of_thousands(read, text, upper, value):
    assert read(text, columns=["x"], bounds=(0, upper))[0] == [value / upper]
