"""What the figures mean, in plain words."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..._base import checks
from .baseline import Baseline
from .dependence import MIRRORED, Dependence, has_few_levels
from .figures import Figures

# Each baseline's name, and the factor by which its discrepancy often differs from its median.
_RIVALS = {"random": ("random points", 1.3), "sobol": ("scrambled Sobol' points", 1.15)}

# Fewer points are too often odd by chance.
_LEAST_POINTS = 5

# The most chance that any column of random points is called uneven, and about that for any pair.
_FALSE_ALARM = 1e-3

_MOST_LISTED = 3


def _ratios(figures: Figures, baselines: dict[str, Baseline]) -> dict[str, dict[str, float]]:
    """For each measure of evenness: the set's over that of each kind, where both are known."""
    result = figures.discrepancy
    by_star, by_l2 = {}, {}
    for kind, one in baselines.items():
        if result is not None and result.exact and "discrepancy" not in one.at_least:
            by_star[kind] = result.value / one.discrepancy
        if figures.centered is not None and one.centered:
            by_l2[kind] = math.sqrt(abs(figures.centered / one.centered))
    return {"star discrepancy": by_star, "L2 discrepancy": by_l2}


def _rank(kind: str, ratio: float) -> str:
    name, margin = _RIVALS[kind]
    if ratio > margin:
        return f"worse than {name}"
    if ratio < 1 / margin:
        return f"better than {name}"
    return f"about as good as {name}"


def _verdict(figures: Figures, baselines: dict[str, Baseline]) -> list[str]:
    """Ranks the set by the measure that is known for most baselines. Intervals do not count."""
    measure, ratios = max(_ratios(figures, baselines).items(), key=lambda item: len(item[1]))
    ranks = [_rank(kind, ratio) for kind, ratio in ratios.items()]
    return [f"By its {measure}, the set is {', and '.join(ranks)}."] if ranks else []


def _uneven(rows: NDArray[np.float64]) -> list[int]:
    """The columns that fail Kolmogorov's test, by the bound of Dvoretzky, Kiefer and Wolfowitz."""
    n, s = rows.shape
    middles = (np.arange(n) + 0.5) / n
    errors = abs(np.sort(np.ascontiguousarray(rows.T)) - middles).max(axis=1) + 0.5 / n
    by_chance = math.sqrt(math.log(2 * s / _FALSE_ALARM) / (2 * n))
    return np.flatnonzero(errors > by_chance).tolist()


def _is_beyond_chance(value: float, n: int, s: int) -> bool:
    """For the worst pair's discrepancy, by the tail of the Brownian sheet (Hogan and Siegmund)."""
    square = n * value**2
    chance = 8 * math.log(2) * square * math.exp(-2 * square)
    return square > 1 and math.comb(s, 2) * chance < _FALSE_ALARM


def _about(names: list[str], one: str, several: str) -> list[str]:
    """A sentence about some columns, if there are any."""
    if len(names) <= 1:
        return [f"Column {name} {one}." for name in names]
    listed = names[:_MOST_LISTED]
    last = f"{len(names) - _MOST_LISTED} more" if len(names) > _MOST_LISTED else listed.pop()
    return [f"Columns {', '.join(listed)} and {last} {several}."]


def _about_copies(copies: dict[int, tuple[int, str]], names: list[str]) -> list[str]:
    sentences = [
        f"Column {names[second]} is {kind} of {names[first]}: their effects cannot be told apart."
        for second, (first, kind) in copies.items()
    ]
    others = [names[second] for second in copies][_MOST_LISTED:]
    return sentences[:_MOST_LISTED] + _about(others, "is a copy too", "are copies too")


def findings(
    rows: NDArray[np.float64],
    columns: Sequence[str],
    figures: Figures,
    dependence: Dependence,
    baselines: dict[str, Baseline],
) -> list[str]:
    """`rows` has some or all of the points."""
    names = [checks.shown(name) for name in columns]
    is_telling = len(rows) >= _LEAST_POINTS
    copies = dependence.copies() if is_telling else {}
    constant = dependence.constant if len(rows) > 1 else []
    not_summed = {*constant, *(j for j, (_, kind) in copies.items() if kind != MIRRORED)}
    summed = [names[j] for j in dependence.summed(not_summed)]
    # Most sets show in their first column that they are not.
    have_few_levels = (has_few_levels(part).all() for part in (rows[:, :1], rows))
    is_factorial = len(constant) < len(names) and all(have_few_levels)

    found = _about(summed, "", "have a constant sum, perhaps with weights, as in a mixture")
    if is_factorial:
        found.append("Every column has only a few levels, as in a factorial design.")
    fills_the_cube = figures.discrepancy is not None and not found
    if fills_the_cube:
        found += _verdict(figures, baselines)
    elif figures.discrepancy is not None:
        found.append("Such runs are not meant to fill the cube, so discrepancies say little here.")
    if figures.repeated_rows:
        verb = "repeats" if figures.repeated_rows == 1 else "repeat"
        found.append(f"{figures.repeated_rows} of the rows {verb} an earlier one.")
    found += _about([names[j] for j in constant], "is constant", "are constant")
    found += _about_copies(copies, names)
    if not (is_telling and fills_the_cube):
        return found

    uneven = [j for j in _uneven(rows) if j not in constant]
    unevenly = "unevenly, as a log scale, a distribution or a few levels would"
    found += _about([names[j] for j in uneven], f"lies {unevenly}", f"lie {unevenly}")

    if figures.pairs:
        worst, result = next(iter(figures.pairs.items()))
        is_explained = worst[1] in copies or not set(worst).isdisjoint(uneven + constant)
        if _is_beyond_chance(result.value, result.n, len(columns)) and not is_explained:
            badly = "cover their square far worse than random points would"
            found += _about([names[j] for j in worst], "", badly)
    return found
