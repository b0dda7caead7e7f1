"""The result of a run, in the terms of the frame that it came from."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._errors import InputError
from . import _show
from ._call import Call
from ._problem import Problem

if TYPE_CHECKING:
    import pandas as pd

# The whole of a saved run.
_RUN_FILE = "run.json"
# The objects under these keys are keyed by variable or by outcome.
_BY_NAME = ("x", "outcomes", "models", "bounds", "categories", "calibration", "thresholds")
# The host leaves these out when they are empty.
_OMITTED = {"diagnosis": list, "warnings": list, "suspect": list, "notes": list, "prices": list, "calibration": dict}


class Result:
    """What `solve` found. It shows itself in a notebook and in a terminal.

    Every key of the host's JSON result is an attribute, and so is every key of its
    `solution`: `stop`, `diagnosis`, `warnings`, `suspect`, `calibration`, `nearest`,
    `prices`, `notes`, `models`, `settings`, `seconds` and the rest.

    If the table was a DataFrame, each measured row has `row`, its label in the index,
    beside `line`, its position counted from 1. Categories are the frame's own values.
    """

    answered: bool
    """Whether the design meets the learned constraints at the confidence asked for. If not, see `diagnosis`."""
    x: dict[Any, Any] | None
    """The value of each variable. Like the next three, it is None if no point meets the known constraints."""
    objective: float | None
    verdict: str | None
    """One of "supported", "uncertain", "violated", and "unchecked" if the audit was off."""
    outcomes: dict[Any, dict[str, float]] | None
    """For each outcome: `predicted`, and the interval from `lower` to `upper`."""
    best_row: dict[str, Any] | None
    """The best measured row that meets the constraints, with its `objective`; None if no row does."""
    json: dict[str, Any]
    """The result exactly as `dcl-host --json` writes it."""

    _fields: dict[str, Any]
    _words: str
    _run: bytes | None
    _folder: Path | None

    @classmethod
    def _of(cls, call: Call, problem: Problem | None, out: Path | None) -> Result:
        assert call.reply is not None
        result = cls()
        result.json, result.answered = call.reply.json(), call.reply.answered
        fields = {key: empty() for key, empty in _OMITTED.items()}
        result._fields = fields | _Restorer(call, problem, result.json).restore(result.json)
        solution = result._fields["solution"] or {}
        result.x, result.objective = solution.get("x"), solution.get("objective")
        result.verdict, result.outcomes = solution.get("verdict"), solution.get("outcomes")
        result.best_row = result._fields["best_row"]
        result._words = _show.reworded(call.reply.words.strip(), lambda text: call.reword(text, of_rows=True))
        result._run = result._folder = None
        if out is not None:
            with contextlib.suppress(OSError):  # A run that could not be saved is still a result.
                result._run = (out / _RUN_FILE).read_bytes()
                result._folder = None if out.is_relative_to(call.folder) else out.absolute()
        return result

    def _keys(self) -> dict[str, Any]:
        fields = vars(self).get("_fields", {})  # A pickle asks before there are any.
        return {**(fields.get("solution") or {}), **fields}

    def __getattr__(self, name: str) -> Any:
        try:
            return self._keys()[name]
        except KeyError:
            raise AttributeError(f"the result has no {name!r}", name=name, obj=self) from None

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._keys()})

    @cached_property
    def iterations(self) -> pd.DataFrame:
        """A row for each iteration: `start`, `step`, the variables, `objective`, `slack`, `verdict` and more.

        Deeper keys are joined by dots, as in "outcomes.strength.lower". A variable
        that is named like another column is under "x.NAME".
        """
        import pandas as pd

        rows = [dict(_columns(iteration)) for iteration in self._fields["iterations"]]
        return pd.DataFrame(rows) if rows else pd.DataFrame(columns=["start", "step", "objective", "slack", "verdict"])

    @cached_property
    def front(self) -> pd.DataFrame:
        """A row for each point of a trade-off, and none if the problem has one objective.

        The columns are each objective, as in "maximize yield"; the variables; `knee`, which marks
        the point that is `x`; `verdict`; and the outcomes, named as in `iterations`.
        """
        return self._designs("front")

    @cached_property
    def alternatives(self) -> pd.DataFrame:
        """A row for each design that `alternatives=N` found beside the answer, best first.

        The columns are `objective`, the variables, `verdict`, and the outcomes, named as in `iterations`.
        """
        return self._designs("alternatives")

    def _designs(self, key: str) -> pd.DataFrame:
        import pandas as pd

        def row(design: Mapping[str, Any]) -> dict[Any, Any]:
            knee = {"knee": design["x"] == self.x} if key == "front" else {}
            rest = {name: design[name] for name in ("verdict", "outcomes")}
            return dict(_columns({**_show.objectives(self._fields, design), "x": design["x"], **knee, **rest}))

        rows = [row(design) for design in self._fields.get(key, [])]
        solution = self._fields["solution"]
        return pd.DataFrame(rows, columns=list(row(solution)) if solution else ["verdict"])

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Save the run for `dcl-host report` and `dcl-host predict`, and return the folder.

        It replaces a run that was saved there, and touches no other file.
        """
        if self._run is None:
            raise InputError("the models of this run were not kept; solve the problem again, with a folder as out")
        with Call("__save", {}) as call:
            (call.folder / _RUN_FILE).write_bytes(self._run)
            call.run(str(call.folder), os.fsdecode(folder))
        self._folder = Path(folder).absolute()
        return Path(folder)

    def report(self, folder: str | os.PathLike[str] | None = None, **keywords: Any) -> Path:
        """Save the run in the folder, write `report.html` there with its figures, and return the path of that page.

        The folder may be left out once the run has been saved. The keywords are the
        flags of `dcl-host report`: x and y name the axes of the picture of the search.
        """
        folder = self._folder if folder is None else folder
        if folder is None:
            raise InputError('the run has not been saved; give the report a folder, as in report("runs/mix")')
        with Call("report", keywords) as call:
            call.refuse(call.rest, "see dcl-host report --help")
            return Path(call.run(str(self.save(folder))).json()["report"])

    def __repr__(self) -> str:
        return self._words

    def _repr_html_(self) -> str:
        return _show.html(self._fields, self._words)


