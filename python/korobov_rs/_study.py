"""The distribution of the star discrepancy over random draws, beside the bounds."""

from __future__ import annotations

import io
import json
import warnings
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _core
from ._base import atomic, checks
from ._base.progress import Bar
from ._discrepancy import star_discrepancy
from ._evaluate.options import AnyExecutor, is_dask, seconds_for, threads_for
from ._tables import write
from ._unions.union import theorem1, theorem2
from .theory import grid_floor, theorem_bound

if TYPE_CHECKING:
    from collections.abc import Iterable, Iterator

    from ._base.atomic import Path
    from ._evaluate.points import Points

_UNIONS = ("theorem1", "theorem2", "deep")
KINDS = (*_UNIONS, "uniform", "sobol")
DELTAS = (0.5, 0.9, 0.99)
DRAWS = 10
# Past this, the draws of one m would take many hours.
MAX_DEGREE = 17
_QUANTILES = ("min", "q1", "median", "q3", "max")


@dataclass(frozen=True, repr=False)
class Study:
    """The outcome of `study`. Printing it gives a table.

    `rows` has a dict for each m and kind of set: m, n, kind, floor, the draws' `lower` and `upper`
    ends, whether all are `exact`, and min, q1, median, q3 and max of the lower ends.

    `coverage` has a dict for each m, kind and delta: the `bound` and the `sharp` bound, and the
    share of draws proved to lie under each, as `under_bound` and `under_sharp`.
    """

    s: int
    draws: int
    rows: list[dict[str, Any]]
    coverage: list[dict[str, Any]]

    def to_json(self) -> str:
        """`s`, `draws`, `rows` and `coverage` as one JSON object.

        Examples
        --------
        >>> import json
        >>> import korobov_rs as kr
        >>> json.loads(kr.study(2, 2, draws=3, rng=1).to_json())["rows"][0]["n"]
        16
        """
        return json.dumps(asdict(self)) + "\n"

    def to_csv(self) -> str:
        """A line for each m, kind and delta.

        Examples
        --------
        >>> import korobov_rs as kr
        >>> kr.study(2, 2, draws=3, rng=1).to_csv().splitlines()[1]
        '2,2,16,theorem1,3,True,...'
        """
        import csv

        text = io.StringIO()
        csv.writer(text, lineterminator="\n").writerows(_table_of(self))
        return text.getvalue()

    def save(self, path: Path) -> None:
        """Write the study, in the form that the ending of the name asks for.

        Parameters
        ----------
        path
            ".json" gets `to_json`, ".xlsx" a workbook, and any other `to_csv`.

        Examples
        --------
        >>> import korobov_rs as kr
        >>> kr.study(2, 2, draws=3, rng=1).save("study.csv")
        """
        kind = atomic.kind_of(atomic.checked("path", path))
        if kind == "xlsx":
            content = write.rendered(_table_of(self), kind, [])
        else:
            content = (self.to_json() if kind == "json" else self.to_csv()).encode()
        with atomic.writing(path) as file:
            file.write(content)

    def __repr__(self) -> str:
        lines = [f"Star discrepancy in {self.s} dimensions, {self.draws} draws of each set", ""]
        lines.append(
            f"{'m':>3} {'n':>9}  {'set':9}"
            + "".join(f"{name:>11}" for name in (*_QUANTILES, "floor"))
        )
        for row in self.rows:
            on_grid = row["kind"].startswith("theorem")
            numbers = "".join(
                f"{row[name]:11.4g}" for name in (*_QUANTILES, "floor")[: 5 + on_grid]
            )
            lines.append(
                f"{row['m']:3} {row['n']:9}  {row['kind']:9}{numbers}"
                + "  (lower ends: not exact)" * (not row["exact"])
            )
        lines += [
            "",
            "Share of draws under the bound / the sharp bound; * marks a bound above 1, "
            "which says nothing",
            "",
        ]
        lines.append(
            f"{'m':>3} {'delta':>6} {'bound':>10} {'sharp':>10} "
            + "".join(f"{kind:>13}" for kind in _UNIONS)
        )
        groups: dict[tuple[int, float], list[dict[str, Any]]] = {}
        for entry in self.coverage:
            groups.setdefault((entry["m"], entry["delta"]), []).append(entry)
        for (m, delta), entries in groups.items():
            bounds = "".join(
                f"{entries[0][name]:10.4g}{'*' if entries[0][name] > 1 else ' '}"
                for name in ("bound", "sharp")
            )
            shares = "".join(
                f"{entry['under_bound']:8.2f}/{entry['under_sharp']:.2f}" for entry in entries[:3]
            )
            lines.append(f"{m:3} {delta:6g} {bounds}{shares}")
        return "\n".join(lines)


def _measure(
    m: int, s: int, kind: str, seed: list[int], workers: int | None, time_limit: float | None
) -> tuple[float, float, bool]:
    rng = np.random.default_rng(seed)
    points: Points
    if kind == "sobol":
        from scipy.stats import qmc

        points = qmc.Sobol(s, rng=rng).random_base2(2 * m)
    elif kind == "uniform":
        points = rng.random((4**m, s))
    else:
        draw = theorem1 if kind == "theorem1" else theorem2
        points = draw(m, s, depth=checks.MAX_DEPTH if kind == "deep" else m, rng=rng)
    result = star_discrepancy(points, workers=workers, time_limit=time_limit, progress=False)
    return result.lower, result.upper, result.exact


