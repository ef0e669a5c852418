"""From the words of a command line to its command and its arguments."""

from __future__ import annotations

import argparse
import functools
import re
from collections.abc import Sequence
from typing import NoReturn

import korobov_rs as kr

from . import (
    assess,
    certify,
    design,
    discrepancy,
    generate,
    lattice,
    net,
    optimize,
    plan,
    select,
    study,
    verify,
)

_COMMANDS = (
    certify,
    generate,
    discrepancy,
    assess,
    design,
    plan,
    select,
    optimize,
    lattice,
    net,
    study,
    verify,
)

# The options whose value may be a list of numbers, or a number in any form.
_NUMERIC = (
    "--lower",
    "--upper",
    "--delta",
    "--epsilon",
    "--threshold",
    "--tol",
    "--time-limit",
    "--weights",
    "--order-weights",
    "--decay",
    "--alpha",
)
_NEGATIVE = re.compile(r"-(?:[0-9.]|inf|nan)", re.IGNORECASE)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see {self.prog} --help)")


def _joined(words: Sequence[str]) -> list[str]:
    """Ties a value such as -1,-1 to its option, or argparse would take it for another option."""
    tied: list[str] = []
    for word in words:
        option = tied[-1] if tied else ""
        is_number = option in _NUMERIC and _NEGATIVE.match(word)
        if is_number or (option == "--constraint" and not word.startswith("--")):
            tied[-1] += f"={word}"
        else:
            tied.append(word)
    return tied


@functools.cache
def build() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="korobov",
        description="Exact star discrepancy, designs that keep it low, and Korobov lattices.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"korobov-rs {kr.__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    for module in _COMMANDS:
        name, summary = module.__name__.rpartition(".")[2], module.SUMMARY
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        module.add_flags(command)
        command.set_defaults(run=module.run)
    return parser


def parse(words: Sequence[str]) -> argparse.Namespace:
    arguments, others = build().parse_known_args(_joined(words))
    # argparse takes only one run of factors, and options may stand between them.
    if arguments.command == "plan" and not any(word.startswith("-") for word in others):
        arguments.words = [*arguments.words, *others]
    elif others:
        build().error(f"unrecognized arguments: {' '.join(others)}")
    return arguments
