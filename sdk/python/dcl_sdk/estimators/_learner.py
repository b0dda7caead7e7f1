"""Learners whose author only chooses the estimator."""

import contextlib
import copy
import inspect
import re
import warnings
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from typing import Any

import numpy as np

from .._arrays import Floats
from .._components import FitRequest, Learner
from .._expr import const
from .._models import Model
from ._conversion import Conversion, weighed_rows
from ._errors import MismatchError
from ._estimators import FORESTS, GENERALISED, LINEAR
from ._features import Feature, numbered, table, variables
from ._library import SEARCHES, library, library_name, parts, settings, steps_of
from ._original import Estimator
from ._pretrained import Pretrained
from ._transformers import ENCODERS, IMPUTERS, PROJECTIONS, SCALERS


class EstimatorLearner(Learner):
    """A learner that fits one estimator for each degree. It converts it exactly if it can, and otherwise copies it.

    It seeds the estimator, passes on the weights, and drops the rows of weight
    zero. The estimator sees the outcome standardised, so its settings need not
    depend on the user's units. A classifier, or a model that needs a positive
    outcome, sees it as it is. It sees the inputs as they come, and only its
    author knows whether it relies on their units. If not, set `any_scale = True`.
    """

    @abstractmethod
    def estimator(self, degree: int, request: FitRequest) -> Any:
        """Return an unfitted estimator, or a pipeline that ends in one."""

    def fit(self, request: FitRequest) -> Sequence[Model]:
        models = []
        for degree in request.degrees:
            if request.cancelled():
                break
            given = self.estimator(degree, request)
            if library_name(given) == "FrozenEstimator":
                return Pretrained(given).fit(request)
            _, y, _ = weighed_rows(request)
            if np.ptp(y) == 0:  # Several estimators refuse a single row, or a single class.
                return [Model(request.min_degree, const(y[0]))]
            models.append(_fitted(given, request, bare=isinstance(self, _Bare)).model(request, degree))
        return models


class _Bare(EstimatorLearner):
    def __init__(self, estimator: Any) -> None:
        self._estimator = estimator
        last = type(steps_of(estimator)[-1]).__name__
        self.name = re.sub(r"[^a-z0-9]+", "-", re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "-", last).lower()).strip("-")
        self.name = self.name or "estimator"
        self.summary = f"The estimator {last}"
        self.features = _needs(estimator)

    def estimator(self, degree: int, request: FitRequest) -> Any:
        return self._estimator


def as_learner(estimator: Any) -> Learner:
    """Return a learner that fits a clone of an estimator, which is any object with fit and predict.

    The clone is seeded, and gets the weights if it takes them. It sees the user's units, so its settings mean what
    they always do. One that is built for named columns gets a DataFrame, with one column for each variable. Any other
    gets an array, with one 0/1 column for each category.

    What the estimator has already learnt is lost. To run a fitted model as it is, use `Pretrained`.
    """
    if isinstance(estimator, type):
        raise TypeError(f"a learner needs an instance; write {estimator.__name__}() with the brackets")
    if library_name(estimator) == "FrozenEstimator":
        return Pretrained(estimator)
    methods = {*dir(estimator), *dir(type(estimator))}  # A stack hides its predict until it is fitted.
    if "fit" not in methods or methods.isdisjoint({"predict", "predict_proba"}):
        raise TypeError(
            f"an estimator needs the methods fit and predict, which a {type(estimator).__name__} lacks; "
            "to run a fitted model as it is, use Pretrained(model)"
        )
    return _Bare(estimator)


