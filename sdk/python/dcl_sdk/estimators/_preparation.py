"""What a pipeline does to its inputs before its estimator sees them."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._arrays import Floats, Ints
from .._models import Scaling


class UnsupportedError(TypeError):
    """An estimator, a step or a setting has no exact counterpart among the model forms."""


def library_name(thing: object) -> str:
    """Return the name of a library's class. One of the user's own could predict anything, so it keeps its module."""
    cls = type(thing)
    known = cls.__module__.partition(".")[0] in ("sklearn", "lightgbm")
    return cls.__name__ if known else f"{cls.__module__}.{cls.__name__}"


def _arithmetic(scaler: Any) -> tuple[Any, Any, Any, Any]:
    """Return the a, b, c, d with which a scaler computes (x - a) / b * c + d, rounding and all."""
    name = library_name(scaler)
    if getattr(scaler, "clip", False):
        raise UnsupportedError(f"cannot convert {name} with clip=True")
    match name:
        case "StandardScaler":
            return scaler.mean_ if scaler.with_mean else 0, scaler.scale_ if scaler.with_std else 1, 1, 0
        case "RobustScaler":
            return scaler.center_ if scaler.with_centering else 0, scaler.scale_ if scaler.with_scaling else 1, 1, 0
        case "MaxAbsScaler":
            return 0, scaler.scale_, 1, 0
        case "MinMaxScaler":
            return 0, 1, scaler.scale_, scaler.min_
    raise UnsupportedError(
        f"cannot convert the pipeline step {name}; use StandardScaler, RobustScaler, MaxAbsScaler or MinMaxScaler, "
        "or PolynomialFeatures before a linear model"
    )


class Preparation:
    """A chain of scalers."""

    def __init__(self, scalers: Sequence[Any], inputs: int) -> None:
        self.inputs = inputs
        self._steps = [[np.full(inputs, term, dtype=np.float64) for term in _arithmetic(s)] for s in scalers]

    def scaling(self) -> Scaling:
        """Return the whole chain as one scaling."""
        center, scale = np.zeros(self.inputs), np.ones(self.inputs)
        for a, b, c, d in self._steps:
            center, scale = center + scale * (a - d * b / c), scale * b / c
        return Scaling(center, scale)

    def thresholds(self, inputs: Ints, thresholds: Floats, perceive: Callable[[Floats], Any]) -> Floats:
        """Move splits from the estimator's side of the chain to the user's.

        An estimator goes left if perceive(chain(x)) <= threshold, where perceive
        stands for its own rounding. That never falls as x rises, so there is a
        last double that goes left, and bisection over all doubles finds it. Undoing
        the chain by algebra would miss it by a few doubles, which is where solvers land.
        """
        steps = [[term[inputs] for term in step] for step in self._steps]
        largest = np.float64(np.finfo(np.float64).max).view(np.int64)
        low, high = np.full(len(inputs), -largest), np.full(len(inputs), largest)
        with np.errstate(over="ignore"):
            for _ in range(64):
                middle = (low >> 1) + (high >> 1) + ((low | high) & 1)
                z = _double(middle)
                for a, b, c, d in steps:
                    z = (z - a) / b * c + d
                left = perceive(z) <= thresholds
                low, high = np.where(left, middle, low), np.where(left, high, np.maximum(middle - 1, low))
        return _double(low)


def _double(rank: Ints) -> Floats:
    """Return the doubles of the given ranks. Zero has rank 0, and neighbours differ by 1."""
    doubles: Floats = np.copysign(np.abs(rank).view(np.float64), rank)
    return doubles
