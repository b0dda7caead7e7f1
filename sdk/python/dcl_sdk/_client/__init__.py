"""Calls dcl-host from Python. Only a call imports pandas, since every plugin imports this package."""

from ._bench import bench
from ._designs import evaluate, suggest
from ._errors import HostWarning, RunError
from ._result import Result
from ._solve import solve

__all__ = ["HostWarning", "Result", "RunError", "bench", "evaluate", "solve", "suggest"]
