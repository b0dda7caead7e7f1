"""A DataFrame as the host takes it, and the way back from the host's names to the frame's own."""

from __future__ import annotations

import base64
import decimal
import numbers
import re
import sys
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

# What the host calls such a table.
IN_MEMORY = "the table in memory"
_INVISIBLE = re.compile(r"[\s\ufeff\u200b\u200e\u200f\x1a\x00]+")
_BEGINS_AS_NUMBER = re.compile(r"[\s<>≤≥=~$€£(+\-−.]*\d")
_LINES = re.compile(r"\bline(s?) (\d+(?:, \d+)*)\b")


def is_frame(value: Any) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


def header(label: Any) -> str:
    """Return a column's label as text. The levels of a MultiIndex are joined by spaces."""
    return " ".join(map(str, label)).strip() if isinstance(label, tuple) else str(label)


def clean(text: str) -> str:
    """Spell a name or a category as the host does."""
    return unicodedata.normalize("NFC", _INVISIBLE.sub(" ", text).strip())


@dataclass
class Column:
    """What a column's dtype says."""

    holds: type
    """One of bool, int, float and str."""
    categorical: bool
    originals: dict[str, Any] = field(default_factory=dict)
    """The values that the host spells otherwise."""

    def spell(self, value: Any) -> Any:
        """Return a value of this column as the host will."""
        if self.holds is str:
            return str(value)
        return np.format_float_positional(float(value), trim="-") if _is_number(value) else value

    def restore(self, category: str) -> Any:
        return self.originals.get(category, category) if self.holds is str else self.holds(float(category))


def _is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real | decimal.Decimal | np.bool_)


def _read(series: pd.Series[Any]) -> tuple[Column, Any]:
    """Return the column, and its cells as an array of floats or as a list of words."""
    import pandas as pd

    categorical = isinstance(series.dtype, pd.CategoricalDtype)
    if series.dtype.kind in "biuf":
        holds = {"b": bool, "f": float}.get(series.dtype.kind, int)
        return Column(holds, False), series.to_numpy(dtype=float, na_value=np.nan)
    cells, present = series.to_numpy(dtype=object), series.notna().to_numpy()
    values = cells[present]
    if all(map(_is_number, values)):
        floats = np.full(len(cells), np.nan)
        floats[present] = values.astype(float)
        kinds = ((bool, bool | np.bool_), (int, numbers.Integral), (float, object))
        return Column(next(k for k, types in kinds if all(isinstance(v, types) for v in values)), categorical), floats
    words = [str(cell) if there else "" for cell, there in zip(cells, present, strict=True)]
    distinct = {str(value): value for value in values}
    # Numbers with a slip or a unit among them must not pass for categories.
    numeric = sum(bool(_BEGINS_AS_NUMBER.match(word)) for word in words)
    wordy = 2 * numeric < len(values) and pd.to_numeric(pd.Series(list(distinct)), errors="coerce").isna().all()
    originals = {clean(word): v for word, v in distinct.items() if not isinstance(v, str) or clean(word) != word}
    return Column(str, categorical or bool(wordy), originals), words


def _series(frame: pd.DataFrame) -> Iterator[tuple[str, pd.Series[Any]]]:
    """Yield the columns, and then the named levels of the index that no column repeats."""
    headers = [header(label) for label in frame.columns]
    for j, name in enumerate(headers):
        yield name, frame.iloc[:, j]
    for level, label in enumerate(frame.index.names):
        if label is not None and header(label) not in headers:
            yield header(label), frame.index.get_level_values(level).to_series()


class Frame:
    """What results need to know of a frame. It does not hold the cells."""

    def __init__(self, index: pd.Index[Any], columns: dict[str, Column]) -> None:
        self._index, self._columns = index, columns

    @staticmethod
    def pack(frame: pd.DataFrame) -> tuple[Frame, dict[str, Any]]:
        """Return it, and the cells as they travel."""
        columns: dict[str, Column] = {}
        numeric, labels = [], {}
        for name, series in _series(frame):
            column, cells = _read(series)
            columns.setdefault(name, column)
            if column.holds is str and name not in labels:
                labels[name] = cells
            else:  # Of a second column with one name, the host only has to know that it is there.
                numeric.append((name, np.nan if column.holds is str else cells))
        values = np.empty((len(frame), len(numeric)), dtype="<f8")
        for j, (_, cells) in enumerate(numeric):
            values[:, j] = cells
        packed = {"columns": [name for name, _ in numeric], "labels": labels}
        return Frame(frame.index, columns), {**packed, "values": base64.b64encode(values.tobytes()).decode()}

    def column(self, name: str) -> Column | None:
        """Find a column as the host does: exactly, or else without regard to spaces and case."""
        for spell in (str, clean, lambda text: clean(text).casefold()):
            wanted = spell(name)
            if found := next((column for key, column in self._columns.items() if spell(key) == wanted), None):
                return found
        return None

    def row(self, line: int) -> Any:
        """Return the index label of the row that the host counts from 1."""
        return self._index[line - 1 : line].tolist()[0]

    def mentioned_in(self, message: str) -> bool:
        return IN_MEMORY in message or message.startswith("line ")

    def reword(self, message: str) -> str:
        """Name rows by their index labels, in place of lines."""

        def name(line: str) -> str:
            label = self.row(int(line)) if 0 < int(line) <= len(self._index) else int(line)
            return repr(label) if isinstance(label, str) else str(label)

        message = re.sub(rf"{IN_MEMORY}(?:, row |:)(\d+)", rf"{IN_MEMORY}, line \1", message)
        message = _LINES.sub(lambda found: f"row{found[1]} " + ", ".join(map(name, found[2].split(", "))), message)
        return message.replace(IN_MEMORY, "the DataFrame").replace("give numbers in Values", "make the column numeric")
