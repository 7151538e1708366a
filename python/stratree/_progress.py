"""Progress and Ctrl-C during one call."""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self, TextIO, TypeVar

from ._errors import Interrupted

T = TypeVar("T")

_QUIET_SECONDS = 1.0
_REDRAW_SECONDS = 0.2
_BAR = 24


@dataclass(frozen=True)
class Progress:
    """How far a call has come."""

    stage: str
    """One of "reading", "solving", "learning", "shrinking", "comparing" and "checking"."""
    fraction: float | None
    """From 0 to 1 within the stage, if that is known. A search often ends early."""
    best_size: int | None
    """The size of the best tree so far, once there is one."""
    seconds: float
    """The time since the call began."""

    def __str__(self) -> str:
        bar = "" if self.fraction is None else f" [{'=' * round(self.fraction * _BAR):{_BAR}}]"
        size = "" if self.best_size is None else f", size {self.best_size} so far"
        return f"{self.stage}{bar} {self.seconds:.0f} s{size}"


class Watch:
    """The native module calls `show` twenty times a second while it works, on the caller's thread."""

    def __init__(self, progress: bool | Callable[[Progress], object] | None = None, threads: int = 0) -> None:
        if not (progress is None or isinstance(progress, bool) or callable(progress)):
            raise TypeError(f"progress must be True, False or a function, not {progress!r}")
        self.threads = threads
        self._progress = progress
        self._start = time.monotonic()
        self._next_draw = _QUIET_SECONDS if progress is None else 0.0
        self._width = 0
        self._postponed: BaseException | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if self._width:
            self._write(f"\r{'':{self._width}}\r")
        if type(error) is KeyboardInterrupt:
            raise Interrupted from None

    def show(self, stage: str, fraction: float | None, best_size: int | None) -> None:
        now = Progress(stage, fraction, best_size, time.monotonic() - self._start)
        if callable(self._progress):
            self._progress(now)
        elif now.seconds >= self._next_draw and self._stream() is not None:
            self._next_draw = now.seconds + _REDRAW_SECONDS
            self._width = max(self._width, len(str(now)))
            self._write(f"\r{now!s:{self._width}}")

    def postpone(self, error: BaseException) -> None:
        """Keeps the exception that stopped a search, until its result has been wrapped."""
        self._postponed = error

    def finish(self, result: T) -> T:
        if isinstance(self._postponed, KeyboardInterrupt):
            raise Interrupted(result) from None
        if self._postponed is not None:
            raise self._postponed
        return result

    def _stream(self) -> TextIO | None:
        if self._progress is False:
            return None
        # A notebook paints standard error as an alarm.
        if type(sys.stdout).__module__.startswith("ipykernel"):
            return sys.stdout
        return sys.stderr if sys.stderr is not None and (self._progress or sys.stderr.isatty()) else None

    def _write(self, text: str) -> None:
        if (stream := self._stream()) is not None:
            print(text, end="", file=stream, flush=True)
