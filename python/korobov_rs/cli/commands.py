"""The commands that draw, evaluate and verify. A function's result, if any, is the exit status."""

from __future__ import annotations

import contextlib
import functools
import math
import warnings
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

import korobov_rs as kr

from .._base import atomic, checks, extras, notes
from .._base.budget import Budget
from . import pictures, shared
from .report import Report, show_all

_EVALUATION = ("method", "workers", "time_limit", "tol", "threshold", "progress")

# The most of its time limit that `certify` spends on the verdict.
_VERDICT_SHARE = 0.8

# With no limit, it goes straight to the exact value up to this dimension.
_SOON_EXACT = 4


def _draw(arguments: Namespace) -> kr.KorobovUnion:
    draw = kr.theorem1 if arguments.theorem == 1 else kr.theorem2
    return draw(
        arguments.m,
        arguments.s,
        modulus=arguments.modulus,
        depth=arguments.depth,
        rng=shared.seed(arguments),
    )


@contextlib.contextmanager
def _executor(address: str | None) -> Iterator[Any]:
    if address is None:
        yield None
        return
    if not address.strip():
        raise ValueError("--scheduler needs an address")
    extras.require("dask", "--scheduler")
    import distributed

    connect: Any = distributed.Client
    with connect(address, timeout=10, set_as_default=False) as client:
        try:
            yield client
        except (distributed.KilledWorker, distributed.CancelledError) as error:
            raise OSError(f"the cluster lost a task: {error}") from None


def _evaluate(arguments: Namespace, given: Any, **instead: Any) -> kr.Discrepancy:
    options = shared.options(arguments, *_EVALUATION, "checkpoint", "checkpoint_interval")
    with _executor(arguments.scheduler) as executor:
        return kr.star_discrepancy(given, executor=executor, **options | instead)


def _intersection(first: kr.Discrepancy, second: kr.Discrepancy) -> kr.Discrepancy:
    """All that two results prove of one set."""
    if first.exact or second.exact:
        return second if second.exact else first
    worst = max(first, second, key=lambda result: result.fraction)
    box = worst.closed, worst.count, worst.corner.tolist()
    return kr.Discrepancy(box, worst.n, worst.lower, min(first.upper, second.upper), False)


def _verdict_first(arguments: Namespace, union: kr.KorobovUnion, bound: float) -> kr.Discrepancy:
    """Decides the theorem's bound, and narrows the interval in the time that is left."""
    limit = arguments.time_limit
    if bound >= 1 or (limit is None and union.s <= _SOON_EXACT):
        return _evaluate(arguments, union)
    budget = Budget(math.inf if limit is None else checks.nonnegative("time_limit", limit))
    options = shared.options(arguments, "method", "workers", "progress")
    seconds = _VERDICT_SHARE * budget.seconds
    verdict = kr.star_discrepancy(union, threshold=bound, time_limit=seconds, **options)
    if limit is None and not verdict.exact:
        word = "proved" if verdict <= bound else "refuted"
        notes.say([f"the theorem's bound is {word} for this set; the exact value may take long"])
    narrowed = _evaluate(arguments, union, time_limit=max(budget.remaining(), 0.0))
    return _intersection(verdict, narrowed)


def certify(arguments: Namespace) -> None:
    shared.require_outputs(arguments.plot, arguments.output)
    if arguments.checkpoint is not None and arguments.seed is None:
        raise ValueError("--checkpoint needs --seed, or the next run would draw other points")
    bounds = [
        kr.theorem_bound(checks.degree(arguments.m), arguments.s, arguments.delta, sharp=sharp)
        for sharp in (False, True)
    ]
    if arguments.time_limit is None:
        checks.union_size(arguments.m, arguments.s)
    union = _draw(arguments)
    result = _verdict_first(arguments, union, bounds[0])
    report = Report()
    report.add_union(union, theorem=arguments.theorem, seed=arguments.seed)
    report.add_result(result, arguments.threshold)
    report.add_bound("theorem's bound", "bound", bounds[0], arguments.delta, result)
    report.add_bound("sharp bound", "sharp", bounds[1], arguments.delta, result)
    shared.deliver_union(arguments, kr.Optimum(union, result), report)


def _write_a_net(arguments: Namespace, net: kr.DigitalNet) -> None:
    """A seed scrambles and shifts it, and puts it in an order with good prefixes."""
    start, stop = checks.rows(arguments.start, arguments.stop, net.shape[0])
    if start == stop or (arguments.format or atomic.kind_of(arguments.output)) == "json":
        raise ValueError("a net is written as one point or more, and as csv, npy or xlsx")
    if arguments.seed is None:
        points = net.points((stop - 1).bit_length())[start:stop]
    else:
        # SciPy is slow to import.
        from korobov_rs.qmc import DigitalEngine

        engine = DigitalEngine(net.s, net=net, rng=arguments.seed)
        points = engine.fast_forward(start).random(stop - start)
    kr.write_points(arguments.output, points, format=arguments.format)


