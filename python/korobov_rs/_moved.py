"""Stand-ins for the modules of earlier releases. A pickle names the module that its class had."""

from __future__ import annotations

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any, cast

_PACKAGE = "korobov_rs"

# Modules and folders that are gone.
_GONE = {
    "_assess",
    "_checks",
    "_evaluate",
    "_files",
    "_lattice",
    "_optimize",
    "_plan",
    "_result",
    "_search",
    "_space",
    "_study",
    "_tables",
    "_union",
}

# Where the private classes in their pickles are today.
_HOMES = {
    "._base.checks": ("TooLargeError",),
    "._base.origin": ("Origin",),
    "._designs.result": ("Scaled",),
    "._experiments.assess.baseline": ("Baseline", "Usual"),
    "._experiments.plan.result": ("Quality", "Scale"),
    "._io.space.bounds": ("PointSet",),
    "._io.space.factors": ("Levels", "Logarithmic", "Real"),
    "._io.space.space": ("Space",),
    "._io.tables.cells": ("Grid",),
    "._io.tables.cursor": ("Cursor", "Notation", "Row", "SheetCursor"),
    "._io.tables.original": ("Original",),
    "._io.tables.table": ("Layout", "Table"),
    "._unions.union": ("_rebuild",),
}


def find(name: str) -> object:
    """The class or function that an earlier release pickled under this name."""
    # Tools that walk over all modules ask for names like __file__.
    if name.startswith("__"):
        raise AttributeError(name)
    home = next((home for home, names in _HOMES.items() if name in names), ".")
    return getattr(importlib.import_module(home, _PACKAGE), name)


class _StandIns:
    """A finder and loader, as `importlib` defines them."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        package, _, inner = name.partition(".")
        is_gone = package == _PACKAGE and inner.partition(".")[0] in _GONE
        return ModuleSpec(name, cast("Any", self), is_package=True) if is_gone else None

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = find


def keep(module: str, *names: str) -> None:
    """Lets pickles still find some public `names` in a module that they have left."""

    def find_kept(name: str) -> object:
        if name not in names:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return find(name)

    vars(sys.modules[module])["__getattr__"] = find_kept


def register() -> None:
    sys.meta_path.append(_StandIns())
