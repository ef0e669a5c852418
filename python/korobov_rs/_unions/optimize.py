"""Finding a union with a low star discrepancy, and certifying it."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base import checks, document
from .._base.atomic import Path
from .._base.signals import keeping_the_best
from .._designs.search import Search
from .._discrepancy.order import Ordered
from .._discrepancy.result import Discrepancy
from ..theory import _exact_floor
from .union import FORMAT, KorobovUnion, theorem2, to_fields

MAX_COORDINATES = 1 << 22


@dataclass(frozen=True)
class Optimum(Ordered):
    """The best union found, with its exact star discrepancy or a proved interval.

    It is ordered by that discrepancy.
    """

    union: KorobovUnion
    discrepancy: Discrepancy

    @property
    def optimal(self) -> bool:
        """Whether it is proved to be on the grid floor, so that no set on its grid is better."""
        floor = _exact_floor(self.union.depth, self.union.s)
        return self.discrepancy.exact and self.discrepancy.fraction == floor

    def save(self, path: Path) -> None:
        """Write the union and its discrepancy as JSON, which `korobov verify` checks.

        Parameters
        ----------
        path
            The file, which is written atomically.

        Examples
        --------
        >>> import korobov_rs as kr
        >>> kr.optimize(2, 2, iterations=5, rng=1).save("best.json")
        >>> kr.load("best.json").n
        16
        """
        fields = to_fields(self.union) | {"discrepancy": self.discrepancy.to_dict()}
        document.write(path, FORMAT, fields)

    def _ends(self) -> tuple[Fraction, Fraction]:
        return self.discrepancy._ends()

    def __repr__(self) -> str:
        return (
            f"Optimum(union={self.union}, discrepancy={self.discrepancy}, optimal={self.optimal})"
        )


class Family(NamedTuple):
    """The unions that a search chooses among."""

    m: int
    s: int
    depth: int
    theorem: int
    modulus: int

    @staticmethod
    def checked(m: int, s: int, depth: int | None, theorem: int, modulus: int | None) -> Family:
        m, s = checks.degree(m), checks.dimension(s)
        theorem = checks.integer("theorem", theorem, 1, 2)
        family = Family(m, s, checks.depth(m, depth), theorem, checks.modulus(m, modulus))
        if (coordinates := s << 2 * m) > MAX_COORDINATES:
            raise checks.TooLargeError(
                f"m = {m} and s = {s} give {coordinates} coordinates (4^m times s), and the search "
                "takes at most 2^22; lower m or s"
            )
        _core.admit(4**m, s)
        return family


def _best_of(family: Family, search: Search) -> Optimum:
    m, s, depth, _, modulus = family
    random = theorem2(m, s, modulus=modulus, depth=depth, rng=search.seed)
    found = search.find(functools.partial(_core.optimize, family), search.kept_for_proof(random))
    shifts = np.reshape(found.shifts, (-1, s))
    union = KorobovUnion(m, found.generators, shifts, modulus=modulus, depth=depth)
    return Optimum(union, search.certify(union))


def optimize(
    m: int,
    s: int,
    *,
    depth: int | None = 32,
    theorem: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    rng: checks.Seed = None,
    modulus: int | None = None,
    workers: int | None = None,
    progress: bool | None = None,
) -> Optimum:
    """Search generators and shifts for the union with the lowest star discrepancy.

    Parameters
    ----------
    m, s, modulus
        As for `theorem1`.
    depth
        Digits in a shift. With ``depth=m``, the paper's family, the search stops at the grid floor.
    theorem
        2 keeps the generators 0 to 2^m - 1, and searches only the shifts.
    time_limit
        Seconds for the search and the proof together; 10 if `iterations` is not given either. If
        the exact value does not fit, the result has a proved interval.
    iterations
        A budget of work, each about a pass over all shifts or 32 gradient steps. The union
        then depends on `rng` alone, and the proof gets a minute at most.
    rng, workers, progress
        As for `design`.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> best = kr.optimize(3, 2, iterations=20, rng=1)
    >>> best.union.n, best.discrepancy.exact, best.discrepancy.value < 0.06
    (64, True, True)
    """
    family = Family.checked(m, s, depth, theorem, modulus)
    search = Search(time_limit, iterations, rng, workers, progress)
    return keeping_the_best(lambda: _best_of(family, search), search.budget)
