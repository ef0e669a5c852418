"""The JSON envelope of saved unions, designs and checkpoints: format, version and checksum."""

from __future__ import annotations

import contextlib
import json
import re
from collections.abc import Iterator
from typing import Any, Literal

from .. import _core
from . import atomic, checks, source
from .atomic import Path

# The newest version of a format, where that is not 1.
_NEWEST = {"korobov-checkpoint": 2, "korobov-design": 2}
# Our own files nest lists and objects four deep.
MAX_NESTING = 32
EDITED = "the checksum does not match, so the file was edited or damaged"
_ENVELOPE = ("format", "version", "sha256")
# The start of JSON, or of one of our files that has lost its first line or has gained some.
_JSON = re.compile(
    r'\s*\{|.{0,3}\s*"format"\s*:|.*\n(?:[^\S\n]|\{)*"format"\s*:\s*"korobov-', re.DOTALL
)


def _checksum(fields: dict[str, Any]) -> str:
    import hashlib

    content = {name: value for name, value in fields.items() if name != "sha256"}
    return hashlib.sha256(
        json.dumps(content, sort_keys=True, separators=(",", ":")).encode()
    ).hexdigest()


def is_intact(fields: dict[str, Any]) -> bool:
    return "sha256" not in fields or fields["sha256"] == _checksum(fields)


def render(kind: str, fields: dict[str, Any], version: int = 1) -> str:
    fields = {"format": kind, "version": version, **fields}
    fields["sha256"] = _checksum(fields)
    lines = (f' "{name}": {json.dumps(value, allow_nan=False)}' for name, value in fields.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def write(path: Path, kind: str, fields: dict[str, Any], version: int = 1) -> None:
    atomic.write_text(path, render(kind, fields, version))


def is_json(text: str) -> bool:
    return bool(_JSON.match(text[:1000]))


def parse(
    text: str,
    kinds: tuple[str, ...],
    checksum: Literal["required", "optional", "ignored"] = "optional",
    advice: str = "",
    also: tuple[str, ...] = (),
) -> dict[str, Any]:
    """`advice` goes with the error for a file of another kind, and speaks for any `also` taken."""
    kind = " or ".join(kinds)
    is_read = is_json(text) or not text.strip()
    if is_read and _core.json_nesting(text) > MAX_NESTING:
        raise ValueError(f"not a {kind} file: it is nested too deeply, past {MAX_NESTING} levels")
    if is_read:
        # A value of two characters takes a pointer and an object, and again for the checksum.
        values = text.count(",") + text.count("[") + text.count("{")
        _core.require_memory(100.0 * values + 3.0 * len(text), "the JSON", "use a smaller set")
    try:
        fields = json.loads(text) if is_read else None
    except json.JSONDecodeError as error:
        raise ValueError(
            f"not a complete {kind} file: it is truncated or damaged at line {error.lineno} "
            f"({error.msg})"
        ) from None
    if not isinstance(fields, dict):
        raise ValueError(f"not a {kind} file: it is not a JSON object{advice}")
    if (found := fields.get("format")) not in kinds + also:
        has = 'no "format"' if found is None else f"the format {checks.shown(found)}"
        raise ValueError(f"not a {kind} file: it has {has}{advice}")
    version = checks.integer("version", fields.get("version"), 1)
    newest = _NEWEST.get(found, 1)
    if version > newest:
        raise ValueError(
            f"the file has format version {checks.shown(version)}, which is newer than this "
            f"release reads ({newest}); upgrade korobov-rs"
        )
    if checksum != "ignored" and (
        not is_intact(fields) or (checksum == "required" and "sha256" not in fields)
    ):
        raise ValueError(EDITED)
    return fields


def read(
    path: Path,
    kinds: tuple[str, ...],
    checksum: Literal["required", "optional", "ignored"] = "optional",
    advice: str = "",
) -> dict[str, Any]:
    return parse(source.decode(source.read_bytes(path)), kinds, checksum, advice)


def expect(fields: dict[str, Any], names: tuple[str, ...], optional: tuple[str, ...] = ()) -> None:
    for name in names:
        if fields.get(name) is None:
            raise ValueError(f'the field "{name}" is missing')
    for name in sorted(fields.keys() - {*names, *optional, *_ENVELOPE}):
        raise ValueError(f"the field {checks.shown(name)} is unknown")


@contextlib.contextmanager
def reading(path: Path, advice: str = "") -> Iterator[None]:
    """Turns any complaint about a file's content into a ValueError that names the file."""
    name = atomic.checked("path", path)
    label = "standard input" if name == "-" else name if name.isprintable() else repr(name)
    try:
        yield
    except (TypeError, ValueError) as error:
        kind = checks.TooLargeError if isinstance(error, MemoryError) else ValueError
        raise kind(f"{label}: {error}{advice}") from None
