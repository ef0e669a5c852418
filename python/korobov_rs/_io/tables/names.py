"""Finding columns by name."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence

from ..._base import checks

_UNIT = "run|trial|case|experiment|exp|sample|point|row|obs|test|std|standard"
_COUNTER = "id|index|idx|no|nr|num|number|#"
_INDEX = re.compile(rf"(?:{_UNIT})[-.]?(?:{_COUNTER}|order)?\.?|(?:{_COUNTER})\.?|unnamed:0")

# Longer names are not compared for a suggestion, which takes quadratic time.
_LONGEST_COMPARED = 100


def _folded(name: str) -> str:
    """A name without its case and spacing."""
    plain = unicodedata.normalize("NFKC", name).casefold()
    return "".join(plain.replace("_", " ").split())


def is_index(name: str) -> bool:
    """Whether people give this name to a column of run numbers."""
    return bool(_INDEX.fullmatch(_folded(name)))


class Names:
    """The names of a table's columns. One with no name has an empty one."""

    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._exact: dict[str, list[int]] = {}
        self._loose: dict[str, list[int]] = {}
        for index, name in enumerate(names):
            self._exact.setdefault(name, []).append(index)
        self._exact.pop("", None)
        for name, indices in self._exact.items():
            self._loose.setdefault(_folded(name), []).extend(indices)
        if names and "#" in names[-1]:
            without_remark = _folded(names[-1].partition("#")[0])
            self._loose.setdefault(without_remark, [len(names) - 1])

    def matches(self, wanted: str) -> list[int]:
        """The columns with this very name, or else with it in any case or spacing."""
        return self._exact.get(wanted) or self._loose.get(_folded(wanted), [])

    def first_matches(self, wanted: Sequence[str]) -> list[int]:
        """A column for each of the wanted names that has any."""
        return [column for name in wanted for column in self.matches(name)[:1]]

    def found(self, wanted: Sequence[str]) -> int:
        return len(self.first_matches(wanted))

    def pick(self, columns: Sequence[int | str] | None) -> list[int]:
        """The indices of the chosen columns. None chooses all."""
        if columns is None:
            return list(range(len(self._names)))
        return [self._index(column) for column in columns]

    def _index(self, column: int | str) -> int:
        if not isinstance(column, str):
            if not 0 <= column < len(self._names):
                raise ValueError(f"a chosen column is not among the file's {len(self._names)}")
            return column
        indices = self.matches(column)
        if len(indices) == 1:
            return indices[0]
        if indices:
            raise ValueError(
                f"{checks.shown(column)} names columns {indices[0] + 1} and {indices[1] + 1}; "
                "choose one by its exact name or its number"
            )
        if not self._exact:
            raise ValueError(f"no column is named {checks.shown(column)}: the file has no header")
        raise ValueError(
            f"no column is named {checks.shown(column)}; the nearest is "
            f"{checks.shown(nearest(column, list(self._exact)))}, and the header has "
            f"{checks.shown(list(self._names))}"
        )


def nearest(wanted: str, names: Sequence[str]) -> str:
    import difflib

    def similarity(name: str) -> float:
        one, other = (_folded(text)[:_LONGEST_COMPARED] for text in (wanted, name))
        return difflib.SequenceMatcher(None, one, other).ratio()

    return max(names[: checks.MAX_DIMENSION], key=similarity)


def pick_unnamed(columns: Sequence[int | str] | None, width: int) -> list[int]:
    """The indices of the chosen columns where there is no header."""
    return Names([""] * width).pick(columns)
