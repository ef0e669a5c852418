"""Importing the optional dependencies."""

import importlib
from typing import Any

_PACKAGES = {
    "plot": "matplotlib",
    "dask": "distributed",
    "xlsx": "openpyxl",
}


def require(extra: str, purpose: str) -> None:
    """Raise ImportError, with the install command, unless the extra is installed."""
    module = _PACKAGES[extra]
    try:
        importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f'{purpose} needs {module}; in a clone of korobov-rs, run: pip install ".[{extra}]"'
        ) from error


def pandas() -> Any:
    try:
        return importlib.import_module("pandas")
    except ImportError as error:
        raise ImportError("to_pandas needs pandas; run: pip install pandas") from error