def _columns(iteration: Mapping[str, Any]) -> Iterator[tuple[Any, Any]]:
    for key, value in iteration.items():
        if key == "x":
            yield from ((f"x.{name}" if name in iteration else name, v) for name, v in value.items())
        else:
            yield from _dotted(key, value)


def _dotted(key: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, item in value.items():
            yield from _dotted(f"{key}.{name}", item)
    else:
        yield key, value


class _Restorer:
    """Gives names, categories and rows back as the user had them."""

    def __init__(self, call: Call, problem: Problem | None, result: Mapping[str, Any]) -> None:
        self._call = call
        self._names, self._frame = (problem.names, problem.frame) if problem else ({}, None)
        variables = result["problem"]["variables"]
        self._types = {v["name"]: v["type"] for v in variables}
        self._columns = {v["name"]: self._frame.column(v["column"]) for v in variables} if self._frame else {}

    def restore(self, value: Any, key: str = "") -> Any:
        if isinstance(value, list):
            return [self.restore(item, key) for item in value]
        if isinstance(value, str) and key in ("warnings", "diagnosis", "reason"):
            return self._call.reword(value, of_rows=key != "warnings")
        if not isinstance(value, dict):
            return float(value) if key in ("objective", "objectives") and isinstance(value, int) else value
        if key in _BY_NAME:
            return {self._names.get(name, name): self._value(name, item) for name, item in value.items()}
        restored = {name: self.restore(item, name) for name, item in value.items()}
        if self._frame and isinstance(value.get("line"), int):
            restored["row"] = self._frame.row(value["line"])
        return restored

    def _value(self, name: str, value: Any) -> Any:
        if name not in self._types or isinstance(value, dict):
            return value
        if isinstance(value, list):
            return [self._value(name, item) for item in value]
        column = self._columns.get(name)
        if isinstance(value, str):
            return column.restore(value) if column else value
        if self._types[name] != "integer":
            return float(value)
        return bool(value) if column and column.holds is bool and value in (0, 1) else value
