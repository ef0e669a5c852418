"""What the user says of a table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..._base import checks


@dataclass(frozen=True)
class Hints:
    """The options of a reading. One that is None is worked out from the file."""

    columns: Sequence[int | str] | None = None
    delimiter: str | None = None
    decimal: str | None = None
    header: bool | None = None
    # If the values will be scaled, a value above 1 tells nothing. This is then the number of
    # columns that have bounds of their own, or 0 if the bounds do not tell.
    bounds: int | None = None
    # No value is expected past this size.
    largest: float = 1.0
    # The chosen columns that may hold text, and any of their values that look like a comment.
    text_columns: Sequence[str] = ()
    labels: Sequence[str] = ()

    @property
    def allows_thousands(self) -> bool:
        return self.largest >= 1000

    @property
    def names(self) -> list[str]:
        """The columns that are chosen by name."""
        return [column for column in self.columns or () if isinstance(column, str)]

    @property
    def indices(self) -> list[int]:
        """The columns that are chosen by index."""
        return [column for column in self.columns or () if not isinstance(column, str)]

    def checked(self) -> Hints:
        if self.decimal not in (None, ".", ","):
            raise ValueError(f'decimal must be "." or ",", got {checks.shown(self.decimal)}')
        is_character = isinstance(self.delimiter, str) and len(self.delimiter) == 1
        if self.delimiter is not None and not is_character:
            raise ValueError(f"delimiter must be one character, got {checks.shown(self.delimiter)}")
        if self.columns is None:
            return self
        columns = [
            column if isinstance(column, str) else checks.integer("a column", column)
            for column in checks.items("columns", self.columns, "names or numbers")
        ]
        if not columns:
            raise ValueError("no column is chosen")
        return replace(self, columns=columns)
