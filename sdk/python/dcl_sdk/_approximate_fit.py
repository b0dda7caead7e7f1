"""Fits a smooth form to the values of a function, which have no noise. Package sdk/approximate does the same in Go."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np

from ._arrays import Floats
from ._models import Basis, Kernel, Polynomial, Scaling

# The search ends at an error of this share of the values' deviation, which is below the noise of most tables.
_CLOSE = 0.005
# A form that is slower to solve must leave at most this share of the error.
_WORTH = 0.85
# A quadratic is tried only if there are this many points for each of its terms.
_POINTS_PER_TERM = 5
# Penalties on the weights, relative to the mean square of a feature. Rough functions do best with the larger ones.
_RIDGES = (1e-10, 1e-7, 1e-4, 1e-2)
# The metric takes many fits to learn, so it is learned on this many of the points.
_SEARCH_POINTS = 800
# How often the metric is learned again, and the most steps of the search for its length. More gain little.
_ROUNDS = 5
# One step of that search.
_STRETCH = 1.6


@dataclass(eq=False)
class Sample:
    """Values y at points x. The first `train` points are fitted, and the others choose among the fits."""

    x: Floats
    y: Floats
    train: int
    scaling: Scaling


@dataclass(eq=False)
class _Fit:
    form: Polynomial | Kernel
    error: float


def fit_form(sample: Sample, centers: Floats, sizes: Sequence[int]) -> Polynomial | Kernel:
    """Return the simplest of a plane, a quadratic and kernel expansions that no other clearly beats.

    An expansion has the first few of the centres, as many as one of the rising sizes. The first only learns the metric.
    """
    varying = np.flatnonzero(np.ptp(sample.x, axis=0) > 0).tolist()
    if not varying or np.ptp(sample.y) <= 1e-12 * np.abs(sample.y).max():
        return Polynomial(np.array([np.median(sample.y)]), [()])
    close = _CLOSE * float(sample.y.std())
    terms: list[tuple[int, ...]] = [(j,) for j in varying]
    best = _polynomial(sample, terms)

    def consider(other: _Fit) -> _Fit:
        return other if other.error < _WORTH * best.error else best

    terms += combinations_with_replacement(varying, 2)
    if best.error > close and _POINTS_PER_TERM * len(terms) <= sample.train:
        best = consider(_polynomial(sample, terms))
    if best.error > close:
        skipped = sample.train - _SEARCH_POINTS
        part = Sample(sample.x[skipped:], sample.y[skipped:], _SEARCH_POINTS, sample.scaling)
        last, metric = _learn_metric(part, centers[: sizes[0]], varying, close)
        for size in sizes[1:]:
            fit = _kernel(sample, centers[:size], metric)[0]
            best = consider(fit)
            if best.error <= close or fit.error >= _WORTH * last.error:  # What is left is too rough for more kernels.
                break
            last = fit
    return best.form


def _regress(sample: Sample, features: Floats) -> tuple[Floats, float, float]:
    """Return the weights, the bias and the error of the ridge regression that does best on the points held out."""
    n = sample.train
    means, level = features[:n].mean(axis=0), sample.y[:n].mean()
    a, y = features - means, sample.y - level
    gram, moments = a[:n].T @ a[:n], a[:n].T @ y[:n]
    unit = np.eye(len(gram)) * (np.trace(gram) / len(gram) or 1.0)
    weights = np.array([np.linalg.solve(gram + ridge * unit, moments) for ridge in _RIDGES])
    errors = np.sqrt(np.mean((weights @ a[n:].T - y[n:]) ** 2, axis=1))
    best = weights[errors.argmin()]
    return best, float(level - means @ best), float(errors.min())


def _polynomial(sample: Sample, terms: Sequence[tuple[int, ...]]) -> _Fit:
    z = sample.scaling.apply(sample.x).T.copy()
    weights, bias, error = _regress(sample, np.array([z[list(factors)].prod(axis=0) for factors in terms]).T)
    return _Fit(Polynomial(np.append(bias, weights), [(), *terms], sample.scaling), error)


def _gaussians(u: Floats, centers: Floats) -> Floats:
    """Do as Basis.values does, with one product of matrices."""
    k: Floats = u @ centers.T
    k -= (u * u).sum(axis=1, keepdims=True) / 2
    k -= (centers * centers).sum(axis=1) / 2
    return np.exp(k, out=k)


def evaluate(form: Polynomial | Kernel, x: Floats) -> Floats:
    """Return form.predict(x) for a form from `fit_form`, in less time and memory."""
    if isinstance(form, Polynomial):
        return form.predict(x)
    return form.bias + _gaussians((x - form.basis.origin) @ form.basis.metric.T, form.basis.centers) @ form.weights


def _kernel(sample: Sample, centers: Floats, metric: Floats) -> tuple[_Fit, Callable[[], Floats]]:
    """Fit Gaussians under a metric on the scaled inputs. The function gives the fit's gradient at each point."""
    u, c = sample.scaling.apply(sample.x) @ metric.T, sample.scaling.apply(centers) @ metric.T
    k = _gaussians(u, c)
    weights, bias, error = _regress(sample, k)
    basis = Basis("gaussian", sample.scaling.center, metric / sample.scaling.scale, c)

    def gradients() -> Floats:
        result: Floats = (k @ (weights[:, None] * c) - (k @ weights)[:, None] * u) @ metric
        return result

    return _Fit(Kernel(basis, weights, bias), error), gradients


def _learn_metric(sample: Sample, centers: Floats, varying: Sequence[int], close: float) -> tuple[_Fit, Floats]:
    """Shorten the length scales in the directions in which the last fit is steep, then search for their common factor.

    The directions are the eigenvectors of the mean outer product of the gradients, known as the active subspace.
    """
    axes = np.eye(sample.x.shape[1])[list(varying)]
    z = sample.scaling.apply(sample.x)

    def normalised(metric: Floats) -> Floats:  # The points then lie one length scale from their middle, on average.
        result: Floats = metric / (np.sqrt((z @ metric.T).var(axis=0).sum()) or 1.0)
        return result

    metric = normalised(axes)
    best, gradients = _kernel(sample, centers, metric)
    for _ in range(_ROUNDS):
        if best.error <= close:
            break
        slopes = gradients() @ axes.T
        steepness, directions = np.linalg.eigh(slopes.T @ slopes)
        # The square root would be the slope itself. Its root again keeps the directions that the last fit missed.
        trial = normalised((directions * np.maximum(steepness, 0) ** 0.25).T @ axes)
        fit, gradients = _kernel(sample, centers, trial)
        if fit.error >= best.error:
            break
        best, metric = fit, trial
    for stretch in _STRETCH, 1 / _STRETCH:
        start = best
        for _ in range(_ROUNDS):
            if best.error <= close or (fit := _kernel(sample, centers, stretch * metric)[0]).error >= best.error:
                break
            best, metric = fit, stretch * metric
        if best is not start:
            break
    return best, metric
