"""Checks on arguments. Each returns the value in its plain form, or names what is wrong."""

from __future__ import annotations

import itertools
import math
import numbers
import operator
import os
import reprlib
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from .. import _core

if TYPE_CHECKING:
    Seed: TypeAlias = (
        int | np.random.Generator | np.random.SeedSequence | np.random.BitGenerator | None
    )

MAX_DEGREE = 32
MAX_DEPTH = 53
MAX_DIMENSION = 1 << 16
MAX_WORKERS = 1024

_SEQUENCES = (list, tuple, range)


class TooLargeError(MemoryError, ValueError):
    """A request is past a size limit or the free memory. Nothing was allocated for it."""


def shown(value: object) -> str:
    """A value as it appears in a message: short, and on one line."""
    if isinstance(value, int) and value.bit_length() > 128:
        return f"a number of {value.bit_length()} bits"
    return " ".join(reprlib.repr(value).split())


def integer(name: str, value: Any, least: int | None = None, most: int | None = None) -> int:
    # Asking an abstract class is slow.
    if type(value) is not int and (
        isinstance(value, bool | np.bool_) or not isinstance(value, numbers.Integral)
    ):
        raise TypeError(f"{name} must be an integer, got {shown(value)}")
    number = operator.index(value)
    if (least is not None and number < least) or (most is not None and number > most):
        limits = f"at least {least}" if most is None else f"from {least} to {most}"
        raise ValueError(f"{name} must be {limits}, got {shown(number)}")
    return number


def real(name: str, value: Any) -> float:
    if type(value) not in (int, float) and (
        isinstance(value, bool) or not isinstance(value, numbers.Real)
    ):
        raise TypeError(f"{name} must be a number, got {shown(value)}")
    try:
        number = float(value)
    except OverflowError:
        raise ValueError(f"{name} is too large: {shown(value)}") from None
    if math.isnan(number):
        raise ValueError(f"{name} must be a number, got NaN")
    return number


def nonnegative(name: str, value: Any) -> float:
    number = real(name, value)
    if number < 0:
        raise ValueError(f"{name} must not be negative, got {number}")
    return number


def positive(name: str, value: Any) -> float:
    number = real(name, value)
    if number <= 0:
        raise ValueError(f"{name} must be positive, got {number}")
    return number


def probability(name: str, value: Any) -> float:
    number = real(name, value)
    if not 0 < number < 1:
        raise ValueError(f"{name} must lie strictly between 0 and 1, got {number}")
    return number


def items(name: str, value: Any, what: str, most: int = 1 << 24) -> list[Any]:
    try:
        each = None if isinstance(value, str | bytes) else iter(value)
    except TypeError:
        each = None
    if each is None:
        raise TypeError(f"{name} must be a list of {what}, got {shown(value)}")
    listed = list(itertools.islice(each, most + 1))
    if len(listed) > most:
        raise TooLargeError(f"{name} has more than {most} {what}")
    return listed


def indices(name: str, value: Any, count: int) -> NDArray[np.intp]:
    """Some of `count` rows, each once and in rising order."""
    rows = [integer(f"a row of {name}", row, 0, count - 1) for row in items(name, value, "rows")]
    return np.unique(np.array(rows, np.intp))


