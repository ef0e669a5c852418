"""The size of branch and bound's proofs: the measurements behind branch/tuning.rs.

The nodes are counted on one thread, from the true worst box and with no look at the clock, so they
are the same under any load. A rule is better if it lowers nodes times the time of a node.
"""

import math

import cases
import korobov_rs as kr
import pytest
from korobov_rs import _core
from korobov_rs._discrepancy.result import box_of

SETS = (
    "sobol-4096-3 sobol-1024-4 sobol-1024-6 sobol-512-8 sobol-256-10 sobol-64-20 uniform-4096-4 "
    "uniform-1000-10 uniform-100-20 union-6-10"
)


@pytest.mark.parametrize("name", SETS.split())
def test_nodes_visited(name, best, note):
    points = cases.points(name)
    worst = box_of(kr.star_discrepancy(points))
    problem = _core.Problem.prepare(points, None, "branch", 1, math.inf)
    nodes, seconds = best(lambda: problem.count_nodes(worst))
    note(nodes=nodes, microseconds_a_node=1e6 * seconds / max(nodes, 1))
