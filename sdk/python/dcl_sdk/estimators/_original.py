"""A fitted model, whatever library it comes from."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._arrays import Floats
from . import _estimators, _lightgbm, _xgboost
from ._features import Feature, table
from ._library import LIBRARIES, dense, library, library_name, steps_of
from ._values import Value


class Original(ABC):
    names: list[str] | None = None
    """Those of its columns, if it has any."""
    width: int | None = None
    """The number of its columns, if it says."""
    unused: Sequence[str] = ()
    """The names of columns that it drops."""
    classes: list[Any] | None = None
    """Those of a classifier, which has one output for each."""
    outputs: list[str] | None = None
    """The names of its outputs, if it has any."""

    @abstractmethod
    def predict(self, features: Sequence[Feature], x: Floats) -> Floats:
        """Return the library's own predictions, with one column for each output."""

    @abstractmethod
    def trace(self, x: Sequence[Value]) -> Sequence[Value]:
        """Return the same outputs as symbolic values, or raise UnsupportedError."""

    def spread(self, x: Sequence[Value], output: int) -> tuple[Value, float] | None:
        """Return the deviation of an output's error and that of the noise, if the model knows them."""
        return None


def _real_names(names: Any) -> list[str] | None:
    """Return None for the names that libraries make up for the columns of an array."""
    if names is None or all(re.fullmatch(rf"(Column_|f|x)?{j}", str(name)) for j, name in enumerate(names)):
        return None
    return [str(name) for name in names]


class Estimator(Original):
    """Anything with predict or predict_proba, or a plain function."""

    def __init__(self, estimator: Any) -> None:
        self.estimator = estimator
        steps = steps_of(estimator)
        first = steps[0]
        stated = next((n for key in _NAMES if (n := getattr(first, key, None)) is not None), None)
        self.frame: list[str] | None = None if stated is None else list(stated)
        """The names of the DataFrame that it takes, or None if it takes an array."""
        self.names = _real_names(stated)
        if hasattr(first, "feature_names_in_") and library(first) == "sklearn":  # It makes none up.
            self.names = self.frame
        self.frame = self.names and self.frame
        self.width = len(stated) if stated is not None else getattr(first, "n_features_in_", None)
        if (classes := getattr(steps[-1], "classes_", None)) is not None and len(classes) and np.ndim(classes[0]) == 0:
            self.classes = np.asarray(classes).tolist()
        elif not hasattr(estimator, "predict") and hasattr(estimator, "predict_proba"):
            self.classes = [0, 1]
        if library_name(first) == "ColumnTransformer" and self.names:
            places = first._transformer_to_input_indices
            used = {j for name, step, _ in first.transformers_ if step != "drop" for j in places[name]}
            self.unused = [name for j, name in enumerate(self.names) if j not in used]

    def learn_frame(self, features: Sequence[Feature], x: Floats, names: list[str]) -> None:
        """Give it a DataFrame from now on if it fails on an array. Only so can a function say that it reads names."""
        try:
            self.predict(features, x)
        except Exception:
            self.frame = names if library(self.estimator) not in LIBRARIES else None

    def predict(self, features: Sequence[Feature], x: Floats) -> Floats:
        rows, estimator = table(features, x, self.frame), self.estimator
        if self.classes is None:
            values = getattr(estimator, "predict", estimator)(rows)
        elif hasattr(estimator, "predict_proba"):
            values = estimator.predict_proba(rows)
        else:
            values = np.reshape(estimator.predict(rows), (-1, 1)) == np.array(self.classes)
        return np.asarray(dense(values), dtype=np.float64).reshape(len(x), -1)

    def trace(self, x: Sequence[Value]) -> Sequence[Value]:
        return _estimators.trace(self.estimator, x)

    def spread(self, x: Sequence[Value], output: int) -> tuple[Value, float] | None:
        return _estimators.spread(self.estimator, x, output)


_NAMES = ("feature_names_in_", "feature_names_", "feature_names")


class Booster(Original):
    """A booster of LightGBM or XGBoost, without the estimator around it. Of XGBoost's, only so many rounds count."""

    def __init__(self, booster: Any, rounds: int = 0) -> None:
        self._booster, self._rounds, self._light = booster, rounds, library(booster) == "lightgbm"
        if self._light:
            self._columns, self.width = booster.feature_name(), booster.num_feature()
            objective = _lightgbm.objective(booster)[0]
        else:
            self._columns, self.width = booster.feature_names, booster.num_features()
            objective = _xgboost.objective(booster)
        self.names = _real_names(self._columns)
        if objective in ("binary", "binary:logistic", "multiclass", "multiclassova", "multi:softprob"):
            self.classes = list(range(max(self.predict([Feature([])] * self.width, np.zeros((1, 0))).shape[1], 2)))

    def predict(self, features: Sequence[Feature], x: Floats) -> Floats:
        categorical = any(feature.dtype for feature in features)
        rows = table(features, x, (self._columns or list(map(str, range(len(features))))) if categorical else None)
        if self._light:
            values = self._booster.predict(rows, num_threads=1)
        else:
            import xgboost

            matrix = xgboost.DMatrix(rows, enable_categorical=True, nthread=1)
            values = self._booster.predict(matrix, validate_features=False, iteration_range=(0, self._rounds))
        columns = np.asarray(values, dtype=np.float64).reshape(len(x), -1)
        return np.hstack([1 - columns, columns]) if self.classes and columns.shape[1] == 1 else columns

    def trace(self, x: Sequence[Value]) -> Sequence[Value]:
        return _lightgbm.trace(self._booster, x) if self._light else _xgboost.trace(self._booster, x, self._rounds)


def original_of(model: Any) -> Original:
    if library_name(model) == "Booster":
        return Booster(model)
    if library(model) in ("onnx", "onnxruntime"):
        from ._onnx import Graph

        return Graph.of(model)
    if not (hasattr(model, "predict") or hasattr(model, "predict_proba") or callable(model)) or isinstance(model, type):
        raise TypeError(f"a model must have a predict method, but this is a value of type {type(model).__name__}")
    if library(last := steps_of(model)[-1]) in LIBRARIES:
        from sklearn.utils.validation import check_is_fitted

        check_is_fitted(last)
    return Estimator(model)
