"""`korobov lattice`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

import korobov_rs as kr

from . import flags, values, writing

SUMMARY = "construct a polynomial lattice rule"


def add_flags(parser: ArgumentParser) -> None:
    add = parser.add_argument
    flags.rule(parser, "default: 1/s")
    add("--method", choices=("cbc", "korobov", "star"), default="cbc", help="default: cbc")
    add("--order-weights", type=values.ratios, help="further factors for subsets of 1, 2, ... axes")
    add("--alpha", type=float, default=2.0, help="the smoothness, above 1 (default: 2)")
    flags.modulus(parser)
    add("--seed", type=values.seed, help="for what is left at random if the time runs out")
    add("--iterations", type=int, help="a budget of 256 generators each")
    flags.running(
        parser, "default: none for cbc, else 10 unless --iterations is given", scheduler=False
    )
    add("-o", "--output", metavar="FILE", help="save it as .json, or else as LDData's plattice")


def run(arguments: Namespace) -> None:
    writing.construct(
        arguments, kr.polynomial_lattice, "order_weights", "alpha", "method", "modulus"
    )
