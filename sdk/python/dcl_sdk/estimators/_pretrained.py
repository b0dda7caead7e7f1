"""A learner that runs a model that was trained elsewhere."""

import csv
import math
import os
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from .._approximate import approximate
from .._arrays import Floats
from .._columns import Column
from .._components import FitRequest, Learner, Option
from .._encode import keep
from .._errors import InputError
from .._expr import log, maximum, var
from .._models import Composite, Model
from .._serve import serve
from ._conversion import Conversion, passing_class, weighed_rows
from ._errors import MismatchError
from ._features import find, listed
from ._files import DATA_SUFFIXES, PickleError, read_data, read_pickle
from ._matching import match
from ._original import Estimator, Original, original_of

_OPTIONS = (
    Option("model", "", "a LightGBM text, XGBoost JSON or UBJ, or ONNX file; these hold only data", file=True),
    Option(
        "pickle",
        "",
        "a joblib or pickle file; loading it runs any code that its author put in it, so name only one that you trust",
        file=True,
        runs_code=True,
    ),
    Option("columns", "", "the model's columns in its own order, as a,b,c; or new names for some, as old:new"),
    Option("ignore", "", "variables that the model does not read, as a,b"),
    Option("outputs", "", "the outcomes that a model with several outputs predicts, in its own order, as a,b"),
    Option("output", "", "the class that is a pass; or the output to use, by name or by position from 0"),
    Option("check", True, "whether to refuse a model that predicts the table's rows grossly wrongly"),
)
_DECADES_BELOW = 3
"""A prediction that is not positive has no logarithm. It counts as this many decades below the least of the rows."""


class Pretrained(Learner):
    """A learner that runs a fitted model as it is. The table still gives the region, the margin and the audit.

    The model's columns are found by name, so the order of the variables does not matter. Trees, ReLU networks and
    most other models are converted exactly, once. The rest are copied in each neighbourhood.

    Args:
        model: A fitted estimator, a booster, an ONNX model, a function, or the path of a file: LightGBM
            text, XGBoost JSON or UBJ, ONNX, joblib or pickle. Loading a joblib or pickle file runs any code that its
            author put in it, so name only one that you trust. One named *.txt, *.json, *.ubj or *.onnx is never
            unpickled. Without a model, the options name the file.
        columns: The problem's names for the model's columns, in the model's order. A model without names needs them.
            Write "solvent=toluene" for the 0/1 column of a category. A dict renames some of the model's columns.
        ignore: The variables that the model does not read.
        outputs: The outcomes that a model with several outputs predicts, in its order.
        output: The class that is a pass; or the output to use, by name or by position from 0.
        check: Whether to refuse a model that predicts the table's rows grossly wrongly.
    """

    name = "pretrained"
    summary = "A model that was trained elsewhere, matched by column name"
    features = ("integer", "nonlinear")
    by_name = True

    def __init__(
        self,
        model: Any = None,
        *,
        columns: Sequence[str] | Mapping[str, str] = (),
        ignore: Sequence[str] = (),
        outputs: Sequence[str] = (),
        output: str | int = "",
        check: bool = True,
    ) -> None:
        self._original = _open(Path(model)) if isinstance(model, str | os.PathLike) else None
        if self._original is None and model is not None:
            self._original = original_of(model)
        self._given = {"columns": columns, "ignore": ignore, "outputs": outputs, "output": output}
        self.options = [replace(o, default=check) if o.name == "check" else o for o in _OPTIONS]
        if model is not None:
            self.options = [option for option in self.options if not option.file]
        self._check = check
        self._files: dict[tuple[str, str], Original] = {}
        self._bound: dict[Any, _Bound] = {}

    def fit(self, request: FitRequest) -> Sequence[Model]:
        key = (tuple(sorted(request.options.items())), tuple(request.inputs), request.outcome)
        if key not in self._bound:
            self._bound[key] = self._bind(request)
        return [self._bound[key].model(request, request.options.get("check", self._check))]

    def _load(self, options: Mapping[str, Any]) -> Original:
        data, pickle = key = options.get("model", ""), options.get("pickle", "")
        if bool(data) == bool(pickle):
            raise MismatchError("name one file, with --option learner.model=FILE or --option learner.pickle=FILE")
        if key not in self._files:
            try:
                self._files[key] = read_data(Path(data)) if data else read_pickle(Path(pickle))
            except PickleError as error:
                raise InputError(f"{error}; if you trust it, use --option learner.pickle={data}") from None
        return self._files[key]

    def _bind(self, request: FitRequest) -> "_Bound":
        original = self._original or self._load(request.options)
        chosen: dict[str, Any] = {name: request.options.get(name) or given for name, given in self._given.items()}
        columns, ignore, outputs = (_items(chosen[name]) for name in ("columns", "ignore", "outputs"))
        if isinstance(chosen["columns"], str) and columns and all(":" in item for item in columns):
            renamed = {old.strip(): new.strip() for old, _, new in (item.rpartition(":") for item in columns)}
            columns = renamed if original.names else columns
        features = match(original, request.inputs, columns, ignore)
        if isinstance(original, Estimator) and original.frame is None:
            original.learn_frame(features, request.x[:2], list(columns))
        outcome = request.outcome or Column("the outcome", type="binary" if request.binary else "continuous")
        if original.classes is not None and outcome.type != "binary" and chosen["output"] == "":
            raise MismatchError(f"the model is a classifier, but {outcome.name} is not `type: binary` in the problem")

        def choose(count: int) -> int:
            return _output(original, count, outcome, outputs, str(chosen["output"]))

        return _Bound(Conversion(original, features, len(request.inputs), choose), outcome)