def _measure_all(jobs: list[tuple[Any, ...]], executor: Any) -> Iterator[tuple[float, float, bool]]:
    if executor is None:
        yield from (_measure(*job) for job in jobs)
        return
    extra = {"pure": False} if is_dask(executor) else {}
    futures = [executor.submit(_measure, *job, **extra) for job in jobs]
    try:
        yield from (future.result() for future in futures)
    finally:
        for future in futures:
            future.cancel()


def _groups(degrees: list[int], s: int) -> list[tuple[int, str]]:
    """Each m with each kind of set. Only unions can be evaluated without storing their points."""
    kinds: tuple[str, ...] = KINDS
    groups: list[tuple[int, str]] = []
    for m in degrees:
        if kinds != _UNIONS:
            try:
                _core.admit(4**m, s)
                _core.require_memory(100.0 * s * 4**m, f"storing 4^{m} points", "lower m or s")
            except MemoryError as error:
                if s > _core.MAX_STREAMED_DIMENSION:
                    raise
                message = f"uniform and Sobol' points are left out from m = {m} on: {error}"
                warnings.warn(message, RuntimeWarning, stacklevel=3)
                kinds = _UNIONS
        groups += [(m, kind) for kind in kinds]
    return groups


def _degrees(m: Any) -> list[int]:
    try:
        each = iter(m)
    except TypeError:
        return [checks.degree(m)]
    return sorted({checks.degree(one) for one in each})


def study(
    m: int | Iterable[int],
    s: int,
    *,
    draws: int = DRAWS,
    deltas: Iterable[float] = DELTAS,
    rng: checks.Seed = None,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: bool | None = None,
    executor: AnyExecutor | None = None,
) -> Study:
    """Evaluate random sets of 4^m points, for each m and each kind of set.

    The kinds are "theorem1", "theorem2", "deep" (Theorem 2 with shifts of depth 53), "uniform" and
    scrambled "sobol". The last two are left out, with a warning, where they are too large to store.

    Parameters
    ----------
    m, s
        One degree or several, and the dimension.
    draws
        The sets of each kind and size.
    deltas
        The probabilities of success at which the bounds are set beside the draws.
    rng
        A seed or a NumPy Generator.
    time_limit, workers, progress, executor
        As for `star_discrepancy`, for each evaluation. An executor gives the same result.

    Examples
    --------
    >>> import korobov_rs as kr
    >>> [row["kind"] for row in kr.study(3, 2, draws=3, rng=1).rows]
    ['theorem1', 'theorem2', 'deep', 'uniform', 'sobol']
    """
    s, draws = checks.dimension(s), checks.integer("draws", draws, 1, 100_000)
    degrees = _degrees(m)
    deltas = checks.items("deltas", deltas, "probabilities")
    levels = list(dict.fromkeys(checks.probability("delta", delta) for delta in deltas))
    if not degrees or not levels:
        raise ValueError(f"{'deltas' if degrees else 'the range of m'} is empty")
    if degrees[-1] > MAX_DEGREE:
        raise checks.TooLargeError(
            "a study stores sets of up to 2^30 coordinates, and takes unions up to "
            f"m = {MAX_DEGREE}; lower m, or evaluate single unions"
        )
    _core.admit_union(degrees[-1], s)
    threads, limit = threads_for(workers, executor), seconds_for(time_limit)
    seed = int(checks.generator(rng).integers(1 << 63))

    groups = _groups(degrees, s)
    jobs = [
        (one, s, kind, [seed, one, KINDS.index(kind), i], threads, limit)
        for one, kind in groups
        for i in range(draws)
    ]
    results = []
    with Bar(progress) as bar:
        for result, job in zip(_measure_all(jobs, executor), jobs, strict=True):
            results.append(result)
            bar.show(len(results) / len(jobs), f"m = {job[0]}, {job[2]}")

    rows, coverage = [], []
    for i, (one, kind) in enumerate(groups):
        lower, upper, exact = map(list, zip(*results[i * draws : (i + 1) * draws], strict=True))
        row = {
            "m": one,
            "n": 4**one,
            "kind": kind,
            "floor": grid_floor(one, s),
            "lower": lower,
            "upper": upper,
            "exact": all(exact),
        }
        rows.append(
            row
            | dict(zip(_QUANTILES, np.quantile(lower, np.linspace(0, 1, 5)).tolist(), strict=True))
        )
        for delta in levels:
            bounds = {
                "bound": theorem_bound(one, s, delta),
                "sharp": theorem_bound(one, s, delta, sharp=True),
            }
            shares = {
                f"under_{name}": sum(end <= bound for end in upper) / draws
                for name, bound in bounds.items()
            }
            coverage.append({"m": one, "kind": kind, "delta": delta} | bounds | shares)
    return Study(s, draws, rows, coverage)


def _table_of(found: Study) -> list[list[Any]]:
    """A header, and a row for each m, kind and delta."""
    names = ["s", "m", "n", "kind", "draws", "exact", *_QUANTILES, "floor"]
    names += ["delta", "bound", "sharp", "under_bound", "under_sharp"]
    rows = {(row["m"], row["kind"]): row for row in found.rows}
    table: list[list[Any]] = [names]
    for entry in found.coverage:
        fields = {"s": found.s, "draws": found.draws} | rows[entry["m"], entry["kind"]] | entry
        table.append([fields.get(name) for name in names])
    return table
