"""Show how far a long task has come: a bar where one can be redrawn, and rare lines in a log."""

import os
import sys
from threading import Lock
from time import monotonic
from typing import TYPE_CHECKING, NoReturn, Self

if TYPE_CHECKING:
    from tqdm import tqdm

_PATIENCE = 2.0  # seconds before a bar appears, so that a quick task shows none
_INTERVAL = 30.0  # seconds between the lines of a log, so that it stays short


class Progress:
    """A count towards `total`, shown on stderr unless the environment has NLPDE_PROGRESS=0."""

    def __init__(self, unit: str, total: int = 0, done: int = 0, *, at_once: bool = False) -> None:
        self.unit = unit
        self.total = total
        self.done = done
        self._wanted = os.environ.get("NLPDE_PROGRESS") != "0" and sys.stderr is not None
        self._start = monotonic()
        self._logged = self._start
        self._bar: tqdm[NoReturn] | None = None
        self._lock = Lock()  # notebooks that run side by side share one count
        if at_once and self._wanted:  # for a task that may take minutes to advance
            self._show(self._start)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def advance(self, count: int = 1, left: int | None = None) -> None:
        """Add `count`, which may be 0. `left` is a new estimate of what then remains."""
        with self._lock:
            self.done += count
            if left is not None:
                self.total = self.done + left
            if self._bar is not None:
                self._bar.total = self.total
                self._bar.update(count)
            elif self._wanted:
                now = monotonic()
                if now >= self._start + _PATIENCE:
                    self._show(now)

    def _show(self, now: float) -> None:
        if _redraws():
            from tqdm import tqdm  # slow to import

            self._bar = tqdm(
                total=self.total, initial=self.done, unit=self.unit, miniters=0, leave=False
            )
        elif now >= self._logged + _INTERVAL:
            self._logged = now
            line = f"{self.done}/{self.total} {self.unit}s after {now - self._start:.0f} s"
            print(line, file=sys.stderr, flush=True)


def _redraws() -> bool:
    """Whether stderr heeds a carriage return, as a terminal's and a notebook's do."""
    if type(sys.stderr).__module__.startswith("ipykernel."):
        return True
    return hasattr(sys.stderr, "isatty") and sys.stderr.isatty()
