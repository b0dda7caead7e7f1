"""The mirror of `dcl-host bench`."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .._errors import InputError
from ._call import Call, dashed
from ._frame import is_frame
from ._problem import Problem, is_yaml, listed, name_of

if TYPE_CHECKING:
    import pandas as pd

    from ._comparison import Comparison


def bench(
    source: pd.DataFrame | str | os.PathLike[str] | Sequence[Any] | None = None, /, **keywords: Any
) -> Comparison:
    """Compare learners, regions and settings over problems and seeds.

        table = dcl.bench(frame, variables=["cement", "water"], learned=["strength"],
                          minimize="0.05*cement", constraints=["strength >= 45"],
                          learners=["gp", "cart", SVR(), Mine()], hide=True, seeds=10)

    The source is a table as in `solve`, with the problem in the keywords. Or it is the
    path of a suite file, or one or more problems. A problem is the name of a built-in
    one, a problem file, or a dict of a problem's keys whose `data` may be a DataFrame.

    The keywords are the keys of a suite file and the flags of `dcl-host bench --help`.
    Beside a suite file they replace its keys. A setting such as max_iter holds for all arms.

        learners, regions, solvers: lists of names, components or estimators, as in
            `solve`. Every combination is an arm.
        arms: further arms, as [{"name": "stiff", "learner": SVR(C=0.1), "confidence": 0.9}].
        baselines: any of "global", "paper" and "best-row".
        hide: True, or how many designs to hide from each run and to score it on.
            A table whose truth is not known needs this to tell which arm is best.
        seeds: a count, or a list.
        jobs: how many runs go on at once. Your own components take turns, so give 1
            if you compare their times.
        out: a folder for the runs and for `dcl-host report`. The same call then does
            only what is missing, and is refused if a component has changed.
        quiet: False shows the progress.

    It returns a DataFrame with a row for each problem and arm. Its `headline` says
    which arms are best, and its `runs` is a DataFrame with a row for each run. A run
    that fails is a row with its error. If your component raised that, a `HostWarning`
    has the traceback. Bad input raises `InputError`.
    """
    from ._comparison import read

    with Call("bench", keywords) as call:
        if "out" not in call.flags and ("shard" in call.flags or call.flags.get("executor") == "slurm"):
            raise InputError("work that is shared out needs a folder that lasts; give out")
        out = Path(call.flags.setdefault("out", call.folder / "comparison"))
        return read(call.run(_suite(call, source)).json(), out)


def _suite(call: Call, source: Any) -> str:
    """Add the suite to the call, and return its path."""
    settings = call.flag_types("").keys() - {"data"}
    # A suite has seeds and learners, and the host says so to whoever gives it one seed.
    call.known |= {*call.offer["suite_keys"], *(key for key in settings if f"{key}s" not in call.offer["suite_keys"])}
    suite = {key: value for key, value in call.rest.items() if key in call.offer["suite_keys"]}
    options = {key: value for key, value in call.rest.items() if key in settings and key not in suite}
    stated = {key: value for key, value in call.rest.items() if key not in suite and key not in options}

    from_file = is_yaml(source) and ("problems" in suite or _lists_problems(source))
    if source is not None and not from_file:
        if "problems" in suite:
            raise InputError("the first argument is a problem already; put it in problems, or leave those out")
        suite["problems"] = source
    elif stated and not from_file:
        suite.setdefault("problems", [{}])
    problems = listed(suite.get("problems", []))
    if all(map(_is_built_in, problems)):
        call.refuse(stated, "a key of a problem needs a table or a problem file")
    if "problems" in suite:
        title = suite.get("name") if len(problems) == 1 else None
        suite["problems"] = [_problem(call, problem, stated, title) for problem in problems]
    if options or "options" in suite:
        suite["options"] = _settings(options) | _settings(suite.get("options", {}))
    if "arms" in suite:
        suite["arms"] = [_settings(arm) for arm in listed(suite["arms"])]

    path = os.fsdecode(source) if from_file else "<suite>"
    if suite or not from_file:
        if not from_file:
            suite.setdefault("name", "comparison")
        call.request["suite"] = call.document(path, suite, from_file)
    return path


def _lists_problems(path: Any) -> bool:
    """Tell a suite file from a problem file. The host reports one that cannot be read."""
    try:
        text = Path(path).read_bytes().replace(b"\0", b"")  # The zeros are UTF-16's.
    except OSError:
        return True
    return re.search(rb"""(?m)^[^#\r\n]*\bproblems["']?\s*:""", text) is not None


def _is_built_in(problem: Any) -> bool:
    return isinstance(problem, str) and not Path(problem.partition(":")[0]).suffix and not os.path.isfile(problem)


def _problem(call: Call, problem: Any, stated: Mapping[str, Any], title: Any) -> str:
    if _is_built_in(problem):
        return str(problem)
    source = problem
    if isinstance(problem, Mapping):
        source, stated = None, {**stated, **{dashed(str(key)): value for key, value in problem.items()}}
    name = stated.get("name") or title or name_of(stated.get("data") if source is None or is_frame(source) else source)
    # In a suite, a colon begins the parameters of a built-in problem.
    key = stem = " ".join(str(name).replace(":", " ").split())
    for count in range(2, len(call.request["problems"]) + 2):
        key = f"{stem} {count}" if key in call.request["problems"] else key
    return Problem(call, source, stated, key).key


def _settings(given: Any) -> dict[str, Any]:
    """Spell an arm's settings as a suite does. The name of a component's option stays as it is."""
    if not isinstance(given, Mapping):
        raise InputError(
            f"an arm, and options, must be a dict of settings and not a {type(given).__name__}; "
            'write {"learner": ...}, or list components under learners, regions or solvers'
        )
    settings = {key if "." in key else dashed(key): value for key, value in given.items()}
    return {**settings.pop("option"), **settings} if isinstance(settings.get("option"), Mapping) else settings
