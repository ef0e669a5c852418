"""Constraints, from text or from a function."""

from __future__ import annotations

import functools
import textwrap
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._base import checks
from .._space.factors import Real
from .._space.space import Space
from . import grammar, tree

if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence

    from numpy.typing import NDArray

    from .._space.factors import Factor, Floats

MAX_CONSTRAINTS = 256

# The runs on which a function shows which factors it reads.
_PROBED = 64


class Linear(NamedTuple):
    """A form that must be 0, or at most 0."""

    form: tree.Form
    is_equality: bool


class Constraint(NamedTuple):
    # How a message names it.
    label: str
    # The factors that it reads.
    names: set[str]
    test: Callable[[dict[str, NDArray[Any]]], Any]
    # Some things that follow from it, which guide the search for feasible runs.
    linear: Sequence[Linear] = ()


def _from_text(text: str, factors: Sequence[Factor]) -> Constraint:
    label = repr(text if len(text) <= 100 else f"{text[:60]} ... {text[-30:]}")
    root = grammar.parse(text, label, factors)
    reals = {factor.name for factor in factors if isinstance(factor, Real)}
    linear = []
    for comparison in tree.requirements(root):
        is_equality = comparison.value == "=="
        if (form := tree.excess(comparison)) is not None:
            linear.append(Linear(form, is_equality))
        elif is_equality and tree.names(comparison) & reals and not _is_stepped(comparison):
            raise ValueError(
                f"constraint {label}, at character {comparison.position}: an equality of real "
                "factors must be linear; allow a range, as in 0.99 <= a * b <= 1.01"
            )

    def test(columns: dict[str, NDArray[Any]]) -> Any:
        with np.errstate(all="ignore"):
            return tree.value(root, columns) == 1

    return Constraint(label, tree.names(root), test, linear)


def _is_stepped(node: tree.Node) -> bool:
    """Whether it counts or rounds, so that an equality may hold on a whole region."""
    is_rounded = node.kind == "product" and "//" in node.value
    return node.kind == "count" or is_rounded or any(map(_is_stepped, node.operands))


class _Watched(dict[str, Any]):
    """Columns that note which of them are read. Any use of the whole dict counts for all."""

    def __init__(self, columns: dict[str, Any]) -> None:
        super().__init__(columns)
        self.read: set[str] = set()

    def __getitem__(self, name: str) -> Any:
        self.read.add(name)
        return super().__getitem__(name)

    def __getattribute__(self, attribute: str) -> Any:
        if attribute in ("get", "keys", "values", "items", "copy", "pop"):
            self.read.update(dict.keys(self))
        return super().__getattribute__(attribute)

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())


def _called(function: Callable[..., Any], label: str, columns: dict[str, NDArray[Any]]) -> Any:
    count = len(next(iter(dict.values(columns))))
    try:
        holds = np.asarray(function(columns))
    except KeyError as error:
        raise ValueError(f"constraint {label} reads {error}, which is no factor") from error
    except (TypeError, ValueError, AttributeError) as error:
        cause = textwrap.shorten(str(error), 200)
        raise ValueError(
            f"constraint {label} failed on a dict of columns, each an array: {cause}"
        ) from error
    if holds.dtype != bool or holds.shape != (count,):
        raise ValueError(
            f"constraint {label} must return a boolean for each of {count} runs, got "
            f"{holds.dtype} of shape {holds.shape}"
        )
    return holds


def _from_function(
    function: Callable[..., Any], number: int, factors: Sequence[Factor]
) -> Constraint:
    label = f"{number} ({getattr(function, '__name__', type(function).__name__)})"
    runs = Space(factors).from_unit(np.random.default_rng(0).random((_PROBED, len(factors))))
    watched = _Watched(_columns(factors, runs))
    _called(function, label, watched)
    # A function that reads nothing still needs a column to tell the number of runs by.
    names = watched.read or {factors[0].name}
    return Constraint(label, names, functools.partial(_called, function, label))


def checked(given: Any, factors: Sequence[Factor]) -> list[Constraint]:
    is_one = isinstance(given, str) or callable(given)
    items = [given] if is_one else checks.items("constraints", given or (), "texts or functions")
    if len(items) > MAX_CONSTRAINTS:
        raise checks.TooLargeError(
            f"a plan takes at most {MAX_CONSTRAINTS} constraints, got {len(items)}"
        )
    constraints = []
    for number, item in enumerate(items, 1):
        if isinstance(item, str):
            constraints.append(_from_text(item, factors))
        elif callable(item):
            constraints.append(_from_function(item, number, factors))
        else:
            raise TypeError(f"a constraint is text or a function, got {checks.shown(item)}")
    return constraints


def read_by(constraints: Sequence[Constraint], factors: Sequence[Factor]) -> list[Factor]:
    names = set[str]().union(*(constraint.names for constraint in constraints))
    return [factor for factor in factors if factor.name in names]


def _columns(factors: Sequence[Factor], runs: Floats) -> dict[str, NDArray[Any]]:
    return {factor.name: factor.column(runs[:, j]) for j, factor in enumerate(factors)}


def passed(
    constraints: Sequence[Constraint], factors: Sequence[Factor], runs: Floats
) -> NDArray[np.intp]:
    """For each run, how many of the first constraints it meets. Each sees only such runs."""
    counts = np.zeros(len(runs), np.intp)
    alive = np.arange(len(runs))
    for constraint in constraints:
        if not len(alive):
            break
        holds = constraint.test(_columns(factors, runs[alive]))
        alive = alive[np.broadcast_to(holds, alive.shape)]
        counts[alive] += 1
    return counts
