"""The pictures of `--plot`."""

from __future__ import annotations

import os
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import korobov_rs as kr

from .._base import atomic, extras

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PICTURES = ("png", "svg", "pdf", "jpg", "jpeg")


def _ending(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()


def require_drawable(path: str) -> None:
    if _ending(path) not in _PICTURES:
        raise ValueError(f"--plot needs a file ending in {', '.join(_PICTURES)}, got {path!r}")
    extras.require("plot", "--plot")
    atomic.require_writable(path)


def draw(path: str | None, inches: tuple[float, float], paint: Callable[[Figure], object]) -> None:
    if path is None:
        return
    from matplotlib.figure import Figure

    figure = Figure(figsize=inches, dpi=130, layout="constrained")
    paint(figure)
    with atomic.writing(path) as file:
        figure.savefig(file, format=_ending(path))


def draw_result(path: str | None, points: Any, result: kr.Discrepancy) -> None:
    def paint(figure: Figure) -> None:
        kr.plot.worst_box(points, result, ax=figure.add_subplot(1, 2, 1))
        kr.plot.local_map(points, result, ax=figure.add_subplot(1, 2, 2))

    draw(path, (10.5, 5.4), paint)
