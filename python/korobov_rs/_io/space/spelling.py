"""Factors as the command line and a file of factors write them, such as `rate=1e-5:0.1:log`."""

from __future__ import annotations

import csv
import math
import pathlib
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

from ..._base import checks, document, source
from ..._base.atomic import Path
from .factors import mistake

_WHOLE = re.compile(r"[-+]?(?:0|[1-9][0-9]{0,30})")
_REAL = re.compile(r"[-+]?(?:(?:0|[1-9][0-9]*)(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_INTEGERS = re.compile(r"([-+]?[0-9]{1,30})\s*\.\.\s*([-+]?[0-9]{1,30})(?:\s*:\s*([0-9]{1,30}))?")
# Text that was most likely meant as a range or a distribution.
_MISTYPED = re.compile(r".*(?::|\.\.).*|[0-9.]+ ?- ?[0-9.]+|[(\[].*|.*[)\]]")
_DASHED = re.compile(rf"({_REAL.pattern})\s*(?:[-\u2013~]|to)\s*({_REAL.pattern})")
_SEPARATED = re.compile(r"\s*[;|]\s*|\s+")
_MOST_STEPS = 1 << 16
_LARGEST_EXPONENT = 700
_FORMS = (
    "0:1, 1e-5:0.1:log, 0:1:0.1, 1..8, 1..7:2, a,b,c, uniform:LOW:HIGH, normal:MEAN:SD, "
    "lognormal:MU:SIGMA, triangular:LOW:MODE:HIGH or a constant"
)


def _frozen(family: str, *shapes: float, **options: float) -> Any:
    """A distribution of SciPy, which is slow to import."""
    from scipy import stats

    return getattr(stats, family)(*shapes, **options)


def _distribution(name: str, kind: str, parameters: list[float]) -> Any:
    match kind, parameters:
        case "uniform", [low, high]:
            return low, high
        case "normal" | "lognormal", [mean, deviation]:
            if deviation <= 0:
                raise mistake(name, f"its standard deviation must be positive, got {deviation:g}")
            if kind == "normal":
                return _frozen("norm", mean, deviation)
            if abs(mean) > _LARGEST_EXPONENT:
                raise mistake(name, f"its median, e to the {mean:g}, is past the range of floats")
            return _frozen("lognorm", deviation, scale=math.exp(mean))
        case "triangular", [low, mode, high]:
            if not low <= mode <= high or low == high:
                raise mistake(name, "triangular:LOW:MODE:HIGH needs its numbers in rising order")
            width = high - low
            return _frozen("triang", (mode - low) / width, loc=low, scale=width)
    return None


def _stepped(name: str, words: list[str]) -> Any:
    """The levels from a lower bound up to an upper one. Each is the decimal that it should be."""
    if not all(abs(Decimal(word).adjusted()) < 300 for word in words):
        raise mistake(name, "its bounds and its step must lie between 1e-300 and 1e300 in size")
    low, high, step = (Fraction(Decimal(word)) for word in words)
    if not 0 < step <= high - low:
        raise mistake(name, "LOW:HIGH:STEP needs a step above 0 that fits between its bounds")
    if all(map(_WHOLE.fullmatch, words)):
        return range(int(low), int(high) + 1, int(step))
    count = (high - low) // step + 1
    if count > _MOST_STEPS:
        raise mistake(name, f"its step gives more than {_MOST_STEPS} levels; leave the step out")
    return [float(low + i * step) for i in range(count)]


def _intended(word: str) -> str | None:
    """How to write what a word was most likely meant as, unless it is plain text."""
    if _REAL.fullmatch(word):
        return None
    if ends := _DASHED.fullmatch(word):
        return f"{ends[1]}:{ends[2]} for a range"
    parts = _SEPARATED.split(word.strip(";|"))
    if len(parts) > 1 and all(map(_REAL.fullmatch, parts)):
        return f"{','.join(parts[:8])}{',...' * (len(parts) > 8)} for levels"
    return _FORMS if _MISTYPED.fullmatch(word) else None


def _with_colons(name: str, text: str) -> Any:
    """A range or a distribution, if the text is one."""
    first, *rest = parts = [part.strip() for part in text.split(":")]
    if rest and all(map(_REAL.fullmatch, rest)) and not _REAL.fullmatch(first):
        return _distribution(name, first.lower(), list(map(float, rest)))
    if len(parts) == 3 and all(map(_REAL.fullmatch, parts)):
        return _stepped(name, parts)
    if rest and all(map(_REAL.fullmatch, parts[:2])) and parts[2:] in ([], ["log"]):
        return float(parts[0]), float(parts[1]), *parts[2:]
    return None


def _level(name: str, word: str, whole: str) -> bool | int | float | str:
    """One word of the `whole` list."""
    if f'"{word}"' in whole:
        return word
    if (intended := _intended(word)) is not None:
        advice = f'write {intended}, and put text in "quotes"'
        raise mistake(name, f"cannot read {checks.shown(whole)}; {advice}")
    if word.lower() in ("true", "false"):
        return word.lower() == "true"
    if _WHOLE.fullmatch(word):
        return int(word)
    return float(word) if _REAL.fullmatch(word) else word


def _factor(name: str, text: str) -> Any:
    if ends := _INTEGERS.fullmatch(text):
        first, last = int(ends[1]), int(ends[2])
        if first > last:
            raise mistake(name, f"its lower bound, {first}, must be below its upper, {last}")
        return range(first, last + 1) if ends[3] is None else _stepped(name, list(ends.groups()))
    if (real := _with_colons(name, text)) is not None:
        return real
    try:
        words = next(csv.reader([text], skipinitialspace=True))
    except csv.Error as error:
        raise mistake(name, f"cannot read its levels: {error}") from None
    levels = [_level(name, word.strip(), text) for word in words]
    return levels[0] if len(levels) == 1 else levels


def _lines_of(path: Path) -> list[str]:
    """The lines of a file of factors that are neither blank nor comments."""
    with document.reading(path):
        lines = [line.strip() for line in source.decode(source.read_bytes(path)).split("\n")]
    return [line for line in lines if line and not line.startswith("#")]


def factors_of(given: Path | list[Path]) -> dict[str, Any]:
    """The dict for a file of factors, or for a list of such lines and `os.PathLike` files."""
    lines: list[str] = []
    for item in given if isinstance(given, list) else [pathlib.PurePath(given)]:
        lines += [item] if isinstance(item, str) else _lines_of(item)
    factors: dict[str, Any] = {}
    for line in lines:
        name, equals, text = (part.strip() for part in line.partition("="))
        if not equals:
            raise ValueError(f"a factor is written NAME=VALUES, got {checks.shown(line)}")
        if name in factors:
            raise mistake(name, "the name is there twice")
        factors[name] = _factor(name, text)
    return factors
