"""From a fitted estimator to a function."""

from collections.abc import Sequence
from typing import Any

from .._columns import Column
from .._models import Function
from ._assemble import assemble
from ._conversion import passing_class
from ._errors import UnsupportedError
from ._features import numbered
from ._library import library_name, steps_of
from ._matching import match
from ._original import original_of


def convert(estimator: Any, inputs: Sequence[Column] = ()) -> Function:
    """Return the function that a fitted estimator predicts with. For a classifier it is the probability of a pass.

    Give `request.inputs` for an estimator that was trained elsewhere: its columns are then found by name, and the
    function takes the request's inputs. Without them it takes the estimator's columns, in the estimator's order.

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
    return assemble(outputs[passing_class(original.classes) if original.classes else 0], len(inputs) or original.width)