def choice(name: str, value: Any, known: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in known:
        *others, last = (f'"{one}"' for one in known)
        raise ValueError(f"{name} must be {', '.join(others)} or {last}, got {shown(value)}")
    return value


def degree(m: Any) -> int:
    return integer("m", m, 1, MAX_DEGREE)


def dimension(s: Any) -> int:
    return integer("s", s, 1, MAX_DIMENSION)


def union_size(m: int, s: int) -> None:
    """Refuses a union that cannot be evaluated, before it is drawn."""
    _core.admit_union(m, s)


def depth(m: int, value: Any) -> int:
    return m if value is None else integer("depth", value, m, MAX_DEPTH)


def modulus(m: int, value: Any) -> int:
    if value is None:
        return _core.Ring.smallest_irreducible(m)
    number = integer("modulus", value, 1)
    if number.bit_length() != m + 1:
        raise ValueError(
            f"modulus {shown(number)} has degree {number.bit_length() - 1}, and must have "
            f"degree m = {m}"
        )
    if not _core.Ring(number).is_field():
        raise ValueError(f"modulus {number} is reducible over GF(2), and must be irreducible")
    return number


def workers(value: Any) -> int:
    """The number of threads; `None` and -1 mean one for each core."""
    if value is None or integer("workers", value) == -1:
        return _core.cores()
    return integer("workers (or -1 for all cores)", value, 1, MAX_WORKERS)


def generator(rng: Any) -> np.random.Generator:
    """A seed always starts a PCG64, whatever NumPy's default becomes."""
    try:
        if isinstance(rng, np.random.Generator | np.random.BitGenerator | np.random.RandomState):
            return np.random.default_rng(rng)
        return np.random.Generator(np.random.PCG64(rng))
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(
            f"rng must be a seed of at least 0 or a NumPy Generator, got {shown(rng)}"
        ) from None


def _has_masked(values: Any, levels: int) -> bool:
    """Whether an array with `levels` dimensions, or any of its rows, has a masked entry."""
    # NumPy imports its masked arrays on first use.
    if "numpy.ma" not in sys.modules:
        return False
    if isinstance(values, np.ndarray):
        return bool(np.ma.is_masked(values))
    if levels < 2 or not isinstance(values, Sequence):
        return False
    is_plain = levels == 2 and set(map(type, values)) <= {list, tuple, np.ndarray}
    return not is_plain and any(_has_masked(row, levels - 1) for row in values)


def _nested_size(values: Any) -> int:
    """The entries in rows that are all like the first. Ranges take no memory as they are."""
    if type(values) not in _SEQUENCES or not values:
        return 0
    row = values[0]
    width = len(row[: sys.maxsize]) if type(row) is range else operator.length_hint(row, 1)
    return width * len(values[: sys.maxsize] if type(values) is range else values)


def array(name: str, values: Any) -> NDArray[Any]:
    if type(values) is np.ndarray:
        return values
    if (size := _nested_size(values)) > 1 << 20:
        _core.require_memory(8.0 * size, f"{name} as an array", "use fewer points")
    try:
        given = np.asarray(values)
    except MemoryError:
        raise
    except (ValueError, RuntimeError) as error:
        if isinstance(error, ValueError) and not hasattr(values, "__array__"):
            raise ValueError(f"{name} is ragged: its rows must have the same length") from None
        # A tensor that requires a gradient, for one, says how to detach it.
        raise TypeError(f"{name} cannot be read as an array: {error}") from None
    if _has_masked(values, given.ndim):
        raise ValueError(f"{name} has masked entries; fill them or drop their rows")
    return given


def is_frame(values: Any) -> bool:
    """Whether it is a DataFrame, of pandas or of its like."""
    return hasattr(type(values), "columns") and len(getattr(values, "shape", ())) == 2


def column_labels(frame: Any) -> list[Any]:
    """The labels of a DataFrame's columns. In pyarrow, `columns` is the data."""
    return list(frame.column_names if hasattr(type(frame), "column_names") else frame.columns)


def _where(values: Any, flat: int) -> str:
    """Where an entry of a DataFrame is, by its labels. Nothing for any other array."""
    if not is_frame(values):
        return ""
    i, j = divmod(flat, values.shape[1])
    labels = getattr(values, "index", range(i + 1))[i], column_labels(values)[j]
    row, column = (shown(x.item() if isinstance(x, np.generic) else x) for x in labels)
    return f" in row {row}, column {column}"


def numerators(name: str, values: Any, bits: int) -> NDArray[np.uint64]:
    """A private copy of integers below 2^bits."""
    given = array(name, values)
    if given.size and given.dtype.kind not in "iu":
        # Python integers of mixed size arrive as floats or objects.
        for item in np.asarray(values, dtype=object).flat:
            integer(f"each of {name}", item, 0, (1 << bits) - 1)
    elif given.size:
        for extreme in (given.min(), given.max()):
            integer(f"each of {name}", int(extreme), 0, (1 << bits) - 1)
    _core.require_memory(8.0 * given.size, f"a copy of {name}", "lower m or s")
    return np.array(given, dtype=np.uint64, order="C")


def floats(name: str, values: Any) -> NDArray[np.float64]:
    """Real numbers as aligned float64, copied only if they are not that already."""
    given = array(name, values)
    if given.dtype == np.float64 and given.flags.aligned:
        return given
    if given.dtype.kind == "O" or isinstance(values, str):
        for flat, item in enumerate(given.astype(object, copy=False).flat):
            if not isinstance(item, numbers.Number) or isinstance(item, complex):
                hint = "; read_points reads a file" * isinstance(values, str | os.PathLike)
                raise TypeError(
                    f"{name} must hold real numbers, got {shown(item)}{_where(values, flat)}{hint}"
                )
    elif given.dtype.kind not in "biuf":
        raise TypeError(
            f"{name} must hold real numbers, got dtype {given.dtype}{_where(values, 0)}"
        )
    _core.require_memory(8.0 * given.size, f"{name} as float64", "use fewer points")
    try:
        return given.astype(np.float64)
    except OverflowError:
        raise ValueError(f"{name} has a value too large for a float") from None


def unit_floats(name: str, values: Any, *, one: bool) -> NDArray[np.float64]:
    """Floats in [0, 1], or in [0, 1) unless `one`."""
    given = floats(name, values)
    outside = ~((given >= 0) & ((given <= 1) if one else (given < 1)))
    if outside.any():
        flat = int(outside.argmax())
        bad = float(given.flat[flat])
        interval = "[0, 1]" if one else "[0, 1)"
        got = "NaN" if math.isnan(bad) else bad
        raise ValueError(f"{name} must lie in {interval}, got {got}{_where(values, flat)}")
    return given


def rows(start: Any, stop: Any, n: int) -> tuple[int, int]:
    first = integer("start", start, 0, n)
    return first, n if stop is None else integer("stop", stop, first, n)


def allocate(shape: tuple[int, int], dtype: DTypeLike, advice: str) -> NDArray[Any]:
    size = float(shape[0] * shape[1] * np.dtype(dtype).itemsize)
    _core.require_memory(size, f"an array of {shape[0]} points in {shape[1]} dimensions", advice)
    return np.empty(shape, dtype)
