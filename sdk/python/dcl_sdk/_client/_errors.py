"""What a call raises, and what it warns of."""

from __future__ import annotations

import contextlib
import inspect
import threading
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._result import Result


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


@contextlib.contextmanager
def each_warning_once(shown: set[str]) -> Iterator[None]:
    """Show none of this thread's warnings that are in the set, and add the others to it.

    Python would do so itself, but it forgets what it has shown whenever a library changes the filters.
    """
    show, threads = warnings.showwarning, [threading.current_thread()]

    def show_new(message: Warning | str, *place: Any, **more: Any) -> None:
        if threading.current_thread() in threads:
            if str(message) in shown:
                return
            shown.add(str(message))
        show(message, *place, **more)

    warnings.showwarning = show_new
    try:
        yield
    finally:
        threads.clear()  # If another thread has taken it over, it now passes everything on.
        if warnings.showwarning is show_new:
            warnings.showwarning = show
