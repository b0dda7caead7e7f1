"""Copies of functions, compared with their originals at points that the tests draw themselves."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import pytest
from sklearn.neighbors import KNeighborsRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVR

import dcl_sdk as dcl
from dcl_sdk import _encode, approximate
from dcl_sdk._arrays import Floats

LOWER, WIDTH = np.array([5000, 0, -40, 1]), np.array([1000, 1e-3, 30, 1])


def wave(x: Floats) -> Floats:
    u = (x - LOWER) / WIDTH
    result: Floats = 100 + 10 * np.sin(3 * u[:, 0] + 2 * u[:, 1]) + 5 * np.exp(u[:, 2]) * u[:, 3]
    return result


def table(rows: int = 80) -> dcl.FitRequest:
    x = LOWER + WIDTH * np.random.default_rng(1).random((rows, 4))
    return dcl.FitRequest(x, wave(x), seed=2**63 + 5)


def between(request: dcl.FitRequest) -> Floats:
    random = np.random.default_rng(2)
    a, b = request.x[random.integers(len(request.x), size=(2, 500))]
    result: Floats = a + random.random((500, 1)) * (b - a)
    return result


def miss(model: dcl.Model, original: Callable[[Floats], Floats], x: Floats) -> float:
    return float(np.sqrt(np.mean((model.mean.predict(x) - original(x)) ** 2)))


def test_a_smooth_formula_is_copied_closely() -> None:
    request = table()
    model = approximate(wave, request)
    assert miss(model, wave, between(request)) < 0.01 * request.y.std()
    assert (model.degree, model.spread) == (1, None)
    assert approximate(wave, replace(request, min_degree=2, max_degree=4), degree=3).degree == 3


@pytest.mark.parametrize(("estimator", "share"), [(SVR(C=30), 0.03), (KNeighborsRegressor(), 0.3)])
def test_the_reported_error_is_the_real_one(estimator: Any, share: float) -> None:
    request = table()
    predict = make_pipeline(StandardScaler(), estimator).fit(request.x, request.y).predict
    model = approximate(predict, request)
    real = miss(model, predict, between(request))
    assert model.copy is not None
    assert real < share * request.y.std()
    assert real / 2 < model.copy.error < 3 * real


@pytest.mark.parametrize(
    ("formula", "order"),
    [(lambda x: 0 * x[:, 0] + 7, 0), (lambda x: x[:, 0] - 2e5 * x[:, 1], 1), (lambda x: x[:, 2] ** 2 * 3 + x[:, 3], 2)],
)
def test_polynomials_stay_polynomials(formula: Callable[[Floats], Floats], order: int) -> None:
    model, x = approximate(formula, table()), between(table())
    assert isinstance(model.mean, dcl.Polynomial)
    assert max(map(len, model.mean.terms)) == order
    np.testing.assert_allclose(model.mean.predict(x), formula(x), rtol=1e-6)


def test_a_few_directions_are_found_among_many_inputs() -> None:
    random = np.random.default_rng(3)
    x, direction = random.normal(size=(200, 25)), random.normal(size=25) / 5

    def ridge(points: Floats) -> Floats:
        result: Floats = np.sin(2 * points @ direction)
        return result

    request = dcl.FitRequest(x, ridge(x))
    assert miss(approximate(ridge, request), ridge, between(request)) < 0.05 * request.y.std()


def test_only_valid_points_are_asked_for() -> None:
    random = np.random.default_rng(4)
    kinds = random.integers(3, size=60)
    numbers = [random.random(60) + 1e-3, random.choice([1, 2.5, 10], 60), np.full(60, 0.1), random.normal(size=60)]
    x = np.column_stack([*numbers, np.eye(4)[kinds]])
    x[kinds == 0, 1] = 1
    inputs = [dcl.Column("dose"), dcl.Column("size", type="discrete"), dcl.Column("fixed")]
    inputs += [dcl.Column("air", context=True), *(dcl.Column("salt", type="category", category=c) for c in "abcd")]
    asked: list[Floats] = []

    def formula(points: Floats) -> Floats:
        asked.append(points)
        result: Floats = np.sqrt(points[:, 0]) * (1 + points[:, 5]) + 0.1 * points[:, 1] + points[:, 3]
        return result

    model = approximate(formula, dcl.FitRequest(x, np.zeros(60), inputs=inputs))
    (points,) = asked
    assert points[:, 0].min() > 0
    assert points[:, 0].max() > x[:, 0].max()
    assert set(points[:, 1]) == {1, 2.5, 10}
    assert set(points[:, 2]) == {0.1}
    assert x[:, 3].min() <= points[:, 3].min() < points[:, 3].max() <= x[:, 3].max()
    assert {tuple(row) for row in points[:, 4:]} == {tuple(row) for row in np.eye(4)[:3]}
    assert ((points[:, 4] == 1) & (points[:, 1] == 10)).any()  # No row has this combination.
    assert miss(model, formula, x) < 0.05


def test_the_first_rows_get_the_most_points() -> None:
    asked: list[Floats] = []

    def record(points: Floats) -> Floats:
        asked.append(points)
        return points[:, 0]

    approximate(record, dcl.FitRequest(np.arange(100.0)[:, None], np.zeros(100)))
    assert (asked[0] < 50).mean() > 0.6


def test_probes_and_weightless_rows_do_not_change_the_model() -> None:
    request = table()
    plain = approximate(wave, request, spread=lambda x: x[:, 3])
    x, weights = np.vstack([request.x, 9 * request.x[:3]]), np.append(np.ones(80), np.zeros(3))
    probed = approximate(wave, replace(request, x=x, weights=weights, probes=x[-5:]), spread=lambda x: x[:, 3])
    assert probed.copy is not None
    np.testing.assert_array_equal(probed.copy.values, wave(x[-5:]))
    probed.copy.values = None
    assert _encode.model(probed) == _encode.model(plain)


def test_the_spread_includes_the_error_of_the_copy() -> None:
    def steps(x: Floats) -> Floats:
        return np.floor(wave(x) / 4) * 4

    def spread(x: Floats) -> Floats:
        return 3 * (x[:, 3] - 1) ** 2

    x = between(table())
    model = approximate(steps, table(), spread=spread, noise=0.5)
    assert model.copy is not None
    assert model.spread is not None
    assert model.copy.error > 0.5
    assert model.noise == 0.5
    np.testing.assert_allclose(model.spread.predict(x), np.hypot(spread(x), model.copy.error), rtol=0.05)
    far = model.spread.predict(LOWER + WIDTH * np.random.default_rng(5).normal(size=(200, 4)) * 100)
    assert (far >= 0).all()
    assert np.isfinite(far).all()


def test_a_probability_is_copied() -> None:
    def chance(x: Floats) -> Floats:
        return 1 / (1 + np.exp((105 - wave(x)) / 2))

    request, x = replace(table(), binary=True), between(table())
    assert np.abs(np.clip(approximate(chance, request).mean.predict(x), 0, 1) - chance(x)).mean() < 0.01


@pytest.mark.parametrize("rows", [1, 2])
def test_tiny_samples(rows: int) -> None:
    request = table(rows)
    model = approximate(wave, request, spread=lambda x: x[:, 3])
    np.testing.assert_allclose(model.mean.predict(request.x), request.y, rtol=1e-3)


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (lambda x: np.where(x[:, 3] > 1.5, np.nan, 1), r"predict returned nan at x\[0\]=.*x\[3\]=.* of 2100 points"),
        (lambda x: x[:, :2], r"shape \(2100, 2\).*the column of a pass"),
        (lambda x: 3.0, r"shape \(\) for 2100 points"),
        (lambda x: None, "it is None"),
        (lambda x: ["pass"] * len(x), "one real number for each point"),
    ],
)
def test_bad_replies(bad: Callable[[Floats], Any], message: str) -> None:
    with pytest.raises(ValueError, match=message):
        approximate(bad, table())


def test_other_faults() -> None:
    with pytest.raises(RuntimeError, match="predict failed on a matrix of 2100 points and 4 columns: IndexError"):
        approximate(lambda x: x[:, 9], table())
    with pytest.raises(ValueError, match=r"spread returned -.*not negative"):
        approximate(wave, table(), spread=lambda x: x[:, 3] - 1.5)
    with pytest.raises(ValueError, match="noise is -1"):
        approximate(wave, table(), noise=-1)
    with pytest.raises(ValueError, match="at least one row"):
        approximate(wave, replace(table(), weights=np.zeros(80)))
