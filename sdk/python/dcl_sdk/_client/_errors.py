"""What a call raises, and what it warns of."""

from __future__ import annotations

import inspect
import warnings
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ._result import Result


class InputError(ValueError):
    """The problem, the table or a keyword is wrong. The message says where, and what to do."""


class RunError(RuntimeError):
    """The run failed, though its input was accepted.

    If a component raised an exception, that is the `__cause__`, with its own traceback.
    """

    result: Result | None = None
    """The iterations before the fault, if the run had begun."""


class HostWarning(UserWarning):
    """Something that you should know about the table or the run, such as rows that were left out."""


def warn(message: str) -> None:
    """Warn from the user's own line, however deep in this package the call is."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, HostWarning, stacklevel=level)