def generate(arguments: Namespace) -> None:
    is_drawn = arguments.source is None
    parameters = [getattr(arguments, name) for name in ("m", "s", "depth", "modulus")]
    is_sound = None not in parameters[:2] if is_drawn else set(parameters) == {None}
    if not is_sound:
        raise ValueError("give either -m and -s, or --from with no other parameters of the union")
    is_fresh = is_drawn and arguments.seed is None
    found = _draw(arguments) if is_drawn else kr.load(arguments.source)
    if isinstance(found, kr.DigitalNet):
        _write_a_net(arguments, found)
        return
    if not isinstance(found, kr.KorobovUnion):
        raise ValueError(f"{arguments.source}: not a korobov-union file or a net, but a design")
    if not is_drawn and arguments.seed is not None:
        raise ValueError("a saved union has its shifts, so give either --seed or --from")
    kr.write_points(arguments.output, found, **shared.options(arguments, "format", "start", "stop"))
    if is_fresh:
        notes.say([f"the seed is {arguments.seed}"])


def _evaluate_each(arguments: Namespace, sets: list[Any]) -> list[kr.Discrepancy]:
    if len(sets) == 1 or arguments.scheduler is not None:
        return [_evaluate(arguments, points) for points in sets]
    return kr.star_discrepancies(sets, **shared.options(arguments, *_EVALUATION))


def _require_matching_flags(arguments: Namespace) -> None:
    if arguments.weights is None:
        if arguments.max_order is not None:
            raise ValueError("--max-order applies to --weights only")
        return
    defaults = dict.fromkeys(("threshold", "checkpoint", "scheduler", "plot"))
    for name, default in (defaults | {"tol": 0, "method": "auto"}).items():
        if getattr(arguments, name) != default:
            raise ValueError(f"--{name} does not go with --weights")


def _report_on_each(
    arguments: Namespace, sets: list[Any], reports: list[Report]
) -> list[kr.Discrepancy]:
    """Fills in the reports, and returns each set's worst box."""
    if arguments.weights is None:
        results = _evaluate_each(arguments, sets)
        for report, result in zip(reports, results, strict=True):
            report.add_result(result, arguments.threshold)
        return results
    options = shared.options(arguments, "max_order", "time_limit", "workers", "progress")
    found = [kr.weighted_star_discrepancy(points, arguments.weights, **options) for points in sets]
    for report, weighted in zip(reports, found, strict=True):
        report.add_weighted(weighted)
    return [weighted.box for weighted in found]


def discrepancy(arguments: Namespace) -> None:
    shared.require_outputs(arguments.plot)
    _require_matching_flags(arguments)
    sets = shared.file_of_points(arguments, arguments.file).sets
    is_list = arguments.sets or len(sets) > 1
    if len(sets) > 1 and (arguments.plot, arguments.checkpoint) != (None, None):
        raise ValueError(f"--plot and --checkpoint take one set, and the file holds {len(sets)}")
    # The reader has said it.
    warnings.simplefilter("ignore", kr.TransposedWarning)
    reports = [Report() for _ in sets]
    for number, report in enumerate(reports if is_list else (), 1):
        report.add("set", f"{number} of {len(sets)}")
    results = _report_on_each(arguments, sets, reports)
    if is_list:
        show_all(reports, arguments.json)
    else:
        reports[0].show(arguments.json)
    pictures.draw_result(arguments.plot, sets[0], results[0])


def study(arguments: Namespace) -> int:
    shared.require_outputs(arguments.plot, arguments.output, is_table=True)
    if arguments.json and arguments.csv:
        raise ValueError("give --json or --csv, not both")
    fresh = arguments.seed is None
    with _executor(arguments.scheduler) as executor:
        find = functools.partial(
            kr.study,
            deltas=arguments.delta,
            rng=shared.seed(arguments),
            executor=executor,
            **shared.options(
                arguments, "m", "s", "kinds", "draws", "time_limit", "workers", "progress"
            ),
        )
        found = shared.until_interrupted(find, "these are the draws so far")
    if fresh:
        notes.say([f"the seed is {arguments.seed}"])
    text = found.to_json() if arguments.json else found.to_csv() if arguments.csv else f"{found}\n"
    shared.save_and_show(arguments.output, found.save, lambda _: print(text, end=""))
    pictures.draw_study(arguments.plot, found)
    return 130 if found.interrupted else 0


def verify(arguments: Namespace) -> int:
    options = shared.options(arguments, "time_limit", "workers", "progress")
    with _executor(arguments.scheduler) as executor:
        verdict = kr.verify(arguments.file, executor=executor, **options)
    report = Report()
    if isinstance(verdict.points, kr.KorobovUnion):
        report.add_union(verdict.points)
    report.add_result(verdict.discrepancy)
    for mismatch in verdict.mismatches:
        report.add("mismatch", mismatch)
    if verdict.verified:
        status, word = 0, "yes"
    elif verdict.mismatches:
        status, word = 1, "no"
    else:
        status, word = 3, "undecided: time ran out"
    report.add("verified", word, verified=verdict.verified, mismatches=verdict.mismatches)
    report.show(arguments.json)
    return status
