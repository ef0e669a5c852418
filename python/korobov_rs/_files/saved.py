"""The two kinds of saved set."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._search import result
from .._unions import union

if TYPE_CHECKING:
    from .._evaluate.points import Points

DESIGN = result.FORMAT
FORMATS = (union.FORMAT, DESIGN)


def points_of(fields: dict[str, Any]) -> Points:
    return (
        result.from_fields(fields)[0] if fields["format"] == DESIGN else union.from_fields(fields)
    )
