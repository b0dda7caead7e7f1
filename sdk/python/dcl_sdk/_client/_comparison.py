"""The tables of a comparison. Importing this module imports pandas."""

import json
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd

_WORDS = ["problem", "arm", "learner", "region", "solver", "verdict", "stop", "error", "data"]
_INTERVALS_AND_PAIRS = ("_low", "_high", "_difference")


class Comparison(pd.DataFrame):
    """The summary of a comparison, with the columns of summary.csv. What you derive from it is a plain DataFrame.

    A figure has its 95% interval in NAME_low and NAME_high, and its paired difference
    from the reference arm in NAME_difference. Only the figures themselves are shown.
    """

    _metadata = ["headline", "runs"]  # noqa: RUF012

    headline: str
    """Which arms are best, and whether the difference is clear."""
    runs: pd.DataFrame
    """A row for each run, with the columns of runs.csv."""

    def _shown(self) -> tuple[pd.DataFrame, str]:
        figures = [name for name in self.columns if not str(name).endswith(_INTERVALS_AND_PAIRS)]
        shown = self[figures].dropna(axis="columns", how="all")
        return shown, f"{self.shape[1] - shown.shape[1]} more columns are intervals, paired differences, or empty."

    def __repr__(self) -> str:
        shown, note = self._shown()
        return f"{self.headline}\n\n{shown!r}\n\n{note}"

    def _repr_html_(self) -> str:
        shown, note = self._shown()
        table = shown.to_html(max_rows=pd.get_option("display.max_rows"), float_format="{:.4g}".format, na_rep="")
        return f"<p><strong>{escape(self.headline)}</strong></p>\n{table}\n<p>{note}</p>"


def read(summary: list[dict[str, Any]] | None, folder: Path) -> Comparison:
    """Return the comparison in the folder. There is no summary while runs are missing, as after a shard."""
    if not summary:
        table = Comparison(columns=["problem", "arm"])
        table.headline, table.runs = "Some runs are still to be made.", pd.DataFrame(columns=_WORDS)
        return table
    with (folder / "summary.csv").open(encoding="utf-8-sig") as file:
        columns = file.readline().strip().split(",")
    figures = dict.fromkeys(set(columns) - {"problem", "arm", "runs", "failed"}, float)
    table = Comparison(pd.DataFrame(summary, columns=columns).astype(figures))
    cells = pd.read_csv(folder / "runs.csv", dtype=str, keep_default_na=False)
    table.headline = summary[0]["headline"]
    table.runs = pd.DataFrame({name: _typed(name, list(cells[name])) for name in cells.columns})
    return table


def _typed(name: str, cells: list[str]) -> Any:
    """Read a column of runs.csv. Not every version of pandas would keep the last digit of a number."""
    if name in _WORDS:
        return [cell or None for cell in cells]
    values = [json.loads(cell) if cell else None for cell in cells]
    if name == "x" or all(type(value) is int for value in values):
        return values
    return pd.Series(values, dtype="boolean" if any(isinstance(value, bool) for value in values) else float)
