"""`korobov net`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import korobov_rs as kr

from . import flags, writing

SUMMARY = "construct a digital net for integration"


def add_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    flags.rule(parser, "default: a mixture of equal and falling ones")
    add("--extensible", action="store_true", help="make the first 2^k points good for every k")
    flags.seed(parser)
    flags.searching(parser)
    add("-o", "--output", metavar="FILE", help="save it as .json, or else as LDData's dnet")


def run(arguments: Namespace) -> None:
    writing.construct(arguments, kr.digital_net, "extensible")
