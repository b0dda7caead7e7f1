"""The mirrors of `dcl-host evaluate` and `dcl-host suggest`."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from .._errors import InputError
from ._call import Call
from ._frame import Frame
from ._problem import Problem, arguments, stated

if TYPE_CHECKING:
    import pandas as pd


def evaluate(
    source: pd.DataFrame | str | os.PathLike[str] | None = None,
    /,
    points: pd.DataFrame | Mapping[Any, Any] | Iterable[Mapping[Any, Any]] | str | os.PathLike[str] | None = None,
    **keywords: Any,
) -> pd.DataFrame:
    """Judge your own designs, each on its own.

        judged = dcl.evaluate(frame, my_mixes, **problem, assure="specimen")
        judged[judged.verdict == "supported"]

    The source and the keywords are as for `solve`. The points are a DataFrame, the
    path of a table, one design as a dict, or a list of those.

    The result has a row for each point, with the index and the columns of a DataFrame.
    It adds `verdict`, `inside` (whether the data covers the design), `objective`, and for
    an outcome y the columns `y_predicted`, `y_lower` and `y_upper`. `broken` lists the
    known constraints that the design breaks, and `reasons` what else stands against it.
    """
    import pandas as pd

    table = None if isinstance(points, str | os.PathLike) else _as_frame(points)
    with Call("evaluate", keywords) as call:
        problem = stated(call, source)
        if table is not None:
            call.points, call.request["points"] = Frame.pack(table)
        path = os.path.expanduser(points) if isinstance(points, str | os.PathLike) else ""
        designs = call.run(*arguments(problem), path).json()
    judged = _judgements(designs, None if table is None else table.index)
    if table is None:
        table = pd.DataFrame([{**design.get("other", {}), **design["x"]} for design in designs])
    return _joined(table, judged)


def suggest(source: pd.DataFrame | str | os.PathLike[str] | None = None, /, **keywords: Any) -> pd.DataFrame:
    """Choose the experiments that are most worth making next.

        batch = dcl.suggest(frame, **problem, count=5)

    The source and the keywords are as for `solve`, and `count` is 5 unless you give it.

    The result has a row for each experiment, the most valuable first. It has the table's own
    columns for the variables, and empty ones for the outcomes: fill those in, and add the
    rows to your table. Then come the columns of `evaluate`, and the `probability` of meeting
    the constraints. It has no rows if no design meets the known constraints.
    """
    import pandas as pd

    with Call("suggest", keywords) as call:
        problem = stated(call, source)
        designs = call.run(*arguments(problem)).json()
    rows = [dict(_restored(problem, *cell) for cell in design["cells"].items()) for design in designs]
    judged = _judgements(designs, None).assign(probability=[float(design["probability"]) for design in designs])
    return _joined(pd.DataFrame(rows), judged)


def _as_frame(points: Any) -> pd.DataFrame:
    import pandas as pd

    if isinstance(points, pd.DataFrame):
        return points
    if isinstance(points, Mapping | pd.Series):
        return (
            pd.DataFrame(dict(points))
            if any(map(pd.api.types.is_list_like, dict(points).values()))
            else pd.DataFrame([points])
        )
    rows = list(points) if isinstance(points, Iterable) else []
    if rows and all(isinstance(row, Mapping) for row in rows):
        return pd.DataFrame(rows)
    raise InputError("the points must name their variables; give a DataFrame, a path, a dict, or a list of dicts")


def _restored(problem: Problem | None, name: str, value: Any) -> tuple[Any, Any]:
    """Return a cell's label and value as the user's frame has them."""
    column = problem.frame.column(name) if problem and problem.frame else None
    if value is None:
        value = math.nan
    elif isinstance(value, str):
        value = column.restore(value) if column else value
    else:
        value = bool(value) if column and column.holds is bool and value in (0, 1) else float(value)
    return problem.names.get(name, name) if problem else name, value


def _judgements(designs: list[dict[str, Any]], index: pd.Index[Any] | None) -> pd.DataFrame:
    import pandas as pd

    def numbers(values: Iterable[Any]) -> list[float]:
        return [math.nan if value is None else float(value) for value in values]

    columns: dict[str, list[Any]] = {key: [design[key] for design in designs] for key in ("verdict", "inside")}
    count = max((len(design.get("objectives", ())) for design in designs), default=0)
    if count == 0:
        columns["objective"] = numbers(design["objective"] for design in designs)
    for k in range(count):
        columns[f"objective_{k + 1}"] = numbers(design.get("objectives", [None] * count)[k] for design in designs)
    for name in dict.fromkeys(name for design in designs for name in design["outcomes"]):
        for end in ("predicted", "lower", "upper"):
            columns[f"{name}_{end}"] = numbers(design["outcomes"].get(name, {}).get(end) for design in designs)
    return pd.DataFrame(
        columns | {key: [design[key] for design in designs] for key in ("broken", "reasons")}, index=index
    )


def _joined(table: pd.DataFrame, judged: pd.DataFrame) -> pd.DataFrame:
    """Put the judgements beside a table. They replace its columns of the same name."""
    joined = table.loc[:, [label not in judged.columns for label in table.columns]].copy()
    for name in judged.columns:
        joined[name] = judged[name].to_numpy()
    return joined