def _open(path: Path) -> Original:
    try:
        return read_data(path.expanduser())
    except PickleError as error:
        if path.suffix.lower() in DATA_SUFFIXES:
            raise InputError(f"{error}; if you trust it, give it a name that ends in .pkl") from None
    return read_pickle(path.expanduser())


def _items(given: Any) -> Any:
    """Split text at its commas. An item that holds one is put in double quotes."""
    if isinstance(given, str):
        return [item.strip() for item in next(csv.reader([given], skipinitialspace=True), [])]
    return given if isinstance(given, Mapping) else list(given)


def _output(original: Original, count: int, outcome: Column, outputs: Sequence[str], output: str) -> int:
    if original.classes is not None and not output:
        return passing_class(original.classes)
    if outputs and len(outputs) != count:
        raise MismatchError(f"the option `outputs` lists {len(outputs)} outcomes, but the model has {count}")
    names = original.classes or outputs or original.outputs or []
    if output:
        known = names if original.classes else [*names, *range(count)]
        if (place := find(output, known)) is None:
            raise MismatchError(f"the option `output` is {output!r}, but must be one of {listed(known)}")
        return place % count
    for word in (outcome.name, outcome.header):
        if word and (place := find(word, names)) is not None:
            return place
    if count == 1 and not outputs:
        return 0
    raise MismatchError(
        f"the model has {count} outputs{f' ({listed(names)})' if names else ''}, and none is named {outcome.name}; "
        "list the outcomes that it predicts, in its own order, in the option `outputs`"
    )


class _Bound:
    """A model that is bound to the inputs and to one outcome."""

    def __init__(self, conversion: Conversion, outcome: Column) -> None:
        self._conversion, self._outcome, self._judged = conversion, outcome, np.empty(0)

    def model(self, request: FitRequest, check: bool) -> Model:
        (x, y, _), outcome = weighed_rows(request), self._outcome
        floor = 10.0 ** (y.min() - _DECADES_BELOW) if outcome.log else 0.0

        def predict(points: Floats) -> Floats:
            try:
                values = self._conversion.predict(points)
            except MismatchError:
                raise
            except Exception as error:
                raise MismatchError(f"the model cannot predict these rows: {type(error).__name__}: {error}") from error
            return np.log10(np.maximum(values + outcome.shift, floor)) if outcome.log else values

        # The most rows say the most, and a run asks early for a model of the whole table. As many other rows may be
        # the next run's table, but also just another neighbourhood.
        if len(y) >= len(self._judged) and not np.array_equal(np.sort(y), self._judged):
            predicted = predict(x)
            if check:
                _judge(predicted, y, outcome, strict=len(y) >= _FEW_ROWS and len(y) > len(self._judged))
            self._judged = np.sort(y)
        if (exact := self._conversion.verified(x)) is None:
            return approximate(predict, request)
        keep(exact.mean)
        if outcome.log:
            logarithm = log(maximum(var(0) + outcome.shift, floor)) / math.log(10)
            return Model(request.min_degree, Composite([exact.mean], logarithm))
        return replace(exact, degree=request.min_degree)


# A model is grossly wrong if its error is this many times that of the rows' own mean. A model of an unrelated outcome
# of the same size has up to √2. It must be so without the worst twentieth of the rows too, since those may be typos.
_GROSS, _KEPT = 1.15, 0.95
# Fewer rows than this may be one flat neighbourhood, which a good model can miss by more than their mean does.
# It must then look like other units: a larger error, a large share of the values, and middle halves that lie apart.
_FEW_ROWS, _GROSS_IF_FEW, _SHARE_IF_FEW = 100, 2.0, 0.3


def _judge(predicted: Floats, y: Floats, outcome: Column, *, strict: bool) -> None:
    errors, deviations = np.sort((predicted - y) ** 2), np.sort((y - y.mean()) ** 2)
    if np.ptp(y) == 0 or deviations[: (kept := math.ceil(_KEPT * len(y)))].sum() == 0:
        return
    ratio = math.sqrt(min(errors.sum() / deviations.sum(), errors[:kept].sum() / deviations[:kept].sum()))
    ours, theirs = outcome.natural(y), outcome.natural(predicted)
    if strict:
        fair = ratio <= _GROSS
    else:
        size = np.median(np.maximum(np.abs(ours), np.abs(theirs)))
        (a, b), (c, d) = np.percentile(ours, [25, 75]), np.percentile(theirs, [25, 75])
        near = np.median(np.abs(theirs - ours)) <= _SHARE_IF_FEW * size or max(a, c) <= min(b, d)
        fair = ratio <= _GROSS_IF_FEW or bool(near) or a <= 0 <= b  # Near zero, any error is a large share.
    if not fair:
        raise MismatchError(
            f"the model does not predict {outcome.name}: on {len(y)} rows of the table it gives {theirs.min():.4g} to "
            f"{theirs.max():.4g} where {ours.min():.4g} to {ours.max():.4g} was measured, and its error is "
            f"{ratio:.3g} times that of their mean. Check its outcome, its columns and their units. "
            "To run it all the same, use the option check=false"
        )


def main() -> NoReturn:
    """Serve the learner, as the program dcl-plugin-pretrained."""
    sys.tracebacklimit = 0  # Its users wrote no code, so the message is all that can help them.
    serve(Pretrained())
