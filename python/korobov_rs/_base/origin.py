"""The call that made a result."""

from __future__ import annotations

from typing import Any, NamedTuple


class Origin(NamedTuple):
    """The seed is None if the call was given a generator."""

    seed: int | None
    time_limit: float | None
    iterations: int | None
    version: str


def origin_of(saved: dict[str, Any]) -> Origin | None:
    """The origin in the fields of a file, if it has one."""
    origin = saved.get("origin")
    if origin is None:
        return None
    if not isinstance(origin, dict) or origin.keys() != set(Origin._fields):
        raise ValueError(f'the field "origin" must hold {", ".join(Origin._fields)}')
    return Origin(**origin)
