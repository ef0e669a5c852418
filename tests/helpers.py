"""What several files of tests share, but for the fixtures and the oracles."""

import hashlib
import json
import os
import subprocess
import sys
import time
from pathlib import Path

import korobov_rs as kr
import numpy as np
from korobov_rs import _core
from korobov_rs._base.budget import Budget
from korobov_rs._experiments.constraints import constraints
from korobov_rs._experiments.region import region
from korobov_rs._io.space.given import of_factors

TESTS = Path(__file__).parent
ROOT = TESTS.parent
INPUTS = TESTS / "inputs"
COMMAND = [sys.executable, "-m", "korobov_rs"]

# Each search is an expression in `options`, so that another process can run it too.
SEARCHES = {
    "design": "kr.design(30, 4, **options)",
    "plane design": "kr.design(30, 2, **options)",
    "extended design": "kr.design(20, 3, fixed=[[0.5, 0.5, 0.5]], **options)",
    "balanced": "kr.design(30, 4, criterion='balanced', **options)",
    "centered": "kr.design(30, 4, criterion='centered', fixed=[[0.5] * 4], **options)",
    "maximin": "kr.design(30, 4, criterion='maximin', **options)",
    "far apart": "kr.select(kr.theorem2(4, 4, rng=0), 20, criterion='maximin', **options)",
    "data": "kr.select(kr.theorem2(4, 4, rng=0), 20, criterion='data', **options)",
    "select": "kr.select(np.random.default_rng(0).random((300, 4)), 20, **options)",
    "fewest_points": "kr.fewest_points(6, 0.15, **options)",
    "optimize": "kr.optimize(3, 4, **options)",
}
PLANS = {
    "plan": "kr.plan({'a': (0, 1), 'b': (1, 9, 'log'), 'c': (2, 3)}, 20, **options)",
    "plan of levels": "kr.plan({'a': (0, 1), 'b': range(5), 'c': ['x', 'y']}, 20, **options)",
    "extended plan": "kr.plan({'a': (0, 1), 'b': [1, 2]}, 20, fixed=dict(a=[1], b=[2]), **options)",
    "constrained plan": (
        "kr.plan(dict(a=(0, 1), b=range(5), c=(0, 1)), 20, constraints='a+b<4.5', **options)"
    ),
}

BOUND_FLAGS = "--lower=-1,0.1 --upper 3,0.7"
# Scaled to the unit square and back, some of these change in their last bit.
RUNS = np.array([[-1, 0.1]]) + np.random.default_rng(0).random((40, 2)) * [4, 0.6]


def unit(rows):
    return (rows - [-1, 0.1]) / (np.array([3, 0.7]) - [-1, 0.1])


def points_of(found):
    if isinstance(found, kr.Plan):
        return list(found)
    return np.asarray(getattr(found, "union", found))


def rewrite(path, change):
    """Edits a file and signs it again, as docs/formats.md describes."""
    fields = json.loads(Path(path).read_text())
    del fields["sha256"]
    change(fields)
    canonical = json.dumps(fields, sort_keys=True, separators=(",", ":"))
    Path(path).write_text(
        json.dumps(fields | {"sha256": hashlib.sha256(canonical.encode()).hexdigest()})
    )


def awkward_union(rng, m, s):
    """Any modulus and depth, with generators and shifts that may be 0 or equal."""
    size, depth = 2**m, int(rng.choice([m, m, m + 1, m + 4, 53]))
    moduli = (int(p) for p in rng.permutation(range(size, 2 * size)))
    modulus = next(filter(kr.gf2.is_irreducible, moduli))
    generators = rng.integers(rng.choice([1, 3, size, size]), size=size)
    shifts = rng.integers(2**depth, size=(size, s))
    shifts = shifts[np.arange(size) % rng.choice([1, 5, size, size])] * (rng.random() < 0.9)
    return kr.KorobovUnion(m, generators, shifts, modulus=modulus, depth=depth)


def wait_for(event):
    """Polls until `event()` is true. Giving up after ten minutes keeps a fault from hanging."""
    end = time.monotonic() + 600
    while not event():
        assert time.monotonic() < end
        time.sleep(0.01)


def cpu_paths():
    """An environment for each instruction set that this machine has."""
    return [os.environ | {"KOROBOV_RS_CPU": name} for name in _core.cpu_paths()[0]]


def python(code, *arguments, **options):
    """The output of a fresh interpreter."""
    done = subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)],
        capture_output=True,
        text=True,
        timeout=600,
        **options,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def sampled(factors, *texts, seed=0):
    """The values of a sample of the region by name, and their weights."""
    space = of_factors(factors)
    rules = constraints.checked(texts, space)
    found = region.sample(rules, space, 1, Budget(), np.random.default_rng(seed))
    return constraints.columns_of(space, found.runs), found.weights
