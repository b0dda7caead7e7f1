"""Converted estimators against the originals' own predictions."""

import lightgbm
import numpy as np
import pytest
from lightgbm import LGBMRegressor
from numpy.testing import assert_allclose
from sklearn import ensemble, linear_model, preprocessing, svm, tree
from sklearn.decomposition import PCA
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline

import dcl_sdk as dcl
from dcl_sdk import _decode, _encode
from dcl_sdk.estimators import EstimatorLearner, UnsupportedError, convert
from dcl_sdk.estimators._convert import _LINEAR

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning", "ignore:X does not have valid")

RANDOM = np.random.default_rng(0)
U = RANDOM.normal(size=(200, 4))
Y = U[:, 0] + np.sin(2 * U[:, 1]) + np.sign(np.round(U[:, 2])) + U[:, 3] * U[:, 0] + 5
# Plain values; values too close for float32; exact zeros between both signs; and small values.
X = np.column_stack([U[:, 0], 1.7e9 + np.round(300 * U[:, 1]), np.round(U[:, 2]), 1e-4 * U[:, 3]])

SCALERS = {
    "none": lambda: [],
    "standard": lambda: [preprocessing.StandardScaler()],
    "chain": lambda: [preprocessing.RobustScaler(), preprocessing.MinMaxScaler((-1, 3)), preprocessing.MaxAbsScaler()],
    "uncentred": lambda: [preprocessing.StandardScaler(with_mean=False), "passthrough"],
}
LIGHT = {"n_estimators": 5, "verbose": -1, "n_jobs": 1, "min_child_samples": 5}
TREES = {
    "tree": lambda: tree.DecisionTreeRegressor(random_state=0),
    "best-first tree": lambda: tree.DecisionTreeRegressor(max_leaf_nodes=20, random_state=0),
    "forest": lambda: ensemble.RandomForestRegressor(3, max_depth=6, random_state=0),
    "extra trees": lambda: ensemble.ExtraTreesRegressor(3, max_depth=6, random_state=0),
    "boosting": lambda: ensemble.GradientBoostingRegressor(n_estimators=5, loss="huber", random_state=0),
    "boosting from zero": lambda: ensemble.GradientBoostingRegressor(n_estimators=5, init="zero", random_state=0),
    "histograms": lambda: ensemble.HistGradientBoostingRegressor(max_iter=5),
    "lightgbm": lambda: LGBMRegressor(**LIGHT),
    "lightgbm forest": lambda: LGBMRegressor(boosting_type="rf", subsample=0.7, subsample_freq=1, **LIGHT),
    "lightgbm linear": lambda: LGBMRegressor(linear_tree=True, **LIGHT),
}


def converted(estimator):
    """Convert, and cross the wire as the host's copy does."""
    return _decode.function(_encode.function(convert(estimator)))


def around_splits(f):
    """Return rows that reach each split, moved onto it and to the neighbouring doubles and floats."""
    points = [X]
    for t in f.trees:
        stack = [(0, X)]
        while stack:
            node, rows = stack.pop()
            if t.left[node] == 0 or len(rows) == 0:
                continue
            j, at = t.input[node], t.threshold[node]
            near = [at, *np.nextafter(at, [-np.inf, np.inf]), np.float32(at)]
            near += list(np.nextafter(np.float32(at), np.float32([-np.inf, np.inf])))
            points.append(np.tile(rows[0], (len(near), 1)))
            points[-1][:, j] = near
            stack += [(t.left[node], rows[rows[:, j] <= at]), (t.right[node], rows[rows[:, j] > at])]
    return np.vstack(points)


@pytest.mark.parametrize("scalers", SCALERS)
@pytest.mark.parametrize("name", TREES)
def test_trees_agree_on_and_beside_every_split(name, scalers):
    pipeline = make_pipeline(*SCALERS[scalers](), TREES[name]()).fit(X, Y)
    f = converted(pipeline)
    points = around_splits(f)
    assert len(points) > len(X) + 60
    assert_allclose(f.predict(points), pipeline.predict(points), rtol=1e-7 if "linear" in name else 1e-12)


def test_lightgbm_booster_and_its_zero():
    booster = lightgbm.train({"verbose": -1, "num_threads": 1}, lightgbm.Dataset(X, Y), 5)
    points = np.repeat(X[:20], 7, axis=0)
    points[:, 2] = np.tile(
        [-1.1e-35, -float(np.float32(1e-35)), -1e-35, 0, 1e-35, float(np.float32(1e-35)), 1.1e-35], 20
    )
    assert len(set(booster.predict(points[:7]))) == 3
    assert_allclose(converted(booster).predict(points), booster.predict(points), rtol=1e-12)


@pytest.mark.parametrize("name", sorted(_LINEAR))
def test_every_linear_model_agrees(name):
    estimator = (getattr(linear_model, name, None) or getattr(svm, name))()
    if name == "TheilSenRegressor":
        estimator.set_params(max_subpopulation=50)
    pipeline = make_pipeline(preprocessing.StandardScaler(), estimator).fit(X, Y)
    assert_allclose(converted(pipeline).predict(X), pipeline.predict(X), rtol=1e-10)


