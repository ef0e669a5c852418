"""A progress bar on standard error, which appears only once a run has lasted."""

from __future__ import annotations

import sys
import time
import warnings
from typing import Any

_DELAY = 1.0


def _watched() -> bool:
    if "ipykernel" in sys.modules and type(sys.stderr).__module__.startswith("ipykernel"):
        return True
    return sys.stderr is not None and sys.stderr.isatty()


class Bar:
    """`wanted=None` shows the bar in a terminal or notebook, and nothing when piped."""

    def __init__(self, wanted: bool | None) -> None:
        self._wanted = wanted
        self._began = time.monotonic()
        self._appears = self._began + (0 if wanted else _DELAY)
        self._bar: Any = None

    def is_due(self) -> bool:
        if time.monotonic() < self._appears:
            return False
        if self._wanted is None:
            self._wanted = _watched()
        return bool(self._wanted)

    def show(self, done: float, text: str) -> None:
        if not self.is_due():
            return
        if self._bar is None:
            with warnings.catch_warnings():
                # Without ipywidgets tqdm complains, and then draws a text bar, which will do.
                warnings.simplefilter("ignore")
                from tqdm.auto import tqdm

            layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}"
            # The delay keeps tqdm from drawing before its clock is set back to the run's start.
            waited = time.monotonic() - self._began
            self._bar = tqdm(total=1.0, bar_format=layout, leave=False, miniters=0, delay=1e-9)
            self._bar.start_t -= waited + 1e-6
            self._bar.last_print_t -= 1
        self._bar.set_description_str(text, refresh=False)
        self._bar.update(max(0.0, min(done, 0.994) - self._bar.n))

    def __enter__(self) -> Bar:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()
