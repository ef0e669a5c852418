"""The values of flags, from their text."""

from __future__ import annotations

import argparse
import re
from fractions import Fraction


def degrees(text: str) -> range:
    if not (match := re.fullmatch(r"([0-9]{1,4})(?::([0-9]{1,4}))?", text)):
        raise argparse.ArgumentTypeError(f"expected a number or a range such as 2:8, got {text!r}")
    return range(int(match[1]), int(match[2] or match[1]) + 1)


def dimensions(text: str) -> int | list[int]:
    listed = [s for part in text.split(",") for s in degrees(part)]
    return listed[0] if text.isdigit() else listed


def numbers(text: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"expected numbers with commas between, got {text!r}"
        ) from None


def ratio(text: str) -> float | Fraction:
    try:
        return Fraction(text) if "/" in text else float(text)
    except (ValueError, ZeroDivisionError):
        raise argparse.ArgumentTypeError(
            f"expected a number such as 0.25 or 1/3, got {text!r}"
        ) from None


def ratios(text: str) -> list[float]:
    return [float(ratio(part)) for part in text.split(",")]


def columns(text: str) -> list[int | str]:
    chosen: list[int | str] = []
    for part in text.split(","):
        if not (match := re.fullmatch(r"([0-9]{1,7})(?:-([0-9]{1,7}))?", part.strip())):
            chosen.append(part.strip())
        elif not 0 < int(match[1]) <= int(match[2] or match[1]):
            raise argparse.ArgumentTypeError(f"numbers count up from 1, got {part!r}")
        else:
            chosen.extend(range(int(match[1]) - 1, int(match[2] or match[1])))
    return chosen


def rows(text: str) -> list[int]:
    chosen = columns(text)
    if not all(isinstance(row, int) for row in chosen):
        raise argparse.ArgumentTypeError(f"expected rows such as 1,4-7, got {text!r}")
    return [int(row) for row in chosen]


def seed(text: str) -> int:
    if not (text.isascii() and text.isdigit()):
        raise argparse.ArgumentTypeError(f"expected a whole number of at least 0, got {text!r}")
    return int(text)
