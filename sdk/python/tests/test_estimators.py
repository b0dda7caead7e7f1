"""Converted estimators against the originals' own predictions."""

import lightgbm
import numpy as np
import pytest
from lightgbm import LGBMRegressor
from numpy.testing import assert_allclose
from sklearn import ensemble, linear_model, preprocessing, svm, tree
from sklearn.exceptions import NotFittedError
from sklearn.kernel_ridge import KernelRidge
from sklearn.model_selection import GridSearchCV
from sklearn.neighbors import KNeighborsRegressor
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline
from xgboost import XGBRegressor, XGBRFRegressor

import dcl_sdk as dcl
from dcl_sdk import _decode, _encode
from dcl_sdk._models import Composite
from dcl_sdk.estimators import EstimatorLearner, UnsupportedError, convert
from dcl_sdk.estimators._estimators import LINEAR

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
    "xgboost": lambda: XGBRegressor(n_estimators=5, n_jobs=1),
    "xgboost pruned": lambda: XGBRegressor(n_estimators=5, tree_method="exact", gamma=2, n_jobs=1),
    "xgboost dart": lambda: XGBRegressor(n_estimators=5, booster="dart", rate_drop=0.5, n_jobs=1),
    "xgboost forest": lambda: XGBRFRegressor(n_estimators=3, n_jobs=1),
    "bagging": lambda: ensemble.BaggingRegressor(n_estimators=3, max_features=3, max_samples=50, random_state=0),
}


def converted(estimator):
    """Convert, and cross the wire as the host's copy does."""
    return _decode.function(_encode.function(convert(estimator)))


def around_splits(f, x=X):
    """Return rows that reach each split, moved onto it and to the neighbouring doubles and floats."""
    points = [x]
    for t in f.trees:
        stack = [(0, x)]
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
    rtol = 1e-6 if "xgboost" in name else 1e-7 if "linear" in name else 1e-12  # XGBoost adds up in float32.
    assert_allclose(f.predict(points), pipeline.predict(points), rtol=rtol)


@pytest.mark.parametrize(
    "step",
    [
        preprocessing.FunctionTransformer(np.log),
        preprocessing.FunctionTransformer(lambda x: 3 * np.sqrt(x + 1)),
        preprocessing.PowerTransformer(),
        preprocessing.PowerTransformer("box-cox"),
        preprocessing.MinMaxScaler(clip=True),
    ],
    ids=["log", "arithmetic", "yeo-johnson", "box-cox", "clip"],
)
def test_trees_after_a_rising_step_stay_plain_trees(step):
    x = np.exp(U)
    pipeline = make_pipeline(step, tree.DecisionTreeRegressor(max_depth=5, random_state=0)).fit(x, Y)
    f = converted(pipeline)
    points = around_splits(f, x)
    assert len(points) > len(x) + 60
    assert_allclose(f.predict(points), pipeline.predict(points), rtol=1e-12)


@pytest.mark.parametrize("name", ["tree", "histograms", "lightgbm", "xgboost"])
def test_trees_that_were_trained_with_missing_values_agree(name):
    x = np.where((Y[:, None] > 6) & (U < 0.5), np.nan, X)
    estimator = TREES[name]().fit(x, Y)
    f = converted(estimator)
    with np.errstate(over="ignore"):
        points = around_splits(f)
    points = points[np.abs(points).max(axis=1) < 1e30]  # A split of the missing from the rest lies at infinity.
    assert_allclose(f.predict(points), estimator.predict(points), rtol=1e-6)