def _needs(estimator: Any) -> tuple[str, ...]:
    """Return what a solver needs for its models. Where that is not plain before a fit, it is everything."""
    affine = {*LINEAR, *SCALERS, *IMPUTERS, *PROJECTIONS, *SEARCHES, "Pipeline", "ColumnTransformer", "VotingRegressor"}
    trees = {*FORESTS, *ENCODERS, "BaggingRegressor", "GradientBoostingRegressor", "HistGradientBoostingRegressor"}
    trees |= {"LGBMRegressor", "XGBRegressor", "XGBRFRegressor", "MLPRegressor"}
    names = {library_name(part) for _, part in parts(estimator)}
    curved = any(key.endswith("activation") and value != "relu" for key, value in settings(estimator).items())
    curved |= library_name(steps_of(estimator)[-1]) == "LinearDiscriminantAnalysis"
    if names <= affine | trees and not curved and not _has_link(estimator):
        return () if names <= affine else ("integer",)
    return ("integer", "nonlinear")


def _has_link(estimator: Any) -> bool:
    """Report whether the estimator models a function of the outcome, which then cannot take just any value."""
    losses = [str(v) for key, v in settings(estimator).items() if key.endswith(("loss", "objective", "criterion"))]
    names = {library_name(part) for _, part in parts(estimator)}
    linked = any(re.search("poisson|gamma|tweedie|logistic|squaredlog|entropy", loss) for loss in losses)
    return linked or not names.isdisjoint({*GENERALISED, "TransformedTargetRegressor"})


def _fitted(given: Any, request: FitRequest, *, bare: bool) -> Conversion:
    x, y, weights = weighed_rows(request)
    last = steps_of(given)[-1]
    classifier = hasattr(last, "predict_proba") or _is_classifier(last)
    if classifier and not np.isin(y, (0, 1)).all():
        name = request.outcome.name if request.outcome else "the outcome"
        raise MismatchError(
            f"{type(last).__name__} is a classifier, but {name} is no pass/fail column; use a regressor"
        )
    center, scale = 0.0, 1.0
    if not (bare or classifier or _has_link(given)):
        center = float(np.average(y, weights=weights))
        scale = float(np.sqrt(np.average((y - center) ** 2, weights=weights)))
    target = y.astype(np.int64) if classifier else (y - center) / scale

    def fit(named: bool) -> tuple[Estimator, list[Feature]]:
        estimator = _prepared(given, request.seed % 2**31)
        features, names = _named(estimator, request) if named else (numbered(x.shape[1]), None)
        arguments = {} if weights is None else _weighted(estimator, weights)
        with _global_seed(request.seed % 2**31):
            estimator.fit(table(features, x, names), target, **arguments)
        original = Estimator(estimator)
        original.frame = names
        if classifier and original.classes is None:
            original.classes = [0, 1]
        return original, features

    can_name = bool(request.inputs) and find_spec("pandas") is not None
    named = can_name and bare and _wants_names(given, any(column.type == "category" for column in request.inputs))
    try:
        original, features = fit(named)
    except Exception as error:  # Only by failing on an array can a function of the user's say that it reads names.
        if named or not can_name:
            raise
        try:
            original, features = fit(True)
        except Exception as second:
            raise (second if isinstance(second, KeyError) else error) from None
    return Conversion(original, features, x.shape[1], lambda count: count - 1 if classifier else 0, center, scale)


@contextlib.contextmanager
def _global_seed(seed: int) -> Iterator[None]:
    """Seed numpy's global generator for a while. A part with no seed of its own, such as a shuffled split, uses it."""
    state = np.random.get_state()  # noqa: NPY002
    np.random.seed(seed)  # noqa: NPY002
    try:
        yield
    finally:
        np.random.set_state(state)  # noqa: NPY002


def _is_classifier(estimator: Any) -> bool:
    if library(estimator) == "sklearn":
        return bool(estimator.__sklearn_tags__().estimator_type == "classifier")
    return getattr(estimator, "_estimator_type", "") == "classifier"


