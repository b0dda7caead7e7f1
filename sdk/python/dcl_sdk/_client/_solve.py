"""The mirror of `dcl-host PROBLEM.yaml`."""

from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._call import Call
from ._errors import RunError
from ._problem import arguments, stated
from ._result import Result

if TYPE_CHECKING:
    import pandas as pd


def solve(source: pd.DataFrame | str | os.PathLike[str] | None = None, /, **keywords: Any) -> Result:
    """Find the best design that a table supports.

        result = dcl.solve(frame, variables=["cement", "water"], learned=["strength"],
                           minimize="0.05*cement", constraints=["strength >= 45"], learner=SVR())
        result.x, result.objective, result.verdict

    The source is a DataFrame, the path of a table, or the path of a problem file
    (.yaml or .json). The keywords are the keys of a problem file and the flags of
    `dcl-host --help`, with _ for -. Beside a problem file they replace its keys, and
    `data` may be a DataFrame. None stands for a keyword that is left out.

    The problem:
        variables: the columns that you can choose. Each is a name, or a dict with
            name and any of column, type, min, max, values, scale and blank.
        learned: the columns that were measured. Each is a name, or a dict with name
            and any of column, type, min, max, scale, learner and options.
        minimize, maximize: the objective, as an expression. Give one of them.
        objectives: in their place, two or three to trade off, as
            [{"maximize": "strength"}, {"minimize": "cement"}]. See `Result.front`.
        constraints: comparisons, such as ["strength >= 45", "water <= 0.6*cement"].
        context: inputs that are not yours to choose, as [{"name": "age", "value": 28}].
        group: a column whose equal values mark rows that share an error.

    The method:
        learner: a name such as "gp" or "cart", a `Learner`, an estimator with fit and
            predict, or `Pretrained(model)`. An estimator is copied, and the copies
            are fitted on the rows near each iterate.
        auditor: the same, for the learner that checks each candidate.
        region, solver: a name, or a `Region` or a `Solver`.
        option: options of those components, as {"region.p": 1}.
        confidence, seed, starts, max_iter, time_limit, preset, global_: as the flags.
        quiet: False shows the iterations as they are made.
        out: a folder to save the run in, even if it is interrupted. False keeps no models, which
            is faster in a loop of many runs, but leaves nothing for `Result.save` and `Result.report`.

    A column of words or of categories is categorical, and one of booleans is a
    choice of 0 or 1, or as an outcome a pass or a fail. NaN is a missing value.

    A run that finds no supported design is still a `Result`: see its `answered` and
    `diagnosis`. Bad input raises `InputError`, and a fault raises `RunError`.
    What else you should know comes as a `HostWarning`.
    """
    with Call("", keywords) as call:
        problem = stated(call, source)
        given = call.flags.get("out", call.folder / "run")
        out = Path(given) if given else None
        call.flags["out"] = out or ""
        try:
            call.run(*arguments(problem))
        except RunError as error:
            if call.reply and call.reply.output:
                error.result = Result._of(call, problem, out)
            raise
        return Result._of(call, problem, out)
