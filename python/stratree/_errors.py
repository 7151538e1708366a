"""Exceptions and warnings."""

import sys
import warnings
from typing import Any


class Error(ValueError):
    """The data or the arguments cannot be used. The message names the place and the cause."""

    result: Any = None
    """What `solve` had found, if it failed only in making a file."""


class ReadError(Error):
    """A file is malformed or ambiguous. `path`, `line` and `column` give the place, from 1, as far as it is known."""

    def __init__(
        self, message: str, path: str | None = None, line: int | None = None, column: int | None = None
    ) -> None:
        super().__init__(message)
        self.path, self.line, self.column = path, line, column


class Refuted(Error):
    """A tree differs from a strategy, or loses a game. The message is a counterexample."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a search. `result` is the best result so far, checked like any other, or None if there was none."""

    def __init__(self, result: Any = None) -> None:
        super().__init__(*([] if result is None else ["the best result so far is this exception's `result`"]))
        self.result = result


class StratreeWarning(UserWarning):
    """Input that was probably misread, or a bound that could not be proved."""


def warn(message: str) -> None:
    """Warns at the first line outside the package."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, StratreeWarning, stacklevel=level)
