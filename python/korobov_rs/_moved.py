"""Stand-ins for modules that have moved. A pickle names the module that its class had then."""

import importlib
import sys
from types import ModuleType

_NEW_HOMES = {
    "_assess.usual": "._assess.baseline",
    "_checks": "._base.checks",
    "_evaluate.discrepancy": "._discrepancy",
    "_optimize": "._search.unions",
    "_result": "._evaluate.result",
    "_search.result": "._files.design",
    "_union": "._unions.union",
}


class _StandIn(ModuleType):
    def __getattr__(self, name: str) -> object:
        # Tools that walk over all modules ask for names like __file__, which must import nothing.
        if name.startswith("__"):
            raise AttributeError(name)
        package, _, old = self.__name__.partition(".")
        return getattr(importlib.import_module(_NEW_HOMES[old], package), name)


def register() -> None:
    for old in _NEW_HOMES:
        sys.modules[f"{__package__}.{old}"] = _StandIn(f"{__package__}.{old}")
