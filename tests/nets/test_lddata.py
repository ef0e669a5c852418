import os
from pathlib import Path

import korobov_rs as kr
import numpy as np
import pytest
import qmcpy
from korobov_rs import lddata

M, S, Q = 6, 4, 23
LATTICE = kr.korobov(M, S, Q)


def from_qmcpy(matrices):
    net = qmcpy.DigitalNetB2(S, randomize="FALSE", generating_matrices=matrices, msb=True)
    return net.gen_samples(2**M, warn=False)


def test_qmcpy_makes_our_points_from_our_matrices_and_our_file(tmp_path):
    assert np.array_equal(from_qmcpy(lddata.generating_matrices(M, S, Q)), LATTICE)
    lddata.write_dnet(tmp_path / "net.txt", M, S, Q)
    # QMCPy looks in its own folder first and online next, so the path starts from that folder.
    folder = (
        Path(qmcpy.__file__).parent / "discrete_distribution/digital_net_b2/generating_matrices"
    )
    relative = os.path.relpath(tmp_path / "net.txt", folder.resolve())
    assert (folder / relative).exists()
    assert np.array_equal(from_qmcpy(relative), LATTICE)


@pytest.mark.parametrize(
    ("write", "options", "third"),
    [
        (lddata.write_dnet, {}, 64),
        (lddata.write_dnet, {"dialect": "spec"}, 6),
        (lddata.write_plattice, {}, 6),
    ],
)
def test_what_is_written_is_read(tmp_path, write, options, third):
    path = tmp_path / "net.txt"
    write(path, M, S, Q, **options)
    values = [line for line in path.read_text().splitlines() if not line.startswith("#")]
    assert values[2].startswith(f"{third} #")
    assert np.array_equal(kr.read_points(path), LATTICE)
    assert np.array_equal(kr.read_points(path, k=3), LATTICE[:8])


def test_dshift(tmp_path):
    lddata.write_dshift(tmp_path / "shift.txt", [5, 2**53 - 1], 53)
    assert (
        tmp_path / "shift.txt"
    ).read_text() == f"# dshift\n2 # base\n2 # dimensions\n53 # digits\n5\n{2**53 - 1}\n"


@pytest.mark.parametrize(
    ("text", "options", "points"),
    [
        (
            "# Merit: 1\n# Parameters for a digital net in base 2\n1 # s\n2 # k\n31 # "
            "r\n1073741824 536870912",
            {},
            [0, 0.5, 0.25, 0.75],
        ),
        (
            "# Parameters for a polynomial lattice rule in base 2\n1\n2\n7 # modulus\n1\n",
            {},
            [0, 0.25, 0.75, 0.5],
        ),
        ("# plattice\n2\n1\n2\n7\n1\n", {"digits": 4}, [0, 6 / 16, 13 / 16, 11 / 16]),
        ("# plattice \r\n2\r\n1\r\n2\r\n4\r\n1\r\n", {}, [0, 0.25, 0.5, 0.75]),
        (f"# dnet\n2\n1\n1\n64\n{2**64 - 1}\n", {}, [0, 1 - 2**-53]),
    ],
)
def test_dialects(tmp_path, text, options, points):
    (tmp_path / "net.txt").write_bytes(text.encode())
    assert lddata.read_net(tmp_path / "net.txt", **options).points().ravel().tolist() == points


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("# dnet\n3\n1\n1\n1\n1\n", "line 2: only base 2"),
        ("# dnet\n2\n2\n1\n1\n1\n", "announces 2 dimensions"),
        ("# dnet\n2\n1\n3\n2\n1 2\n", r"line 4: expected 2 or 2\^2"),
        ("# dnet\n2\n2\n2\n2\n1 2\n1\n", "line 7: expected 2 values"),
        ("# dnet\n2\n1\n1\n2\n4\n", "line 6: 4 has more than 2 binary digits"),
        ("# plattice\n2\n1\n2\n7\n-1\n", "line 6: '-1' is not a whole number"),
        ("# plattice\n2\n1\n30\n1073741827\n1\n", r"choose the first 2\^k"),
        ("# dshift\n2\n1\n3\n5\n", "only dnet, plattice"),
        ("# Parameters for a digital net in base 2\n1\n2 # Interlacing factor\n", "interlaced"),
    ],
)
def test_bad_files(tmp_path, text, message):
    (tmp_path / "net.txt").write_text(text)
    with pytest.raises(ValueError, match=message):
        kr.read_points(tmp_path / "net.txt")
