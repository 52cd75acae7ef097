"""Progress bars, on a terminal or in a notebook."""

from __future__ import annotations

import importlib
import sys
import warnings
from typing import Any

_FORMAT = "{desc}: {percentage:3.0f}%|{bar}| {elapsed} gone, up to {remaining} left"


class Bars:
    """One bar at a time, for the stage that is under way."""

    def __init__(self, wanted: bool) -> None:
        self._make = _tqdm() if wanted else None
        self._bar: Any = None
        self._stage = ""

    def update(self, stage: str, done: int, total: int) -> None:
        if self._make is None:
            return
        if stage != self._stage:
            self.close()
            self._stage = stage
            self._bar = self._make(desc=stage, total=total, leave=False, bar_format=_FORMAT)
        self._bar.total = total
        self._bar.update(done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def _tqdm() -> Any:
    if not ("ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())):
        return None
    try:
        # Without ipywidgets it warns, and then draws bars of text.
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return importlib.import_module("tqdm.auto").tqdm
    except ImportError:
        # The package without the engine does not depend on it.
        return None
