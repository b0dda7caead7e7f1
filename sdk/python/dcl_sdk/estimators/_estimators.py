"""The arithmetic of fitted estimators. Each gives its outputs or, if it is a classifier, its classes' probabilities."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from . import _kernels, _lightgbm, _trees, _xgboost
from ._errors import UnsupportedError
from ._library import dense, library, library_name, steps_of
from ._transformers import SCALERS, affine, restore, transform
from ._values import Value, linear, probabilities, staircase, total

LINEAR = (
    *("LinearRegression", "Ridge", "RidgeCV", "BayesianRidge", "ARDRegression", "SGDRegressor", "LinearSVR"),
    *("Lasso", "LassoCV", "ElasticNet", "ElasticNetCV", "Lars", "LarsCV", "LassoLars", "LassoLarsCV", "LassoLarsIC"),
    *("OrthogonalMatchingPursuit", "OrthogonalMatchingPursuitCV"),
    *("HuberRegressor", "QuantileRegressor", "TheilSenRegressor"),
)
"""Those whose prediction is x @ coef_ + intercept_."""
GENERALISED = ("PoissonRegressor", "GammaRegressor", "TweedieRegressor")
FORESTS = tuple(
    family + task
    for family in ("DecisionTree", "ExtraTree", "RandomForest", "ExtraTrees")
    for task in ("Regressor", "Classifier")
)


def trace(estimator: Any, x: Sequence[Value]) -> Sequence[Value]:
    """Raise UnsupportedError, naming the estimator, step or setting, if there is no exact counterpart."""
    *before, last = steps_of(estimator)
    name = library_name(last)
    if name not in _ESTIMATORS:
        raise UnsupportedError(f"cannot convert {name}")
    for step in before:
        x = transform(step, x)
    return _ESTIMATORS[name](last, x)


def spread(estimator: Any, x: Sequence[Value], output: int) -> tuple[Value, float] | None:
    """Return the deviation of an output's error and that of the noise, if the estimator knows them."""
    *before, last = steps_of(estimator)
    if (name := library_name(last)) not in ("GaussianProcessRegressor", "TransformedTargetRegressor"):
        return None
    for step in before:
        x = transform(step, x)
    if name == "GaussianProcessRegressor":
        return _kernels.process_spread(last, x, output)
    if library_name(last.transformer_) not in SCALERS or (inner := spread(last.regressor_, x, output)) is None:
        return None
    units = restore(last.transformer_, [Value.input(j) for j in range(last.transformer_.n_features_in_)])
    (scale,) = units[output].terms.values()
    return inner[0] * scale, inner[1] * scale


def _linear(estimator: Any, x: Sequence[Value]) -> list[Value]:
    return linear(dense(estimator.coef_), x, estimator.intercept_)


def _verdict(estimator: Any, x: Sequence[Value]) -> list[Value]:
    """A linear classifier with no probabilities is sure of its class."""
    if hasattr(estimator, "predict_proba") or len(estimator.classes_) != 2:
        raise UnsupportedError(f"cannot convert this {library_name(estimator)}")
    (score,) = _linear(estimator, x)
    return [staircase(score, [0], [1, 0]), staircase(score, [0], [0, 1])]


def _gradient_descent(estimator: Any, x: Sequence[Value]) -> list[Value]:
    logistic = estimator.loss == "log_loss" and len(estimator.classes_) == 2
    return probabilities(_linear(estimator, x)) if logistic else _verdict(estimator, x)


def _perceptron(estimator: Any, x: Sequence[Value]) -> list[Value]:
    *hidden, (weights, bias) = zip(estimator.coefs_, estimator.intercepts_, strict=True)
    for w, b in hidden:
        x = [_activate(estimator.activation, v) for v in linear(w.T, x, b)]
    scores = linear(weights.T, x, bias)
    if estimator.out_activation_ == "softmax" or (estimator.out_activation_ == "logistic" and len(scores) == 1):
        return probabilities(scores)
    return [_activate(estimator.out_activation_, score) for score in scores]


def _activate(name: str, value: Value) -> Value:
    return value if name == "identity" else getattr(value, name)()


def _boosting(estimator: Any, x: Sequence[Value]) -> list[Value]:
    start = estimator.init_
    if start == "zero" or library_name(start) in ("DummyRegressor", "DummyClassifier"):
        return _trees.boosting(estimator, x)
    if hasattr(estimator, "classes_"):
        raise UnsupportedError(f"cannot convert GradientBoostingClassifier with init={library_name(start)}")
    return _trees.boosting(estimator, x, trace(start, x))


