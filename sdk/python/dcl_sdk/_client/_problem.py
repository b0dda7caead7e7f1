"""A problem from a DataFrame, a table's path or a problem file, and from keywords."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._errors import InputError
from ._call import Call
from ._frame import Column, Frame, clean, header, is_frame

if TYPE_CHECKING:
    import pandas as pd

_DECLARATIONS = ("variables", "context", "learned")
_GOALS = ("minimize", "maximize", "objectives")


def is_yaml(source: Any) -> bool:
    return isinstance(source, str | os.PathLike) and Path(source).suffix.lower() in (".yaml", ".yml", ".json")


def listed(value: Any) -> list[Any]:
    """Return the items of a list, or one value as a list of one."""
    single = isinstance(value, str | Mapping) or is_frame(value) or not isinstance(value, Iterable)
    return [value] if single else list(value)


class Problem:
    """Adds a problem to a call. Its `key` then stands for it, where the command takes a problem file."""

    def __init__(self, call: Call, source: Any, keywords: Mapping[str, Any], key: str | None = None) -> None:
        self._call, self._keywords = call, dict(keywords)
        self.frame: Frame | None = None
        self.names: dict[str, Any] = {}
        """The names as the user gave them, by the host's spelling."""
        # With no keyword to say what to solve, a path without a suffix can only be a problem file.
        from_file = is_yaml(source) or (
            isinstance(source, str | os.PathLike) and not Path(source).suffix and not keywords
        )
        if not from_file and source is not None:
            self._take_table(source)
        data, cells = self._keywords.get("data"), None
        if is_frame(data):
            self.frame, cells = Frame.pack(self._keywords.pop("data"))
            call.frames.append(self.frame)
        path = os.fsdecode(source) if from_file else f"<{key or 'problem'}>".replace("/", " ").replace("\\", " ")
        self.key = key or path
        if from_file and not keywords and key is None:
            return
        if from_file and any(goal in self._keywords for goal in _GOALS):
            self._keywords = {**dict.fromkeys(_GOALS), **self._keywords}
        if not from_file:
            self._keywords.setdefault("name", key or name_of(data))
        self._declare()
        self._place_tables()
        call.request["problems"][self.key] = {**call.document(path, self._keywords, from_file), "frame": cells}

    def _take_table(self, source: Any) -> None:
        if not is_frame(source) and not isinstance(source, str | os.PathLike):
            raise InputError(
                f"the table cannot be a value of type {type(source).__name__}; give a pandas DataFrame, or a path"
            )
        settings = self._keywords.get("data")
        if settings is not None and (is_frame(source) or not isinstance(settings, Mapping) or "file" in settings):
            raise InputError("the first argument is the table already; leave out data")
        self._keywords["data"] = source if settings is None else {"file": source, **settings}

    def _declare(self) -> None:
        for section in _DECLARATIONS:
            if section in self._keywords:
                self._keywords[section] = [self._entry(section, entry) for entry in listed(self._keywords[section])]
        if "group" in self._keywords:
            self._keywords["group"] = header(self._keywords["group"])

    def _entry(self, section: str, given: Any) -> dict[str, Any]:
        entry = dict(given) if isinstance(given, Mapping) else {"name": given}
        if (name := entry.get("name")) is None:
            return entry
        self.names[clean(header(name))] = name
        entry |= {key: header(entry[key]) for key in ("name", "column") if entry.get(key) is not None}
        if not isinstance(entry.get("learner"), str | None):
            entry["learner"] = self._call.attached.name(entry["learner"], "learner")
        if self.frame and (column := self.frame.column(entry.get("column") or entry["name"])):
            entry["type"] = entry.get("type") or _type_of(column, section)
            if entry.get("values") is not None:
                entry["values"] = [column.spell(value) for value in listed(entry["values"])]
            if entry.get("value") is not None:
                entry["value"] = column.spell(entry["value"])
        return entry

    def _place_tables(self) -> None:
        keywords = self._keywords
        if "data" in keywords:
            keywords["data"] = self._placed(keywords["data"], "data")
        if isinstance(tables := keywords.get("tables"), Mapping):
            keywords["tables"] = {name: self._placed(table, f"tables[{name!r}]") for name, table in tables.items()}
        if isinstance(truth := keywords.get("truth"), Mapping) and "table" in truth and "sample" in truth:
            keywords["truth"] = {**truth, "table": self._placed(truth["table"], "truth")}

    def _placed(self, table: Any, keyword: str) -> Any:
        """Return a table as a problem file names it. A path starts from here, wherever a problem file may be."""
        if is_frame(table):
            return {"file": self._write(table, keyword), "delimiter": ",", "decimal": ".", "header": 1}
        if isinstance(table, Mapping):
            return {**table, "file": self._placed(table.get("file"), keyword)}
        return os.path.abspath(os.path.expanduser(table)) if isinstance(table, str | os.PathLike) else table

    def _write(self, table: pd.DataFrame, keyword: str) -> Path:
        path = self._call.folder / f"table-{len(self._call.titles)}.csv"
        self._call.titles[str(path)] = f"the DataFrame of {keyword}"
        labelled = table.index.dtype.kind not in "iu" or table.index.name is not None
        table.to_csv(path, index=labelled, header=[header(label) for label in table.columns])
        return path


def stated(call: Call, source: Any) -> Problem | None:
    """Return the problem of a call that solves or judges one, or None if a flag names it."""
    data = call.flags.get("data")
    # For a problem that is stated elsewhere, the flag replaces the path and keeps the table's settings.
    elsewhere = is_yaml(source) or (source is None and not call.flags.keys().isdisjoint(("example", "resume")))
    keywords = dict(call.rest)
    if data is not None and not (elsewhere and isinstance(data, str | os.PathLike)):
        keywords["data"] = data
    if "data" in keywords or not elsewhere:
        call.flags["data"] = ""  # DCL_DATA must not take the place of the table given here.
    if source is None and elsewhere:
        call.refuse(keywords, "to state a problem, give its table or its file as the first argument")
        return None
    return Problem(call, source, keywords)


def arguments(problem: Problem | None) -> list[str]:
    """Return what names a problem from `stated` on the command line."""
    return [problem.key] if problem else []


def name_of(source: Any) -> str:
    """Return the title of a problem that has none."""
    file = source.get("file") if isinstance(source, Mapping) else source
    return Path(file).stem if isinstance(file, str | os.PathLike) else "problem"


def _type_of(column: Column, section: str) -> str | None:
    if column.holds is bool:
        return "binary" if section == "learned" else "integer"
    return "categorical" if column.categorical and section != "learned" else None
