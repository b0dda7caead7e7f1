"""From a fitted estimator to a function."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._arrays import Floats
from .._models import Function, Layer, Network, Polynomial
from . import _trees
from ._preparation import Preparation, UnsupportedError, library_name

# Those whose prediction is x @ coef_ + intercept_.
_LINEAR = {
    *("LinearRegression", "Ridge", "RidgeCV", "BayesianRidge", "ARDRegression", "SGDRegressor", "LinearSVR"),
    *("Lasso", "LassoCV", "ElasticNet", "ElasticNetCV", "Lars", "LarsCV", "LassoLars", "LassoLarsCV", "LassoLarsIC"),
    *("OrthogonalMatchingPursuit", "OrthogonalMatchingPursuitCV"),
    *("HuberRegressor", "QuantileRegressor", "TheilSenRegressor"),
}


def convert(estimator: Any) -> Function:
    """Return the function that a fitted regressor, or a pipeline that ends in one, predicts with.

    Raises UnsupportedError, naming the estimator, step or setting, if there is no exact counterpart.
    """
    *before, last = _steps(estimator)
    name = library_name(last)
    if name in ("GridSearchCV", "RandomizedSearchCV"):
        *inner, last = _steps(last.best_estimator_)
        before, name = before + inner, library_name(last)
    if name not in _LINEAR and name not in _CONVERTERS:
        raise UnsupportedError(f"cannot convert {name}; use a linear regressor or one of {', '.join(_CONVERTERS)}")
    if name == "Booster":
        return _trees.lightgbm(last, Preparation(before, last.num_feature()))
    check_is_fitted(last)
    if name in _LINEAR:
        return _linear(last, before)
    return _CONVERTERS[name](last, Preparation(before, last.n_features_in_))


def _steps(estimator: Any) -> list[Any]:
    if library_name(estimator) != "Pipeline":
        return [estimator]
    return [inner for _, step in estimator.steps if step not in (None, "passthrough") for inner in _steps(step)]


def _linear(estimator: Any, before: Sequence[Any]) -> Polynomial:
    slope: Floats = np.ravel(estimator.coef_).astype(np.float64)
    if len(slope) != estimator.n_features_in_:
        raise UnsupportedError(f"cannot convert a {library_name(estimator)} with several outputs")
    intercept = np.asarray(estimator.intercept_).item()
    at = next((i for i, step in enumerate(before) if library_name(step) == "PolynomialFeatures"), None)
    if at is None:
        terms: list[Sequence[int]] = [(j,) for j in range(len(slope))]
        return Polynomial(np.append(intercept, slope), [(), *terms], Preparation(before, len(slope)).scaling())
    inputs = before[at].n_features_in_
    terms = [np.repeat(np.arange(inputs), powers).tolist() for powers in before[at].powers_]
    after = Preparation(before[at + 1 :], len(terms)).scaling()
    coefficients = np.append(intercept - slope @ (after.center / after.scale), slope / after.scale)
    return Polynomial(coefficients, [(), *terms], Preparation(before[:at], inputs).scaling())


def _network(estimator: Any, before: Preparation) -> Network:
    if estimator.activation != "relu":
        raise UnsupportedError(f"cannot convert MLPRegressor with activation={estimator.activation!r}; use 'relu'")
    if estimator.out_activation_ != "identity":
        raise UnsupportedError(f"cannot convert MLPRegressor with loss={estimator.loss!r}")
    if estimator.n_outputs_ != 1:
        raise UnsupportedError("cannot convert an MLPRegressor with several outputs")
    layers = [Layer(weights.T, bias) for weights, bias in zip(estimator.coefs_, estimator.intercepts_, strict=True)]
    return Network(layers, before.scaling())


_CONVERTERS: dict[str, Callable[[Any, Preparation], Function]] = {
    "DecisionTreeRegressor": _trees.forest,
    "ExtraTreeRegressor": _trees.forest,
    "RandomForestRegressor": _trees.forest,
    "ExtraTreesRegressor": _trees.forest,
    "GradientBoostingRegressor": _trees.boosting,
    "HistGradientBoostingRegressor": _trees.histogram_boosting,
    "MLPRegressor": _network,
    "LGBMRegressor": _trees.lightgbm,
    "Booster": _trees.lightgbm,
}
