"""Constraints, from text or from a function."""

from __future__ import annotations

import functools
import textwrap
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from ..._base.display import listed
from ..._io.space.factors import Factor, Floats
from ..._io.space.runs import outside_the_ranges, roundings_of
from ..._io.space.space import Space
from . import grammar, linear, tree
from .linear import Linear
from .tree import Evaluation, Node

MAX_CONSTRAINTS = 256

# The runs on which a function shows which factors it reads.
_PROBED = 64

# A sum below this may have lost its terms to underflow.
_TINY = 1e-290


class Constraint(NamedTuple):
    # How a message names it.
    label: str
    # The factors that it reads.
    names: set[str]
    test: Callable[[Evaluation], Any]
    # For text: its tree without negations, and the linear comparisons that every run must meet.
    root: Node | None = None
    linear: Sequence[Linear] = ()
    # Whether those are all that it says.
    is_linear: bool = False


def refusal(label: str, node: Node, problem: str) -> ValueError:
    return ValueError(f"constraint {label}, at character {node.position}: {problem}")


def _is_stepped(root: Node) -> bool:
    """Whether it counts or rounds, so that an equality may hold on a whole region."""
    nodes = list(tree.nodes(root))
    is_rounded = any(node.kind == "product" and "//" in node.value for node in nodes)
    return is_rounded or any(node.kind == "count" for node in nodes)


def is_flat(node: Node, signs: Sequence[str] = ("==",)) -> bool:
    """Whether it is an equality of real factors, which no random run would meet."""
    is_equality = node.kind == "compare" and node.value in signs
    return is_equality and tree.has_reals(node) and not _is_stepped(node)


def _inequalities_hold(root: Node, inequalities: Sequence[Linear], runs: Evaluation) -> Any:
    """Tests a constraint of linear inequalities alone. Its slow tree decides only close runs."""
    count = len(next(iter(runs.columns.values())))
    is_met, is_broken = np.ones(count, bool), np.zeros(count, bool)
    for form, _, _ in inequalities:
        total = np.full(count, float(form.get(None, 0)))
        size = abs(total)
        with np.errstate(all="ignore"):
            for name in (name for name in form if name is not None):
                term = float(form[name]) * runs.columns[name].astype(np.float64)
                total, size = total + term, size + abs(term)
        is_met &= total < -tree.CLEAR * size - _TINY
        is_broken |= total > tree.CLEAR * size + _TINY
    close = np.flatnonzero(~is_met & ~is_broken)
    if len(close):
        columns = {name: column[close] for name, column in runs.columns.items()}
        is_met[close] = tree.holds(root, Evaluation(columns))
    return is_met


def _from_text(text: str, factors: Sequence[Factor]) -> Constraint:
    label = repr(text if len(text) <= 100 else f"{text[:60]} ... {text[-30:]}")
    root = linear.without_negations(grammar.parse(text, label, factors))
    required = [linear.linear(comparison) for comparison in linear.always_required(root)]
    found = [one for one in required if one is not None]
    leaves = [node for node in tree.nodes(root) if node.kind in tree.CONDITIONS]
    is_linear = len(found) == sum(node.kind != "and" for node in leaves)
    names, test = tree.names(root), functools.partial(tree.holds, root)
    if is_linear and names and all(one.sign != "==" for one in found):
        test = functools.partial(_inequalities_hold, root, found)
    return Constraint(label, names, test, root, found, is_linear)


def _require_servable(constraint: Constraint) -> None:
    """Refuses an equality of real factors that cannot be solved for one of them."""
    for node in () if constraint.root is None else tree.nodes(constraint.root):
        if is_flat(node) and linear.linear(node) is None:
            problem = "must be linear; allow a range, as in 0.99 <= a * b <= 1.01"
            raise refusal(constraint.label, node, f"an equality of real factors {problem}")
        counted = tree.nodes(node) if node.kind == "count" else ()
        for equality in (one for one in counted if is_flat(one, ("==", "!="))):
            problem = "cannot be counted; add a factor with levels that says when it holds"
            raise refusal(constraint.label, equality, f"an equality of real factors {problem}")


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
    watched = _Watched(columns_of(factors, runs))
    _called(function, label, watched)
    # A function that reads nothing still needs a column to tell the number of runs by.
    names = watched.read or {factors[0].name}
    return Constraint(label, names, lambda runs: _called(function, label, dict(runs.columns)))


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
            _require_servable(constraints[-1])
        elif callable(item):
            constraints.append(_from_function(item, number, factors))
        else:
            raise TypeError(f"a constraint is text or a function, got {checks.shown(item)}")
    return constraints


def read_by(constraints: Sequence[Constraint], factors: Sequence[Factor]) -> list[Factor]:
    names = set[str]().union(*(constraint.names for constraint in constraints))
    return [factor for factor in factors if factor.name in names]


def columns_of(factors: Sequence[Factor], runs: Floats) -> dict[str, NDArray[Any]]:
    return {factor.name: factor.column(runs[:, j]) for j, factor in enumerate(factors)}


def _allowances(root: Node | None, roundings: Mapping[str, Floats]) -> dict[int, Any]:
    """For each linear equality: how far the roundings of its factors may have moved its sides."""
    allowances = {}
    for node in () if root is None or not roundings else tree.nodes(root):
        if is_flat(node) and (equality := linear.linear(node)) is not None:
            weights = {name: abs(float(equality.form.get(name, 0))) for name in roundings}
            terms = [weight * roundings[name] for name, weight in weights.items()]
            allowances[node.position] = np.sum(terms, axis=0)
    return allowances


def passed(
    constraints: Sequence[Constraint],
    factors: Sequence[Factor],
    runs: Floats,
    *,
    is_strict: bool = False,
    roundings: Floats | None = None,
) -> NDArray[np.intp]:
    """For each run, how many of the first constraints it meets. Each sees only such runs.

    With `is_strict`, no rounding decides an inequality, however it is written. With `roundings`,
    each value may lie that far from one that meets the equalities.
    """
    counts = np.zeros(len(runs), np.intp)
    alive = np.arange(len(runs))
    for constraint in constraints:
        if not len(alive):
            break
        is_text = constraint.root is not None
        read = [j for j, one in enumerate(factors) if one.name in constraint.names or not is_text]
        columns = {factors[j].name: factors[j].column(runs[alive, j]) for j in read}
        slacks = {} if roundings is None else {factors[j].name: roundings[alive, j] for j in read}
        # Floats are sound for a sum, since close ones are worked out again.
        is_slow = is_strict and not constraint.is_linear
        holds = constraint.test(Evaluation(columns, is_slow, _allowances(constraint.root, slacks)))
        alive = alive[np.broadcast_to(holds, alive.shape)]
        counts[alive] += 1
    return counts


def inside(
    constraints: Sequence[Constraint], space: Space, values: Floats
) -> tuple[NDArray[np.bool_], list[tuple[str, str]]]:
    """Whether each of the user's runs is inside, and in words the others and what they break."""
    found = list(outside_the_ranges(space, values))
    is_inside = np.ones(len(values), bool)
    for indices, _ in found:
        is_inside[indices] = False
    indices = np.flatnonzero(is_inside)
    roundings = roundings_of(space, values[indices]) if constraints else None
    counts = passed(constraints, space, values[indices], roundings=roundings)
    for number in np.unique(counts[counts < len(constraints)]).tolist():
        found.append((indices[counts == number], f"constraint {constraints[number].label}"))
    is_inside[indices] = counts == len(constraints)
    return is_inside, [(listed("run", runs + 1), cause) for runs, cause in found]
