"""Support vectors, kernel ridge and Gaussian processes."""

import math
from collections.abc import Sequence
from typing import Any, Literal

import numpy as np

from .._arrays import Floats
from .._models import Basis, Kernel, KernelSpread
from ._errors import UnsupportedError
from ._library import dense, library_name
from ._values import Expansion, Value, linear, product, total

_MATERN: dict[float, Literal["matern12", "matern32", "matern52", "gaussian"]]
_MATERN = {0.5: "matern12", 1.5: "matern32", 2.5: "matern52", math.inf: "gaussian"}
_MOST_WRITTEN_ROWS = 200
"""The spread of a sum of kernels is an expression, whose size is the square of the number of rows."""


def pairwise(estimator: Any, gamma: float | None, rows: Any, x: Sequence[Value]) -> list[Value]:
    """Return the kernel between x and each row, for an estimator that names one of scikit-learn's pairwise kernels."""
    centers, gamma = np.asarray(dense(rows), dtype=np.float64), 1 / len(x) if gamma is None else gamma
    shift = 1 if estimator.coef0 is None else estimator.coef0
    match estimator.kernel:
        case "linear":
            return linear(centers, x)
        case "poly" | "polynomial":
            power = 3 if estimator.degree is None else estimator.degree
            return [dot**power for dot in linear(gamma * centers, x, shift)]
        case "sigmoid":
            return [dot.tanh() for dot in linear(gamma * centers, x, shift)]
        case "rbf":
            return [(-gamma * _squared_distance(x, center)).exp() for center in centers]
    raise UnsupportedError(f"cannot convert {library_name(estimator)} with kernel={estimator.kernel!r}")


def _squared_distance(x: Sequence[Value], center: Floats) -> Value:
    return total((a - c) ** 2 for a, c in zip(x, center.tolist(), strict=True))


def _basis(shape: Any, rows: Any, lengths: Any, alpha: float = 0.0) -> Basis:
    centers = np.asarray(dense(rows), dtype=np.float64)
    origin, inverse = centers.mean(axis=0), np.ones(centers.shape[1]) / lengths
    return Basis(shape, origin, np.diag(inverse), (centers - origin) * inverse, alpha)


def _expansions(basis: Basis, weights: Floats, x: Sequence[Value]) -> list[Value]:
    return [Value.of(Expansion(Kernel(basis, row), x)) for row in weights]


def _machine(estimator: Any, gamma: float | None, rows: Any, weights: Floats, x: Sequence[Value]) -> list[Value]:
    if estimator.kernel != "rbf":
        return linear(weights, pairwise(estimator, gamma, rows, x))
    return _expansions(_basis("gaussian", rows, (2 * (1 / len(x) if gamma is None else gamma)) ** -0.5), weights, x)


def support_vectors(estimator: Any, x: Sequence[Value]) -> list[Value]:
    if len(estimator.support_) == 0:
        return [Value(estimator.intercept_[0])]
    (expansion,) = _machine(estimator, estimator._gamma, estimator.support_vectors_, dense(estimator.dual_coef_), x)
    return [expansion + estimator.intercept_[0]]


def kernel_ridge(estimator: Any, x: Sequence[Value]) -> list[Value]:
    return _machine(estimator, estimator.gamma, estimator.X_fit_, np.atleast_2d(estimator.dual_coef_.T), x)


def _terms(kernel: Any) -> list[tuple[float, list[Any]]]:
    """Multiply a Gaussian process's kernel out, into terms that are a number times a product of plain kernels."""
    match library_name(kernel):
        case "Sum":
            return _terms(kernel.k1) + _terms(kernel.k2)
        case "Product":
            return [(a * b, f + g) for a, f in _terms(kernel.k1) for b, g in _terms(kernel.k2)]
        case "ConstantKernel":
            return [(kernel.constant_value, [])]
    return [(1.0, [kernel])]


def _is_noise(factors: Sequence[Any]) -> bool:
    return any(library_name(factor) == "WhiteKernel" for factor in factors)


def _signal(process: Any) -> list[tuple[float, list[Any]]]:
    return [term for term in _terms(process.kernel_) if not _is_noise(term[1])]


def _stationary(factors: Sequence[Any], rows: Floats) -> Basis | None:
    match [library_name(factor) for factor in factors]:
        case ["RBF"]:
            return _basis("gaussian", rows, factors[0].length_scale)
        case ["Matern"] if factors[0].nu in _MATERN:
            return _basis(_MATERN[factors[0].nu], rows, factors[0].length_scale)
        case ["RationalQuadratic"]:
            return _basis("rational", rows, factors[0].length_scale, factors[0].alpha)
    return None


def _written(factors: Sequence[Any], rows: Floats, x: Sequence[Value]) -> tuple[list[Value], Value]:
    """Return a product of kernels between x and each row, and between x and itself."""
    columns, own = [], []
    for kernel in factors:
        if library_name(kernel) == "DotProduct":
            columns.append(linear(rows, x, kernel.sigma_0**2))
            own.append(total(a**2 for a in x) + kernel.sigma_0**2)
        elif library_name(kernel) == "RBF":
            lengths = np.ones(len(x)) * kernel.length_scale
            z = [a / length for a, length in zip(x, lengths.tolist(), strict=True)]
            columns.append([(-0.5 * _squared_distance(z, center)).exp() for center in rows / lengths])
        else:
            raise UnsupportedError(f"cannot convert a Gaussian process with the kernel {kernel} in this place")
    return [product([column[i] for column in columns]) for i in range(len(rows))], product(own)


def gaussian_process(process: Any, x: Sequence[Value]) -> list[Value]:
    rows, weights = np.asarray(process.X_train_, dtype=np.float64), np.atleast_2d(process.alpha_.T)
    sums = [Value() for _ in weights]
    for size, factors in _signal(process):
        if basis := _stationary(factors, rows):
            terms = _expansions(basis, size * weights, x)
        else:
            terms = linear(size * weights, _written(factors, rows, x)[0])
        sums = [a + b for a, b in zip(sums, terms, strict=True)]
    scales, centers = (np.broadcast_to(a, len(sums)) for a in (process._y_train_std, process._y_train_mean))
    return [s * scale + center for s, scale, center in zip(sums, scales, centers, strict=True)]


def process_spread(process: Any, x: Sequence[Value], output: int) -> tuple[Value, float] | None:
    """Return the deviation of the noise-free outcome, and that of the noise. scikit-learn's own adds a WhiteKernel."""
    rows, signal = np.asarray(process.X_train_, dtype=np.float64), _signal(process)
    scale = float(np.broadcast_to(process._y_train_std, len(np.atleast_2d(process.alpha_.T)))[output])
    white = sum(c * math.prod(k.diag(rows).mean() for k in f) for c, f in _terms(process.kernel_) if _is_noise(f))
    noise = scale * math.sqrt(white + np.mean(process.alpha))
    if len(signal) == 1 and (basis := _stationary(signal[0][1], rows)):
        amplitude = math.sqrt(signal[0][0])
        return Value.of(Expansion(KernelSpread(basis, scale * amplitude, process.L_ / amplitude), x)), noise
    if len(rows) > _MOST_WRITTEN_ROWS or not signal:
        return None
    try:
        written = [(size, *_written(factors, rows, x)) for size, factors in signal]
    except UnsupportedError:
        return None
    across = [total(size * column[i] for size, column, _ in written) for i in range(len(rows))]
    explained = total(v**2 for v in linear(np.tril(np.linalg.inv(process.L_)), across))
    return scale * (total(size * own for size, _, own in written) - explained).at_least(1e-12).sqrt(), noise
