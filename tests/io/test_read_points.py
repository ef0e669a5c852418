import gzip
import io
import json
import zipfile

import numpy as np
import pandas as pd
import pytest
from korobov_rs._base import source

POINTS = [[0.125, 0.5], [0.375, 0.25], [0.875, 0.0625]]
CLEAN = "0.125,0.5\n0.375,0.25\n0.875,0.0625\n"
SPACED = CLEAN.replace(",", " ")
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
FRAME = pd.DataFrame(POINTS)
NAMED = pd.DataFrame(POINTS, columns=["x one", "y, two"])


def gz(content):
    """With no time stamp: the bytes name a test, and each worker must give it the same name."""
    return gzip.compress(content, mtime=0)


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def npz(**arrays):
    file = io.BytesIO()
    np.savez_compressed(file, **arrays)
    return file.getvalue()


def zipped(name):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr(name, CLEAN)
    return file.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.rstrip(),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "\t\t"),
        CLEAN.replace(",", " , "),
        CLEAN.replace(",", ";"),
        CLEAN.replace("\n", ",,\r\n"),
        CLEAN.replace("\n", "\r"),
        "  " + SPACED.replace(" ", "   ").replace("\n", " \n  ").rstrip(),
        '"0.125","0.5"\n"0.375","0.25"\n"0.875","0.0625"\n',
        "1.25E-01 5.0D-01\n3.75d-1 .25\n+0.875 6.25e-2\n",
        "1/8, 1/2\n3/8, 1/4\n7/8, 1/16\n",
        *(CLEAN.encode(name) for name in ("utf-8-sig", "utf-16", "utf-32")),
        *(f"\ufeff{CLEAN}".encode(name) for name in ("utf-16-be", "utf-32-be")),
        CLEAN.replace("\n", "\r\n") + "\x1a",
        npy(POINTS),
        npy([POINTS]),
        npz(a=POINTS),
        gz(CLEAN.encode()),
        gz(npy(POINTS)),
        json.dumps(POINTS),
        json.dumps(POINTS, indent=1),
        f"```json\n// runs\n{POINTS}\n```\n",
        "\n".join(map(json.dumps, POINTS)),
        str(np.array(POINTS)),
        repr(np.array(POINTS, "f4")),
        np.array2string(np.array(POINTS), max_line_width=10),
        str([list(row) for row in np.array(POINTS)]),
        "[0.125 0.5; 0.375 0.25; 0.875 0.0625]",
        "Float32[0.125 0.5; 0.375 0.25; 0.875 0.0625]\n",
        "% runs\nX = [0.125, ...\n 0.5\n0.375, 0.25;\n0.875, 0.0625];\n",
        npy(np.asfortranarray(POINTS, ">f4")),
    ],
)
def test_plain_forms_are_read_in_silence(read, capsys, content):
    assert read(content) == POINTS
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (EUROPEAN, "decimal marks"),
        (EUROPEAN.replace(";", " "), "decimal marks"),
        (EUROPEAN.replace(";", "\t"), "decimal marks"),
        (FRAME.to_csv(decimal=",", index=False, header=False), "decimal marks"),
        ("sep=;\n" + EUROPEAN, "line 1"),
        ("# made today\n\n" + CLEAN.replace("\n", " # a, b\n,\n", 1), "3 blank or comment lines"),
        ("x,y\n" + CLEAN, "line 1 as a title or header: 'x,y'"),
        ("My design, run 3\n\nx,y\nmm,kg\n" + CLEAN, "line 4"),
        ("Sobol 3\n" + SPACED, "line 1"),
        (("Größe;Höhe\n" + EUROPEAN).encode("cp1252"), "Größe"),
        (("幅,高さ\n" + CLEAN).encode("shift_jis"), "line 1"),
        ("2 3\n" + SPACED, "dimension and the number of points"),
        ("2 3 reals\n" + SPACED, "dimension and the number of points"),
        *(
            (f"{size}\n{rows}", "dimension and the number of points")
            for size in ("2 3", "3 2", "3,2", "2,3,", "2 3 0.6", "2\t3\t6e-1", "2 9 .6\nn=9,k=3")
            for rows in (CLEAN, SPACED)
        ),
        ("[run 3]\n" + CLEAN, "line 1"),
        ("# dnet points\n" + CLEAN, "1 blank"),
        ("# lattice points\n" + CLEAN, "1 blank"),
        ("#\n# a\n#\n" + CLEAN + "#\n", "4 blank"),
        ("     [,1] [,2]\n[1,] 0.125 0.5\n[2,] 0.375 0.25\n[3,] 0.875 0.0625\n", "an index"),
        ("3\u00d72 Matrix{Float64}:\n" + SPACED, "line 1"),
        (FRAME.to_csv(), "column 1 as an index"),
        (FRAME.to_csv(header=False), "column 1 as an index"),
        (FRAME.to_string(), "column 1 as an index"),
        (NAMED.to_csv(sep="\t"), "column 1 as an index"),
        (NAMED.set_axis([7, 0, 1]).to_csv(), "column 1 as an index"),
        (NAMED.set_axis(["a", "b", "c"]).to_csv(index_label="run"), "column 1 as an index"),
        (NAMED.to_csv(index_label="id"), "column 1 as an index"),
        ('"","V1","V2"\n"1",0.125,0.5\n"2",0.375,0.25\n"3",0.875,0.0625\n', "column 1 as an index"),
        ('"V1" "V2"\n"4" 0.125 0.5\n"9" 0.375 0.25\n"3" 0.875 0.0625\n', "column 1 as an index"),
        ("x,y,z\n" + CLEAN.replace("\n", ",\n"), "column 3, 'z', as empty"),
        (",0.125,0.5\n,0.375,0.25\n,0.875,0.0625\n", "column 1 as empty"),
    ],
)
def test_whatever_is_skipped_is_reported(read, capsys, content, note):
    assert read(content) == POINTS
    assert note in capsys.readouterr().err
    assert read(content, quiet=True) == POINTS
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("content", "options", "points"),
    [
        ("0\n0.5\n", {}, [[0], [0.5]]),
        ("0,5\n0,25\n1\n", {}, [[0.5], [0.25], [1]]),
        ("0,0\n0,1\n1,1\n", {}, [[0, 0], [0, 1], [1, 1]]),
        ("0 1024,0\n2.048 512,0\n", {"bounds": (0, 4096)}, [[0, 0.25], [0.5, 0.125]]),
        ("0,0\n0,1\n", {"decimal": ","}, [[0], [0.1]]),
        ("0,0\n0,1\n", {"delimiter": ","}, [[0, 0], [0, 1]]),
        ("0 0.5\n1 0.25\n", {}, [[0, 0.5], [1, 0.25]]),
        ("1 1\n0.5 0.25\n", {}, [[1, 1], [0.5, 0.25]]),
        ("1 2\n0.5\n0.25\n", {}, [[0.5], [0.25]]),
        ("0,1,2\n0.5,0.5,0.25\n", {}, [[0.5, 0.5, 0.25]]),
        ("0,1\n" + CLEAN, {"header": True}, POINTS),
        ("0,1\n" + CLEAN, {"header": False}, [[0, 1], *POINTS]),
        (
            "a,name,b,c\n0.5,left,0.25,\n0.75,right,0,9\n",
            {"columns": ["b", 0]},
            [[0.25, 0.5], [0, 0.75]],
        ),
        ("t,p\n20,-1\n30,3\n", {"bounds": ([20, -1], [60, 3])}, [[0, 0], [0.25, 1]]),
        ("2 3\n1 4\n0 2\n", {"bounds": (0, 4)}, [[0.5, 0.75], [0.25, 1], [0, 0.5]]),
        ("0 4\n1 4\n2 2\n", {"bounds": ([0, 0], [2, 4])}, [[0, 1], [0.5, 1], [1, 0.5]]),
        ("# made\n# x y\n" + SPACED, {"columns": ["y"]}, [[0.5], [0.25], [0.0625]]),
        ("# x,y\n# made today\n" + CLEAN, {"columns": ["y"]}, [[0.5], [0.25], [0.0625]]),
        ("2 4\n" + SPACED, {"header": True}, POINTS),
        ("7\n" + SPACED, {"header": True}, POINTS),
        ("1,1\n0,0\n0,1\n", {}, [[1, 1], [0, 0], [0, 1]]),
        ("2,3,0.5\n4,1,2\n", {"bounds": (0, 4)}, [[0.5, 0.75, 0.125], [1, 0.25, 0.5]]),
        ("0.125 0.375 0.875\n0.5 0.25 0.0625\n", {"transpose": True}, POINTS),
        ("9 9\n1 3\n", {"transpose": True, "columns": [1], "bounds": (0, 4)}, [[0.25], [0.75]]),
        (npy(np.transpose(POINTS)), {"transpose": True}, POINTS),
        (npy(POINTS), {"columns": [1], "bounds": (0, 0.5)}, [[1], [0.5], [0.125]]),
    ],
)
def test_close_calls_and_options(read, content, options, points):
    assert read(content, **options) == points


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "no rows of numbers"),
        ("x,y\n", {}, "no rows of numbers"),
        (CLEAN + "0.5\n", {}, "line 4: expected 2 values like the rows above, found 1"),
        (CLEAN + "0.5,0.5,0.5\n", {}, "line 4: expected 2 values"),
        ("0.5\n" + CLEAN, {}, "line 1 has 1 value, but the rows below have 2; .*header=True"),
        (CLEAN + "0.5,\n", {}, "line 4, column 2: the value is missing"),
        (CLEAN + "0.5,#N/A\n", {}, "line 4, column 2: .*#N/A"),
        (CLEAN + "#N/A,0.5\n", {}, "line 4, column 1: .*#N/A"),
        ("0.5,abc\n" + CLEAN, {}, "line 1, column 2: .*abc"),
        ("0.5x,0.5\n" + CLEAN, {}, "line 1, column 1"),
        (
            "x,y,z\n0.5,0.5,0.5\n" + CLEAN.replace("\n", ",\n"),
            {},
            "line 3, column 3: the value is missing",
        ),
        ("x,y,z\n" + CLEAN.replace("\n", ",ok\n"), {}, "column 3 is not a column of numbers; pick"),
        ("NA,NA\n" + CLEAN, {}, "line 1, column 1"),
        (CLEAN + "total,1.375\n", {}, "line 4, column 1"),
        ("# c\n\n" + CLEAN + "0.5,1.5\n", {}, r"line 6, column 2: 1.5 is outside \[0, 1\]"),
        (CLEAN + "nan,0.5\n", {}, "line 4, column 1: the value is NaN"),
        (CLEAN + "1/0,0.5\n", {}, "line 4, column 1"),
        (EUROPEAN + "0.5;0,5\n", {}, "line 4, column 1: .*decimal comma"),
        ("2 4\n" + SPACED, {}, "announces 4 points in 2 dimensions, but the file has 3 in 2"),
        ("0,1\n" + CLEAN, {}, "line 1: .* a point or a header"),
        ("0,0\n0,1\n", {}, "line 1: .* one number or two"),
        ("0 4\n1 4\n2 2\n", {"bounds": (0, 4)}, "may be an index"),
        (CLEAN, {"bounds": (0.25, 1)}, r"line 1, column 1: 0.125 is outside \[0.25, 1\]"),
        (CLEAN, {"bounds": (1, 1)}, "below its upper"),
        (CLEAN, {"bounds": ([0] * 3, 1)}, "bounds for 3 columns"),
        (CLEAN, {"columns": [2]}, "not among the file's 2"),
        (CLEAN, {"columns": ["x"]}, "no header"),
        (CLEAN, {"k": 2}, "dnet and plattice files only"),
        (npy(POINTS)[:-1], {}, "truncated"),
        (npy(np.array([[None]])), {}, "real numbers"),
        (npy([[0.5], [2]]), {}, "row 2, column 1"),
        (CLEAN.encode("utf-16-le"), {}, "byte order mark"),
        (f"größe,y\n{CLEAN}".encode("utf-16-be"), {}, "byte order mark"),
        (b"\xef\xbb\xbf" + f"{CLEAN}# é\n".encode("cp1252"), {}, "line 1|not valid utf-8"),
        (b"PK\x03\x04", {}, "xlsx"),
        ("2020,2021\n" + CLEAN, {}, "line 1, column 1: .*header=True"),
        ("0.5 0.5\n0.5 0.5\n0.5 7\n", {"transpose": True, "columns": [2]}, "line 3, column 2"),
        (json.dumps(POINTS)[:-9], {}, "truncated or damaged"),
        (json.dumps(POINTS)[1:], {}, "truncated or damaged"),
        ('"format": "korobov-union",\n"m": 2,\n', {}, "truncated or damaged"),
        ('// Run 3\n{\n "format": "korobov-design",\n "n": 2,\n', {}, "damaged at line 1"),
        ("[[0.5,,0.5]]", {}, "truncated or damaged"),
        ("[0.5 0.25; 0.5 0.25]'", {}, "truncated or damaged"),
        ("[[0.5, 0.5], [0.5]]", {}, "row 2: expected 2 values"),
        ("[[0.5, null]]", {}, 'row 1, column 2: "null" is not a number$'),
        ("[[0.5], []]", {}, "empty"),
        ("[]", {}, "empty"),
        ('[{"x": 0.5}]', {}, "list of points"),
        ("[0.25, 0.5]", {}, "flat list"),
        (str(np.random.default_rng(0).random(12)), {}, "flat list"),
        (str(np.full((2000, 2), 0.5)), {}, "line 4: the printout is shortened"),
        (repr(np.full((2000, 8), 0.5)), {}, "line 1: the printout is shortened"),
        (str(pd.DataFrame(np.full((200, 2), 0.5))), {}, "shortened"),
        (SPACED + " \u22ee\n" + SPACED, {}, "shortened"),
        (gz(CLEAN.encode())[:-9], {}, "gzip file is truncated"),
        (npz(a=POINTS, b=POINTS), {}, r"arrays \['a', 'b'\]"),
        (zipped("xl/workbook.xml"), {}, "Excel workbook is damaged.*CSV"),
        (zipped("points.csv"), {}, "unpack"),
        (b"MATLAB 5.0 MAT-file, Platform: GLNXA64\0\1IM", {}, "MATLAB.*writematrix"),
        (b"PAR1\x15\0PAR1", {}, "Parquet.*to_csv"),
    ],
)
def test_errors_give_the_place_and_cause(read, content, options, message):
    with pytest.raises(ValueError, match=message):
        read(content, **options)


def test_the_first_decimal_mark_may_come_after_a_thousand_rows(read):
    for mark in ".,":
        assert read("0;1\n1;1\n" * 600 + f"0{mark}5;1\n", header=False)[-1] == [0.5, 1]


def test_a_long_file_keeps_its_order_and_line_numbers(read):
    points = np.random.default_rng(0).random((100_000, 2))
    text = pd.DataFrame(points).to_csv()
    assert read(text) == points.tolist()
    with pytest.raises(ValueError, match="line 100002, column 3"):
        read(text + "100000,0.5,x\n")


@pytest.mark.parametrize("packed", [gz(b"0\n" * 9999), npz(a=np.zeros((9999, 1)))])
def test_the_size_limit_holds_after_unpacking(read, packed, monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 5000)
    assert len(packed) < 5000
    with pytest.raises(MemoryError, match="limit"):
        read(packed)