@pytest.mark.parametrize(
    ("estimator", "arguments"),
    [
        (LGBMRegressor(zero_as_missing=True, **LIGHT), {}),
        (XGBRegressor(n_estimators=5, missing=0, n_jobs=1), {}),
        (LGBMRegressor(min_data_per_group=2, cat_smooth=1, **LIGHT), {"categorical_feature": [0, 1]}),
        (XGBRegressor(n_estimators=5, feature_types=["c", "c", "q", "q"], enable_categorical=True, n_jobs=1), {}),
        (ensemble.HistGradientBoostingRegressor(max_iter=5, min_samples_leaf=3, categorical_features=[1, 2]), {}),
    ],
    ids=["lightgbm zeros", "xgboost zeros", "lightgbm codes", "xgboost codes", "histogram codes"],
)
def test_zeros_that_mean_missing_and_numbers_that_mean_categories(estimator, arguments):
    x = np.abs(np.round(3 * np.tile(U, (5, 1)))) * [1, 1, 1, 0.5] - [0, 0, 0, 1]
    estimator.fit(x, 5 + np.sin(2 * x[:, 0]) + (x[:, 1] % 3 == 0) + 2 * (x[:, 3] == 0), **arguments)
    points = np.vstack([x, x[::-1] + 1, x + 0.5, x + 40])
    f = converted(estimator)
    assert isinstance(f, Composite)
    assert_allclose(f.predict(points), estimator.predict(points), rtol=1e-6)


def test_early_stopping_counts_only_the_best_rounds():
    estimator = XGBRegressor(learning_rate=1, early_stopping_rounds=3, n_jobs=1)
    estimator.fit(U[:100], Y[:100], eval_set=[(U[100:], Y[100:])], verbose=False)
    assert estimator.best_iteration + 1 < estimator.get_booster().num_boosted_rounds()
    assert_allclose(converted(estimator).predict(U), estimator.predict(U), rtol=1e-6)


def test_lightgbm_booster_and_its_zero():
    booster = lightgbm.train({"verbose": -1, "num_threads": 1}, lightgbm.Dataset(X, Y), 5)
    points = np.repeat(X[:20], 7, axis=0)
    points[:, 2] = np.tile(
        [-1.1e-35, -float(np.float32(1e-35)), -1e-35, 0, 1e-35, float(np.float32(1e-35)), 1.1e-35], 20
    )
    assert len(set(booster.predict(points[:7]))) == 3
    assert_allclose(converted(booster).predict(points), booster.predict(points), rtol=1e-12)


@pytest.mark.parametrize("name", sorted(LINEAR))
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
        (KNeighborsRegressor(), "KNeighborsRegressor"),
        (Ridge(), "test_estimators.Ridge"),
        (make_pipeline(preprocessing.QuantileTransformer(n_quantiles=9), linear_model.Ridge()), "QuantileTransformer"),
        (
            make_pipeline(preprocessing.FunctionTransformer(lambda x: x == 0), linear_model.Ridge()),
            "FunctionTransformer",
        ),
        (make_pipeline(preprocessing.FunctionTransformer(lambda x: x - x.mean(0)), linear_model.Ridge()), "missing"),
        (KernelRidge(kernel="laplacian"), "kernel='laplacian'"),
        (tree.DecisionTreeClassifier(), "several outputs"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_convert_names_what_has_no_exact_form(estimator, named):
    x = np.abs(np.round(U))
    with pytest.raises(UnsupportedError, match=named):
        convert(estimator.fit(x, 1 + x[:, 0]))


def test_several_outputs_and_unfitted_are_refused():
    for estimator in linear_model.Ridge(), tree.DecisionTreeRegressor(), MLPRegressor(max_iter=1):
        with pytest.raises(UnsupportedError, match="several outputs"):
            convert(estimator.fit(U, U[:, :2]))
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
    weights = Y - Y.min()
    with pytest.warns(UserWarning, match="Lars takes no sample_weight"):
        (model,) = Wrapped(linear_model.Lars()).fit(dcl.FitRequest(U, Y, weights))
    assert_allclose(model.mean.predict(U), linear_model.Lars().fit(U[weights > 0], Y[weights > 0]).predict(U))


def test_learner_leaves_a_positive_outcome_positive():
    (model,) = Wrapped(linear_model.PoissonRegressor()).fit(dcl.FitRequest(U, np.abs(Y)))
    assert_allclose(model.mean.predict(U), linear_model.PoissonRegressor().fit(U, np.abs(Y)).predict(U))