def _mean(members: Sequence[Sequence[Value]], weights: Sequence[float] | None = None) -> list[Value]:
    shares = np.full(len(members), 1 / len(members)) if weights is None else np.divide(weights, sum(weights))
    return [linear(shares, output)[0] for output in zip(*members, strict=True)]


def _bagging(estimator: Any, x: Sequence[Value]) -> list[Value]:
    members = []
    for member, columns in zip(estimator.estimators_, estimator.estimators_features_, strict=True):
        outputs = trace(member, [x[j] for j in columns])
        if hasattr(estimator, "classes_"):  # A member's sample may lack a class.
            own = dict(zip(member.classes_.tolist(), outputs, strict=True))
            outputs = [own.get(k, Value()) for k in range(estimator.n_classes_)]
        members.append(outputs)
    return _mean(members)


def _voting(estimator: Any, x: Sequence[Value]) -> list[Value]:
    if getattr(estimator, "voting", "soft") != "soft":
        raise UnsupportedError("cannot convert VotingClassifier with voting='hard'")
    return _mean([trace(member, x) for member in estimator.estimators_], estimator._weights_not_none)


def _stacking(estimator: Any, x: Sequence[Value]) -> Sequence[Value]:
    columns: list[Value] = []
    classifier = hasattr(estimator, "classes_")
    for member, method in zip(estimator.estimators_, [m for m in estimator.stack_method_ if m != "drop"], strict=True):
        if classifier and method != "predict_proba":
            raise UnsupportedError(f"cannot convert StackingClassifier on the {method} of {library_name(member)}")
        columns += trace(member, x)[classifier and len(estimator.classes_) == 2 :]
    return trace(estimator.final_estimator_, [*columns, *x] if estimator.passthrough else columns)


def _booster(booster: Any, x: Sequence[Value]) -> list[Value]:
    return _lightgbm.trace(booster, x) if library(booster) == "lightgbm" else _xgboost.trace(booster, x)


def _wrapped_xgboost(estimator: Any, x: Sequence[Value]) -> list[Value]:
    booster = estimator.get_booster()
    return _xgboost.trace(booster, x, _xgboost.best_rounds(booster), estimator.missing)


def _each(names: str, converter: Callable[[Any, Sequence[Value]], Sequence[Value]]) -> dict[str, Any]:
    return dict.fromkeys(names.split(), converter)


_ESTIMATORS: dict[str, Callable[[Any, Sequence[Value]], Sequence[Value]]] = {
    **dict.fromkeys(LINEAR, _linear),
    **dict.fromkeys(GENERALISED, lambda e, x: _trees.linked(e._base_loss, _linear(e, x))),
    **dict.fromkeys(FORESTS, _trees.forest),
    **_each("MultiTaskLasso MultiTaskLassoCV MultiTaskElasticNet MultiTaskElasticNetCV", _linear),
    **_each("PLSRegression PLSCanonical CCA DummyRegressor", lambda e, x: affine(e, e.predict, x)),
    **_each(
        "LogisticRegression LogisticRegressionCV LinearDiscriminantAnalysis", lambda e, x: probabilities(_linear(e, x))
    ),
    **_each("RidgeClassifier RidgeClassifierCV LinearSVC Perceptron", _verdict),
    **_each("MLPRegressor MLPClassifier", _perceptron),
    **_each("SVR NuSVR", _kernels.support_vectors),
    **_each("GradientBoostingRegressor GradientBoostingClassifier", _boosting),
    **_each("HistGradientBoostingRegressor HistGradientBoostingClassifier", _trees.histogram_boosting),
    **_each("LGBMRegressor LGBMClassifier", lambda e, x: _lightgbm.trace(e.booster_, x)),
    **_each("XGBRegressor XGBClassifier XGBRFRegressor XGBRFClassifier", _wrapped_xgboost),
    **_each("BaggingRegressor BaggingClassifier", _bagging),
    **_each("VotingRegressor VotingClassifier", _voting),
    **_each("StackingRegressor StackingClassifier", _stacking),
    **_each("RFE RFECV", lambda e, x: trace(e.estimator_, transform(e, x))),
    "Booster": _booster,
    "SGDClassifier": _gradient_descent,
    "AdaBoostClassifier": _trees.adaptive_boosting,
    "KernelRidge": _kernels.kernel_ridge,
    "GaussianProcessRegressor": _kernels.gaussian_process,
    "RANSACRegressor": lambda e, x: trace(e.estimator_, x),
    "MultiOutputRegressor": lambda e, x: [total(trace(member, x)) for member in e.estimators_],
    "TransformedTargetRegressor": lambda e, x: restore(e.transformer_, trace(e.regressor_, x)),
}
