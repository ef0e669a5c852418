"""A progress bar on standard error, which appears only once a run has lasted."""

from __future__ import annotations

import sys
import warnings
from typing import Any

from .budget import Budget

_DELAY = 1.0


def _watched() -> bool:
    if "ipykernel" in sys.modules and type(sys.stderr).__module__.startswith("ipykernel"):
        return True
    return sys.stderr is not None and sys.stderr.isatty()


class Bar:
    """`wanted=None` shows the bar in a terminal or notebook, and nothing when piped."""

    def __init__(self, wanted: bool | None) -> None:
        self._wanted = wanted
        self._delay = Budget(0.0 if wanted else _DELAY)
        self._bar: Any = None

    def is_due(self) -> bool:
        if not self._delay.is_spent():
            return False
        if self._wanted is None:
            self._wanted = _watched()
        return bool(self._wanted)

    def show(self, done: float, text: str) -> None:
        if not self.is_due():
            return
        # The clock of tqdm would start only when the bar appears.
        minutes, seconds = divmod(int(self._delay.elapsed()), 60)
        text = f"{minutes // 60}:{minutes % 60:02}:{seconds:02} {text}"
        if self._bar is None:
            with warnings.catch_warnings():
                # Without ipywidgets tqdm complains, and then draws a text bar, which will do.
                warnings.simplefilter("ignore")
                from tqdm.auto import tqdm

            layout = "{desc} {percentage:3.0f}%|{bar}|"
            self._bar = tqdm(desc=text, total=1.0, bar_format=layout, leave=False, miniters=0)
        self._bar.set_description_str(text, refresh=False)
        self._bar.update(max(0.0, min(done, 0.994) - self._bar.n))

    def __enter__(self) -> Bar:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            # A notebook keeps a bar that closes below its total, in red.
            self._bar.n = self._bar.total
            self._bar.close()
