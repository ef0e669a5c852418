"""`korobov generate`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import korobov_rs as kr

from .._base import atomic, checks, notes
from . import flags, shared

SUMMARY = "write the points of a union or a net"


def add_flags(parser: ArgumentParser) -> None:
    flags.family(parser, 2, None, required=False)
    add = parser.add_argument
    add(
        "--from",
        dest="source",
        metavar="FILE",
        help="a saved union, or a net, which --seed scrambles; instead of -m and -s",
    )
    add("--start", type=int, default=0, help="the first point, counting from 0")
    add("--stop", type=int, help="the point to stop before")
    add("-o", "--output", metavar="FILE", default="-", help="default: standard output")
    add(
        "--format",
        choices=("csv", "npy", "xlsx", "json"),
        help="json saves the parameters (default: by the file's ending, else csv)",
    )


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


def run(arguments: Namespace) -> None:
    is_drawn = arguments.source is None
    parameters = [getattr(arguments, name) for name in ("m", "s", "depth", "modulus")]
    is_sound = None not in parameters[:2] if is_drawn else set(parameters) == {None}
    if not is_sound:
        raise ValueError("give either -m and -s, or --from with no other parameters of the union")
    is_fresh = is_drawn and arguments.seed is None
    found = shared.draw(arguments) if is_drawn else kr.load(arguments.source)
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
