"""What a pipeline does to its inputs before its estimator sees them, and to its outcome afterwards."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._arrays import Floats
from ._errors import UnsupportedError
from ._features import lookup
from ._kernels import pairwise
from ._library import dense, library, library_name, steps_of
from ._values import Sparse, Value, below, linear, product, staircase, total

SCALERS = ("StandardScaler", "RobustScaler", "MaxAbsScaler", "MinMaxScaler")
ENCODERS = ("OneHotEncoder", "OrdinalEncoder", "TargetEncoder")
IMPUTERS = ("SimpleImputer", "KNNImputer", "IterativeImputer")
PROJECTIONS = (
    *("PCA", "IncrementalPCA", "TruncatedSVD", "FastICA", "FactorAnalysis", "LinearDiscriminantAnalysis"),
    *("PLSRegression", "PLSCanonical", "PLSSVD", "CCA", "GaussianRandomProjection", "SparseRandomProjection"),
)
_LONG_STEP = 2.0**40
"""The slope of an affine map is measured over this step, beside which the map's constant loses no digits."""


def transform(step: Any, x: Sequence[Value]) -> Sequence[Value]:
    """Return the columns that a fitted step makes of x."""
    if step is None or isinstance(step, str):
        return [] if step == "drop" else x
    for one in steps_of(step):
        name = library_name(one)
        if name in _TRANSFORMERS:
            x = _TRANSFORMERS[name](one, x)
        elif library(one) == "sklearn" and hasattr(one, "get_support"):
            x = [x[j] for j in one.get_support(indices=True)]
        else:
            raise UnsupportedError(f"cannot convert the pipeline step {name}")
    return x


def restore(step: Any, y: Sequence[Value]) -> Sequence[Value]:
    """Undo the transformer of an outcome."""
    for one in reversed(steps_of(step)):
        name = library_name(one)
        if name in SCALERS:
            y = affine(one, one.inverse_transform, y)
        elif name == "FunctionTransformer":
            y = _called(one.inverse_func, one.inv_kw_args, None, y)
        elif name == "PowerTransformer":
            y = restore(one._scaler, y) if one.standardize else y
            y = [_unpowered(v, power, one.method) for v, power in zip(y, one.lambdas_, strict=True)]
        else:
            raise UnsupportedError(f"cannot convert an outcome that is transformed by {name}")
    return y


def _as_fitted(step: Any, rows: Any) -> Any:
    """Give rows the names that a step was fitted with."""
    if (names := getattr(step, "feature_names_in_", None)) is None:
        return rows
    import pandas as pd

    return pd.DataFrame(rows, columns=names)


def affine(step: Any, method: Callable[[Any], Any], x: Sequence[Value]) -> list[Value]:
    """Measure a method that is known to be affine."""
    rows = np.vstack([np.zeros(len(x)), _LONG_STEP * np.eye(len(x))])
    images = np.asarray(dense(method(_as_fitted(step, rows))), dtype=np.float64).reshape(len(rows), -1)
    return linear((images[1:] - images[0]).T / _LONG_STEP, x, images[0])


def _scale(scaler: Any, x: Sequence[Value]) -> list[Value]:
    """Take the scaler's own steps, since a split after it depends on their rounding."""
    name, z = library_name(scaler), np.array(x, dtype=object)
    if name == "MinMaxScaler":
        z = z * scaler.scale_ + scaler.min_
    else:
        center = scaler.mean_ if name == "StandardScaler" and scaler.with_mean else getattr(scaler, "center_", None)
        z = z if center is None else z - center
        z = z if scaler.scale_ is None else z / scaler.scale_
    if getattr(scaler, "clip", False):
        low, high = getattr(scaler, "feature_range", (-1, 1))
        return [value.at_least(low).at_most(high) for value in z]
    return list(z)


def _power(step: Any, x: Sequence[Value]) -> Sequence[Value]:
    from scipy import special, stats

    def box_cox(v: Value, power: float) -> Value:
        return v.log() if abs(power) < 1e-8 else (v**power - 1) / power

    def powered(v: Value, power: float) -> Value:
        if step.method == "box-cox":
            return v.follow(lambda z: special.boxcox(z, power), box_cox(v, power))
        formula = box_cox(v.at_least(0) + 1, power) - box_cox(1 - v.at_most(0), 2 - power)
        return v.follow(lambda z: stats.yeojohnson(z, power), formula)

    z = [powered(v, float(power)) for v, power in zip(x, step.lambdas_, strict=True)]
    return _scale(step._scaler, z) if step.standardize else z


def _unpowered(v: Value, power: float, method: str) -> Value:
    def inverse(u: Value, p: float) -> Value:
        return u.exp() if abs(p) < 1e-8 else (u * p + 1).at_least(1e-12) ** (1 / p)

    return (
        inverse(v, power) if method == "box-cox" else inverse(v.at_least(0), power) - inverse(-v.at_most(0), 2 - power)
    )


