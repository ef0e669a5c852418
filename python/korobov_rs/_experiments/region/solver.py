"""SciPy's mixed-integer solver, which heeds no signal and cannot be stopped from outside.

So it gets only a moment in this process. A harder problem goes to a child, which can be killed.
"""

from __future__ import annotations

import contextlib
import functools
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable
from typing import Any

from ..._base.budget import LONG_GRACE, Budget
from ..._io.space.factors import Floats
from .system import NotFoundError

# The most seconds that the solver gets in the child.
_LONGEST = 60.0

# The status with which the solver says that its time ran out.
_TIMED_OUT = 1

# The child stops at this part of its time, so that the best that it has found still arrives.
_CHILD_SHARE = 0.8

# The solver may print, so the answer takes the place of standard error.
_CHILD = """
import sys
sys.path[:] = sys.argv[1:]
import pickle, warnings
warnings.simplefilter("ignore")
pickle.dump(pickle.load(sys.stdin.buffer)(), sys.stderr.buffer)
"""


def _in_a_child(call: Callable[[], Any], budget: Budget) -> Any:
    """What the call returns, or None if the budget or the child ends first."""
    with tempfile.TemporaryFile() as file:
        pickle.dump(call, file)
        file.seek(0)
        command = [sys.executable, "-c", _CHILD, *sys.path]
        child = subprocess.Popen(
            command, stdin=file, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE
        )
    with child:
        try:
            while not budget.is_spent():
                with contextlib.suppress(subprocess.TimeoutExpired):
                    _, answer = child.communicate(timeout=0.02)
                    return None if child.returncode else pickle.loads(answer)
        finally:
            child.kill()
    return None


def solved(budget: Budget, costs: Floats, **problem: Any) -> Floats | None:
    """The unknowns, or None if it takes the problem to have no solution."""
    from scipy.optimize import milp

    def call(seconds: float) -> Callable[[], Any]:
        # Undoing its presolve, HiGHS may print a line on standard output.
        options: Any = {"time_limit": seconds, "mip_rel_gap": 1.0, "presolve": False}
        return functools.partial(milp, costs, **problem, options=options)

    outcome = call(LONG_GRACE)()
    # With no time limit, what is found must not depend on the speed of the machine.
    is_enough = outcome.x is not None and budget.is_timed
    if outcome.status == _TIMED_OUT and not is_enough and not budget.is_spent():
        rest = budget.within(min(budget.remaining(), _LONGEST))
        outcome = _in_a_child(call(_CHILD_SHARE * rest.seconds), rest) or outcome
    if outcome.status == _TIMED_OUT and outcome.x is None:
        raise NotFoundError
    found: Floats | None = outcome.x
    return found
