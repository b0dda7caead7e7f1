"""Makes a model from any function that predicts."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ._approximate_fit import Sample, evaluate, fit_form
from ._approximate_points import draw_points
from ._arrays import Floats, as_rows
from ._columns import categories
from ._components import FitRequest
from ._expr import const, exp, minimum
from ._models import Copy, Function, Model, Scaling

# The points that a copy is fitted to, those that choose among copies, and those that measure the chosen one's error.
_TRAIN, _CHOOSE, _FRESH = 1500, 300, 300
# How many kernels learn the metric, and then how many a copy may have. A solver's time grows with them, and a spread
# needs less precision than a mean.
_MEAN_SIZES, _SPREAD_SIZES = (100, 150, 300), (40, 40)
# A spread is copied as its logarithm. So that a zero cannot rule that fit, it is at least this share of its mean.
_LEAST_SPREAD = 0.05


def approximate(
    predict: Callable[[Floats], ArrayLike],
    request: FitRequest,
    *,
    spread: Callable[[Floats], ArrayLike] | None = None,
    noise: float = 0.0,
    degree: int | None = None,
) -> Model:
    """Return a model that copies `predict` where a search may go: between and around the rows of the request.

    Use it in `Learner.fit` for a model that has no exact form, and give the learner the feature "nonlinear". The copy
    is smooth: a plane, a quadratic or a sum of Gaussians. `Model.copy` says how close it is.

    Args:
        predict: Takes a matrix with the columns of `request.x`, and returns a number for each row. For a pass/fail
            outcome that is the probability of a pass. It is called once on about 2,000 points, and once more on
            `request.probes` if there are any.
        request: The request that the original was fitted to.
        spread: Like `predict`, for the standard deviation of the original's error against the noise-free outcome. The
            copy's own error is added to it. Without it, the host takes its margin from rows that it holds out.
        noise: The standard deviation of one measurement. The host reads it only beside a spread.
        degree: The degree to report; by default the least that the request asks for.

    Raises:
        RuntimeError: `predict` or `spread` raised an exception, which is the cause of this one.
        ValueError: They returned anything but one finite number for each point, or a spread is negative.
    """
    if not 0 <= noise < math.inf:
        raise ValueError(f"noise is {noise}, but must be finite and not negative")
    x = as_rows(request.x)
    if request.weights is not None:
        x = x[np.asarray(request.weights) > 0]
    if x.size == 0 or not np.isfinite(x).all():
        raise ValueError("the request needs at least one row of positive weight, and its inputs must be finite")
    if request.inputs and len(request.inputs) != x.shape[1]:
        raise ValueError(f"the request describes {len(request.inputs)} inputs, but its rows have {x.shape[1]}")

    points = draw_points(x, request.inputs, _TRAIN + _CHOOSE + _FRESH, np.random.default_rng(request.seed))
    values = _ask("predict", predict, points, request)
    scaling = Scaling.standard(x)
    for group in categories(request.inputs).values():
        scaling.scale[group] = 1  # By its deviation, a rare category would lie far from all others.
    # Many originals are built on the rows, so kernels there copy them best.
    centers = _distinct(np.vstack([x, points[:_TRAIN]]))
    mean = fit_form(Sample(points[:-_FRESH], values[:-_FRESH], _TRAIN, scaling), centers, _MEAN_SIZES)

    pair = np.array([evaluate(mean, points[-_FRESH:]), values[-_FRESH:]])
    copied, original = np.clip(pair, 0, 1) if request.binary else pair  # The host clips a probability.
    copy = Copy(float(np.sqrt(np.mean((copied - original) ** 2))))
    model = Model(request.min_degree if degree is None else degree, mean, noise=noise, copy=copy)
    if spread is not None:
        spreads = _ask("spread", spread, points[:-_FRESH], request, least=0)
        model.spread = _copy_spread(points[:-_FRESH], np.hypot(spreads, copy.error), scaling)
    if request.probes is not None and len(request.probes):
        copy.values = _ask("predict", predict, as_rows(request.probes), request)
    return model


def _distinct(points: Floats) -> Floats:
    return np.array(list({point.tobytes(): point for point in points}.values()))


def _copy_spread(points: Floats, spreads: Floats, scaling: Scaling) -> Function:
    """Return a function that is positive everywhere, unless every spread is zero."""
    if np.ptp(spreads) == 0:
        return const(spreads[0])
    logs = np.log(np.maximum(spreads, _LEAST_SPREAD * spreads.mean()))
    form = fit_form(Sample(points, logs, _TRAIN, scaling), _distinct(points[:_TRAIN]), _SPREAD_SIZES)
    # A fit to logarithms is too low on average. The shift makes the mean square of original / copy 1.
    shift = math.log(np.mean(np.exp(2 * (logs - evaluate(form, points))))) / 2
    # The cap keeps it finite far from the rows.
    return exp(minimum(form + shift, logs.max() + math.log(10)))


def _ask(
    name: str, function: Callable[[Floats], ArrayLike], points: Floats, request: FitRequest, least: float = -math.inf
) -> Floats:
    """Return the values of the author's function, once they are checked."""
    count = len(points)
    try:
        reply = function(points.copy())
    except Exception as error:
        raise RuntimeError(
            f"{name} failed on a matrix of {count} points and {points.shape[1]} columns: "
            f"{type(error).__name__}: {error}"
        ) from error
    try:
        if reply is None or np.iscomplexobj(reply):
            raise TypeError("it is None" if reply is None else "it is complex")
        values = np.array(reply, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must return one real number for each point, but its reply is not: {error}") from error
    if values.shape not in ((count,), (count, 1)):
        hint = "; of two classes' probabilities, return the column of a pass" if values.shape == (count, 2) else ""
        raise ValueError(
            f"{name} returned the shape {values.shape} for {count} points, but must return ({count},){hint}"
        )
    values = values.ravel()
    if len(bad := np.flatnonzero(~np.isfinite(values) | (values < least))):
        names = [f"{c.name}[{c.category}]" if c.type == "category" else c.name for c in request.inputs]
        names = names or [f"x[{j}]" for j in range(points.shape[1])]
        where = ", ".join(f"{n}={v:.6g}" for n, v in zip(names, points[bad[0]], strict=True))
        raise ValueError(
            f"{name} returned {values[bad[0]]:.6g} at {where}, and is wrong at {len(bad)} of {count} points; "
            f"it must be finite{' and not negative' if least == 0 else ''} between the rows and a little beyond them"
        )
    return values
