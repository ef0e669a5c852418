"""The pictures of `--plot`."""

from __future__ import annotations

import os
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


def _figure(width: float, height: float) -> Figure:
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), dpi=130, layout="constrained")


def _save(figure: Figure, path: str) -> None:
    with atomic.writing(path) as file:
        figure.savefig(file, format=_ending(path))


def draw_result(path: str | None, points: Any, result: kr.Discrepancy) -> None:
    if path is not None:
        figure = _figure(10.5, 5.4)
        kr.plot.worst_box(points, result, ax=figure.add_subplot(1, 2, 1))
        kr.plot.local_map(points, result, ax=figure.add_subplot(1, 2, 2))
        _save(figure, path)


def draw_plan(path: str | None, runs: kr.Plan) -> None:
    if path is not None:
        figure = _figure(6, 6)
        kr.plot.plan(runs, figure=figure)
        _save(figure, path)


def draw_assessment(path: str | None, report: kr.Assessment) -> None:
    if path is not None:
        figure = _figure(7.2, 6.2)
        kr.plot.projections(report, ax=figure.add_subplot())
        _save(figure, path)


def draw_study(path: str | None, found: kr.Study) -> None:
    if path is not None:
        figure = _figure(8, 4.6)
        kr.plot.study(found, ax=figure.add_subplot())
        _save(figure, path)