def _called(function: Any, arguments: Any, step: Any, x: Sequence[Value]) -> Sequence[Value]:
    """Call the user's own function on symbolic values. A second row of NaN spoils any result that mixes rows."""
    if function is None:
        return x
    try:
        rows = np.array([list(x), [Value(np.nan) for _ in x]], dtype=object)
        result = np.asarray(function(_as_fitted(step, rows), **(arguments or {})), dtype=object).reshape(2, -1)[0]
        if all(isinstance(v, Value) for v in result):
            return list(result)
    except Exception as error:
        raise UnsupportedError(f"cannot convert the function of a FunctionTransformer: {error}") from error
    raise UnsupportedError("cannot convert the function of a FunctionTransformer, since it is not plain arithmetic")


def _impute(imputer: Any, x: Sequence[Value]) -> list[Value]:
    """No input is ever missing. But an imputer drops the columns that were empty, and may add indicators."""
    if isinstance(mark := imputer.missing_values, int | float) and not np.isnan(mark):
        raise UnsupportedError(f"cannot convert {library_name(imputer)} with missing_values={mark}")
    names = list(getattr(imputer, "feature_names_in_", [f"x{j}" for j in range(len(x))]))
    return [x[names.index(name)] if name in names else Value() for name in imputer.get_feature_names_out(names)]


def _encode(encoder: Any, x: Sequence[Value]) -> list[Value]:
    """Ask the encoder about each category of each column. The outputs that change belong to that column."""
    first = np.array([known[0] for known in encoder.categories_], dtype=object)

    def ask(j: int, labels: Sequence[Any]) -> Floats:
        rows = np.tile(first, (len(labels), 1))
        rows[:, j] = labels
        rows = rows if any(known.dtype.kind in "OUS" for known in encoder.categories_) else rows.astype(np.float64)
        return np.asarray(dense(encoder.transform(_as_fitted(encoder, rows))), dtype=np.float64)

    outputs = [Value(v) for v in ask(0, first[:1].tolist())[0]]
    for j, array in enumerate(encoder.categories_):
        known = array.tolist()
        heights, otherwise = ask(j, known), None
        if getattr(encoder, "handle_unknown", "") != "error":
            otherwise = ask(j, ["\0unknown" if isinstance(known[0], str) else np.nanmax(array) + 1])[0]
        own = np.flatnonzero(
            (np.vstack([heights, heights[0] if otherwise is None else otherwise]) != heights[0]).any(0)
        )
        values = lookup(x[j], known, heights[:, own], None if otherwise is None else otherwise[own])
        for k, value in zip(own, values, strict=True):
            outputs[k] = value
    return Sparse(outputs) if getattr(encoder, "sparse_output", False) else outputs


def _bins(step: Any, x: Sequence[Value]) -> list[Value]:
    outputs = []
    for value, edges in zip(x, step.bin_edges_, strict=True):
        heights = [np.arange(len(edges) - 1)] if step.encode == "ordinal" else list(np.eye(len(edges) - 1))
        outputs += [staircase(value, below(edges[1:-1]), h) for h in heights]
    return Sparse(outputs) if step.encode == "onehot" else outputs


def _joined(step: Any, blocks: Sequence[tuple[str, Sequence[Value]]]) -> list[Value]:
    weights = step.transformer_weights or {}
    return [value * weights[name] if name in weights else value for name, block in blocks for value in block]


def _by_column(step: Any, x: Sequence[Value]) -> list[Value]:
    places = step._transformer_to_input_indices
    used = [(name, one) for name, one, _ in step.transformers_ if len(places[name])]
    outputs = _joined(step, [(name, transform(one, [x[j] for j in places[name]])) for name, one in used])
    return Sparse(outputs) if step.sparse_output_ else outputs


def _normalize(step: Any, x: Sequence[Value]) -> list[Value]:
    if step.norm == "max":
        raise UnsupportedError("cannot convert Normalizer with norm='max'")
    length = total(map(abs, x)) if step.norm == "l1" else total(v**2 for v in x).sqrt()
    return [v / length.at_least(1e-300) for v in x]


def _fourier(step: Any, x: Sequence[Value]) -> list[Value]:
    return [v.cos() * (2 / step.n_components) ** 0.5 for v in linear(step.random_weights_.T, x, step.random_offset_)]


_TRANSFORMERS: dict[str, Callable[[Any, Sequence[Value]], Sequence[Value]]] = {
    **dict.fromkeys(SCALERS, _scale),
    **dict.fromkeys(ENCODERS, _encode),
    **dict.fromkeys(IMPUTERS, _impute),
    **dict.fromkeys(PROJECTIONS, lambda s, x: affine(s, s.transform, x)),
    "ColumnTransformer": _by_column,
    "FeatureUnion": lambda s, x: _joined(s, [(name, transform(one, x)) for name, one in s.transformer_list]),
    "FunctionTransformer": lambda s, x: _called(s.func, s.kw_args, s, x),
    "PolynomialFeatures": lambda s, x: [product([x[j] for j in np.repeat(range(len(x)), p)]) for p in s.powers_],
    "PowerTransformer": _power,
    "KBinsDiscretizer": _bins,
    "Binarizer": lambda s, x: [staircase(v, [s.threshold], [0, 1]) for v in x],
    "Normalizer": _normalize,
    "RBFSampler": _fourier,
    "Nystroem": lambda s, x: linear(s.normalization_, pairwise(s, s.gamma, s.components_, x)),
}