@pytest.mark.parametrize("scalers", SCALERS)
@pytest.mark.parametrize(
    "steps",
    [
        lambda: [MLPRegressor(hidden_layer_sizes=(6, 4), max_iter=20, random_state=0)],
        lambda: [preprocessing.PolynomialFeatures(3), preprocessing.MinMaxScaler(), linear_model.Ridge()],
        lambda: [
            GridSearchCV(make_pipeline(preprocessing.StandardScaler(), linear_model.Ridge()), {"ridge__alpha": [1, 9]})
        ],
    ],
    ids=["network", "polynomial", "search"],
)
def test_smooth_pipelines_agree(steps, scalers):
    x = 3 + U * [1, 10, 0.1, 2]
    pipeline = make_pipeline(*SCALERS[scalers](), *steps()).fit(x, Y)
    assert_allclose(converted(pipeline).predict(x + 0.1), pipeline.predict(x + 0.1), rtol=1e-9, atol=1e-12)


class Ridge(linear_model.Ridge):
    def predict(self, x):
        return np.exp(super().predict(x))


@pytest.mark.parametrize(
    ("estimator", "named"),
    [
        (svm.SVR(), "SVR"),
        (linear_model.PoissonRegressor(), "PoissonRegressor"),
        (tree.DecisionTreeClassifier(), "DecisionTreeClassifier"),
        (Ridge(), "test_estimators.Ridge"),
        (make_pipeline(PCA(), linear_model.Ridge()), "PCA"),
        (make_pipeline(preprocessing.PolynomialFeatures(), tree.DecisionTreeRegressor()), "PolynomialFeatures"),
        (make_pipeline(preprocessing.MinMaxScaler(clip=True), linear_model.Ridge()), "clip=True"),
        (MLPRegressor(activation="tanh", max_iter=1), "activation='tanh'"),
        (MLPRegressor(loss="poisson", max_iter=1), "loss='poisson'"),
        (ensemble.GradientBoostingRegressor(n_estimators=1, init=linear_model.Ridge()), "init=Ridge"),
        (ensemble.HistGradientBoostingRegressor(max_iter=1, loss="gamma"), "loss='gamma'"),
        (ensemble.HistGradientBoostingRegressor(max_iter=1, categorical_features=[0]), "categorical"),
        (LGBMRegressor(objective="poisson", **LIGHT), "poisson"),
        (LGBMRegressor(reg_sqrt=True, **LIGHT), "sqrt"),
        (LGBMRegressor(zero_as_missing=True, **LIGHT), "zero_as_missing"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_unsupported_is_refused_by_name(estimator, named):
    x = np.abs(np.round(U))
    with pytest.raises(UnsupportedError, match=named):
        convert(estimator.fit(x, 1 + x[:, 0]))


def test_several_outputs_categories_and_unfitted_are_refused():
    for estimator in linear_model.Ridge(), tree.DecisionTreeRegressor(), MLPRegressor(max_iter=1):
        with pytest.raises(UnsupportedError, match="several outputs"):
            convert(estimator.fit(U, U[:, :2]))
    x = np.abs(np.round(U))
    with pytest.raises(UnsupportedError, match="categorical"):
        convert(LGBMRegressor(**LIGHT).fit(x, x[:, 0], categorical_feature=[0]))
    with pytest.raises(NotFittedError):
        convert(linear_model.Ridge())


class Wrapped(EstimatorLearner):
    def __init__(self, estimator):
        self.given = estimator

    def estimator(self, degree, request):
        return self.given


@pytest.mark.parametrize(
    "estimator",
    [
        linear_model.LinearRegression(),
        LGBMRegressor(linear_tree=True, learning_rate=1, **LIGHT),
        make_pipeline(preprocessing.StandardScaler(), MLPRegressor(hidden_layer_sizes=(4,), solver="lbfgs")),
    ],
    ids=["line", "linear leaves", "network"],
)
def test_learner_weighs_seeds_and_restores_the_units(estimator):
    target = 1e6 + 1e3 * U[:, 0]
    y, weights = np.concatenate([target, target + 1e4]), np.repeat([1, 1e-4], len(U))
    request = dcl.FitRequest(np.vstack([U, U]), y, weights, seed=2**64 - 1)
    first, second = (Wrapped(estimator).fit(request)[0] for _ in range(2))
    assert np.abs(first.mean.predict(U) - target).mean() < 100
    assert _encode.model(first) == _encode.model(second)


def test_learner_says_when_weights_cannot_be_used():
    with pytest.raises(UnsupportedError, match="Lars takes no sample_weight"):
        Wrapped(linear_model.Lars()).fit(dcl.FitRequest(U, Y, Y - Y.min()))
