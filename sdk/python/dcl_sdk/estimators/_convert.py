"""From a fitted estimator to a function."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from .._columns import Column
from .._components import FitRequest
from .._expr import Expr, var
from .._models import Composite, Function
from ._assemble import assemble
from ._conversion import passing_class
from ._errors import MismatchError, UnsupportedError
from ._features import numbered
from ._library import library_name, steps_of
from ._matching import match
from ._original import Original, original_of


def convert(estimator: Any, inputs: Sequence[Column] = ()) -> Function:
    """Return the function that a fitted estimator predicts with. For a classifier it is the probability of a pass.

    Give `request.inputs` for an estimator that was trained elsewhere: its columns are then found by name, and the
    function takes the request's inputs. Without them it takes the estimator's columns, in the estimator's order;
    a plugin that returns it as a mean still has it rearranged, if the names show that the order differs.

    Raises UnsupportedError, naming the estimator, step or setting, if there is no exact counterpart.
    `EstimatorLearner`, `as_learner` and `Pretrained` then make a copy instead.
    """
    name = library_name(steps_of(estimator)[-1])
    try:
        original = original_of(estimator)
    except TypeError as error:
        raise UnsupportedError(f"cannot convert {name}: {error}") from error
    if original.width is None:
        raise UnsupportedError(f"cannot convert {name}")
    features = match(original, inputs) if inputs else numbered(original.width)
    outputs = original.trace([feature.value() for feature in features])
    if len(outputs) != (2 if original.classes else 1):
        raise UnsupportedError(f"cannot convert a {name} with several outputs")
    f = assemble(outputs[passing_class(original.classes) if original.classes else 0], len(inputs) or original.width)
    if original.names and not inputs and not isinstance(f, Expr):
        vars(f)["_by_name"] = partial(_by_name, f, original)
    return f


_CLEARLY_WORSE = 2
"""The factor of the error at which the rows overrule the names."""


def _by_name(f: Function, original: Original, request: FitRequest) -> Function:
    """Rearrange a function that a learner returns as its mean, if its columns are the request's in another order."""
    try:
        order = [j for feature in match(original, request.inputs) for j in feature.positions]
    except MismatchError:
        return f
    if order == sorted(order) or len(order) != original.width:
        return f
    named = Composite(map(var, order), f)
    errors = [np.linalg.norm(g.predict(request.x) - request.y) for g in (named, f)]
    # A learner that fits on the request's rows may have put fixed names on them, and is right by position.
    return f if errors[0] > _CLEARLY_WORSE * errors[1] else named