def _prepared(given: Any, seed: int) -> Any:
    """Return a seeded clone that is fit for a small sample, which may lack a category and is not worth threads."""
    if not (hasattr(given, "get_params") and hasattr(given, "set_params") and find_spec("sklearn")):
        estimator = copy.deepcopy(given)
        for key in ("random_state", "seed"):
            if getattr(estimator, key, 0) is None:
                setattr(estimator, key, seed)
        return estimator
    from sklearn.base import clone

    estimator = clone(given)
    known = settings(estimator)
    changes: dict[str, Any] = {k: seed for k, v in known.items() if k.endswith("random_state") and v is None}
    for prefix, part in parts(estimator):
        if library(part) in ("lightgbm", "xgboost") and known.get(f"{prefix}n_jobs") is None:
            changes[f"{prefix}n_jobs"] = 1
        if library(part) == "lightgbm" and not {f"{prefix}verbose", f"{prefix}verbosity"} & known.keys():
            changes[f"{prefix}verbose"] = -1
        if library_name(part) == "OneHotEncoder" and part.handle_unknown == "error":
            changes[f"{prefix}handle_unknown"] = "ignore"
        if library_name(part) == "OrdinalEncoder" and part.handle_unknown == "error":
            changes |= {f"{prefix}handle_unknown": "use_encoded_value", f"{prefix}unknown_value": -1}
    estimator.set_params(**changes)
    return estimator


def _wants_names(estimator: Any, categories: bool) -> bool:
    first = next((step for step in steps_of(estimator) if library_name(step) not in IMPUTERS), estimator)
    name = library_name(first)
    if name in ("ColumnTransformer", *ENCODERS):
        return True
    if name in (*SEARCHES, "CalibratedClassifierCV", "TransformedTargetRegressor"):
        return _wants_names(first.regressor if hasattr(first, "regressor") else first.estimator, categories)
    if name.startswith(("Voting", "Stacking")):
        return all(_wants_names(member, categories) for _, member in first.estimators if member != "drop")
    if name.startswith("HistGradientBoosting"):
        return categories and first.categorical_features is not None
    return categories and (library(first) == "lightgbm" or getattr(first, "enable_categorical", False) is True)


def _named(estimator: Any, request: FitRequest) -> tuple[list[Feature], list[str]]:
    """Return the variables and their names. One goes by its header if a ColumnTransformer asks for that."""
    selections = [c for _, p in parts(estimator) if library_name(p) == "ColumnTransformer" for *_, c in p.transformers]
    asked = {name for s in selections for name in np.ravel(np.array(s, dtype=object)) if isinstance(name, str)}
    dtypes = [str(getattr(selection, "dtype_include", "")) for selection in selections]
    as_text = any(re.search("object|str", dtype) and "category" not in dtype for dtype in dtypes)
    features, names = variables(request.inputs, natural=False), []
    for feature in features:
        column = request.inputs[feature.positions[0]]
        names.append(column.header if column.header in asked else column.name)
        feature.dtype = "category" if feature.labels and not as_text else ""
    return features, names


def _weighted(estimator: Any, weights: Floats, prefix: str = "") -> dict[str, Floats]:
    """Return the arguments of fit that give the weights to the last step, if it takes them."""
    name = library_name(estimator)
    if hasattr(estimator, "steps") and hasattr(estimator, "named_steps"):
        step, last = estimator.steps[-1]
        return _weighted(last, weights, f"{prefix}{step}__")
    if name in (*SEARCHES, "TransformedTargetRegressor"):  # These hand their arguments on.
        inner = estimator.estimator if name in SEARCHES else estimator.regressor
        return {f"{prefix}sample_weight": weights} if inner is None else _weighted(inner, weights, prefix)
    members = [m for _, m in estimator.estimators if m != "drop"] if name.startswith(("Voting", "Stacking")) else []
    if all("sample_weight" in inspect.signature(one.fit).parameters for one in members or [estimator]):
        return {f"{prefix}sample_weight": weights}
    warnings.warn(f"{type(estimator).__name__} takes no sample_weight, so its rows count equally", stacklevel=1)
    return {}
