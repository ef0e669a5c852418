import json
import os
from typing import NamedTuple

import korobov_rs as kr
import pytest
from hypothesis import settings
from korobov_rs.cli import main

os.environ["MPLBACKEND"] = "Agg"
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, max_examples=300
)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def korobov(capfd, tmp_path, monkeypatch):
    """Runs a command line, a list or split at spaces, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        capfd.readouterr()
        status = main(line.split() if isinstance(line, str) else line)
        return Outcome(status, *capfd.readouterr())

    return run


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as a file of points."""

    def from_content(content, **options):
        (tmp_path / "points").write_bytes(
            content if isinstance(content, bytes) else content.encode()
        )
        return kr.read_points(tmp_path / "points", **options).tolist()

    return from_content


class Clock:
    """It stands still but for what a test adds to `now`, or `step` at each reading."""

    now = 0.0

    def step(self):
        return 0.0

    def __call__(self):
        self.now += self.step()
        return self.now


@pytest.fixture
def clock(monkeypatch):
    """The package's clock. The core's own calls still end by the real one."""
    monkeypatch.setattr("korobov_rs._base.budget.clock", fake := Clock())
    return fake


@pytest.fixture
def small_samples(monkeypatch):
    """For tests that ask whether runs are feasible, and not how well they are spread."""
    monkeypatch.setattr("korobov_rs._experiments.region.region._WANTED_RUNS", 1024)
