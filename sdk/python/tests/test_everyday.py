"""Everyday estimators as learners, against their own predictions. docs/estimators.md gives the counts."""

import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from lightgbm import LGBMClassifier, LGBMRegressor
from mixtures import CATEGORIES, FRESH, NUMBERS, PASSED, TRAIN, Y, encoded, fitted, request, trial_rows
from numpy.testing import assert_allclose
from sklearn import decomposition, ensemble, impute, neighbors, svm, tree
from sklearn import linear_model as lm
from sklearn import preprocessing as pre
from sklearn.base import clone, is_classifier
from sklearn.calibration import CalibratedClassifierCV
from sklearn.compose import TransformedTargetRegressor, make_column_selector, make_column_transformer
from sklearn.cross_decomposition import PLSRegression
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.dummy import DummyRegressor
from sklearn.feature_selection import RFE, SelectKBest, f_regression
from sklearn.gaussian_process import GaussianProcessClassifier, GaussianProcessRegressor, kernels
from sklearn.kernel_approximation import Nystroem, RBFSampler
from sklearn.kernel_ridge import KernelRidge
from sklearn.model_selection import GridSearchCV
from sklearn.naive_bayes import GaussianNB
from sklearn.neural_network import MLPClassifier, MLPRegressor
from sklearn.pipeline import make_pipeline, make_union
from xgboost import XGBClassifier, XGBRegressor

import dcl_sdk as dcl
from dcl_sdk import _encode
from dcl_sdk._models import Composite
from dcl_sdk.estimators import _estimators, as_learner

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning", "error:the model is copied")

FEW = {"n_estimators": 4}
LIGHT = {"verbose": -1, "n_jobs": 1, "min_child_samples": 5, "min_data_per_group": 3, "cat_smooth": 1, **FEW}
XGB = {"max_depth": 3, "n_jobs": 1, **FEW}
NET = {"hidden_layer_sizes": (10, 6), "max_iter": 20, "solver": "lbfgs"}
ALL = [*NUMBERS, *CATEGORIES]


def scaled(*steps):
    return make_pipeline(pre.StandardScaler(), *steps)


def by_column(encoder, last, **settings):
    numbers = make_pipeline(impute.SimpleImputer(), pre.StandardScaler())
    return make_pipeline(make_column_transformer((numbers, NUMBERS), (encoder, list(CATEGORIES)), **settings), last)


def process(kernel):
    return GaussianProcessRegressor(kernel + kernels.WhiteKernel(0.3), alpha=0.01, normalize_y=True, optimizer=None)


def small_tree():
    return tree.DecisionTreeRegressor(max_depth=4)


def logarithmic(regressor):
    return TransformedTargetRegressor(regressor, func=np.log1p, inverse_func=np.expm1)


PAIR = [("line", lm.Ridge()), ("tree", small_tree())]
CLASSIFIERS = [("line", lm.LogisticRegression()), ("tree", tree.DecisionTreeClassifier(max_depth=3))]
COPY = None
# Each has the form of its mean. Those whose name starts with "named" get the categories too.
EVERYDAY = {
    "least squares": (lm.LinearRegression(), dcl.Polynomial),
    "ridge": (scaled(lm.RidgeCV()), dcl.Polynomial),
    "lasso": (lm.Lasso(), dcl.Polynomial),
    "huber": (lm.HuberRegressor(), dcl.Polynomial),
    "bayesian ridge": (lm.BayesianRidge(), dcl.Polynomial),
    "ransac": (lm.RANSACRegressor(), dcl.Polynomial),
    "mean": (DummyRegressor(), dcl.Polynomial),
    "pls": (PLSRegression(), dcl.Polynomial),
    "pca, ridge": (scaled(decomposition.PCA(2, whiten=True), lm.Ridge()), dcl.Polynomial),
    "svd and selection": (
        scaled(make_union(decomposition.TruncatedSVD(1), SelectKBest(f_regression, k=1)), lm.Ridge()),
        dcl.Polynomial,
    ),
    "elimination": (RFE(lm.Ridge(), n_features_to_select=2), dcl.Polynomial),
    "imputer": (make_pipeline(impute.KNNImputer(add_indicator=True), lm.Ridge()), dcl.Polynomial),
    "search": (GridSearchCV(scaled(lm.Ridge()), {"ridge__alpha": [1, 9]}, cv=2), dcl.Polynomial),
    "polynomial": (scaled(pre.PolynomialFeatures(3), pre.StandardScaler(), lm.Ridge()), dcl.Polynomial),
    "pca, polynomial": (scaled(decomposition.PCA(2), pre.PolynomialFeatures(), lm.Ridge()), dcl.Expr),
    "poisson": (scaled(lm.PoissonRegressor()), dcl.Expr),
    "gamma": (scaled(lm.GammaRegressor()), dcl.Expr),
    "tweedie": (scaled(lm.TweedieRegressor(power=1.5)), dcl.Expr),
    "log inputs": (make_pipeline(pre.FunctionTransformer(np.log1p), lm.Ridge()), dcl.Expr),
    "power inputs": (make_pipeline(pre.RobustScaler(), pre.PowerTransformer(), lm.Ridge()), dcl.Expr),
    "normalizer": (make_pipeline(pre.Normalizer(), lm.Ridge()), dcl.Expr),
    "bins": (make_pipeline(pre.KBinsDiscretizer(strategy="uniform"), lm.Ridge()), dcl.Ensemble),
    "log outcome": (logarithmic(lm.Ridge()), dcl.Expr),
    "power outcome": (TransformedTargetRegressor(lm.Ridge(), transformer=pre.PowerTransformer()), dcl.Expr),
    "scaled outcome": (TransformedTargetRegressor(scaled(svm.SVR()), transformer=pre.StandardScaler()), dcl.Kernel),
    "svr": (svm.SVR(), dcl.Kernel),
    "pca, nu svr": (scaled(decomposition.PCA(2), svm.NuSVR()), dcl.Kernel),
    "linear svr": (scaled(svm.SVR(kernel="linear")), dcl.Polynomial),
    "polynomial svr": (scaled(svm.SVR(kernel="poly", coef0=1)), dcl.Expr),
    "sigmoid svr": (scaled(svm.SVR(kernel="sigmoid")), dcl.Expr),
    "kernel ridge": (scaled(KernelRidge(kernel="rbf")), dcl.Kernel),
    "nystroem": (scaled(Nystroem(n_components=20), lm.Ridge()), dcl.Expr),
    "fourier": (scaled(RBFSampler(n_components=20), lm.Ridge()), dcl.Expr),
    "process": (scaled(process(2 * kernels.RBF([1, 2, 3]))), dcl.Kernel),
    "matern process": (scaled(process(kernels.Matern())), dcl.Kernel),
    "rational process": (scaled(process(kernels.RationalQuadratic(2, 0.7))), dcl.Kernel),
    "process with a trend": (scaled(process(kernels.RBF() + kernels.DotProduct() + 1)), Composite),
    "network": (scaled(MLPRegressor(**NET)), dcl.Network),
    "pca, network": (scaled(decomposition.PCA(2), MLPRegressor(**NET)), dcl.Network),
    "tanh network": (scaled(MLPRegressor(activation="tanh", **NET)), dcl.Expr),
    "logistic network": (scaled(MLPRegressor(activation="logistic", **NET)), dcl.Expr),
    "poisson network": (scaled(MLPRegressor(loss="poisson", **NET)), Composite),
    "tree": (small_tree(), dcl.Ensemble),
    "pca, tree": (scaled(decomposition.PCA(2), small_tree()), Composite),
    "products, tree": (scaled(pre.PolynomialFeatures(), small_tree()), Composite),
    "forest": (ensemble.RandomForestRegressor(max_depth=4, **FEW), dcl.Ensemble),
    "extra trees": (ensemble.ExtraTreesRegressor(max_depth=4, **FEW), dcl.Ensemble),
    "boosting": (ensemble.GradientBoostingRegressor(**FEW), dcl.Ensemble),
    "boosting from a line": (ensemble.GradientBoostingRegressor(init=lm.Ridge(), **FEW), dcl.Ensemble),
    "gamma histograms": (ensemble.HistGradientBoostingRegressor(max_iter=4, loss="gamma"), Composite),
    "lightgbm": (LGBMRegressor(**LIGHT), dcl.Ensemble),
    "poisson lightgbm": (LGBMRegressor(objective="poisson", **LIGHT), Composite),
    "root lightgbm": (LGBMRegressor(reg_sqrt=True, **LIGHT), Composite),
    "xgboost": (XGBRegressor(**XGB), dcl.Ensemble),
    "tweedie xgboost": (XGBRegressor(objective="reg:tweedie", **XGB), Composite),
    "linear xgboost": (XGBRegressor(booster="gblinear", n_jobs=1, **FEW), dcl.Polynomial),
    "log outcome, xgboost": (logarithmic(XGBRegressor(**XGB)), Composite),
    "bagging": (ensemble.BaggingRegressor(small_tree(), max_features=2, **FEW), dcl.Ensemble),
    "bagged networks": (scaled(ensemble.BaggingRegressor(MLPRegressor(**NET), n_estimators=2)), dcl.Network),
    "voting": (ensemble.VotingRegressor(PAIR, weights=[1, 3]), dcl.Ensemble),
    "voting with a network": (scaled(ensemble.VotingRegressor([PAIR[0], ("net", MLPRegressor(**NET))])), dcl.Network),
    "stacking": (ensemble.StackingRegressor([*PAIR, ("svr", svm.SVR())], cv=2, passthrough=True), Composite),
    "named one-hot, ridge": (by_column(pre.OneHotEncoder(drop="first"), lm.Ridge()), dcl.Polynomial),
    "named one-hot, svr": (by_column(pre.OneHotEncoder(max_categories=4), svm.SVR()), dcl.Kernel),
    "named one-hot, tree": (by_column(pre.OneHotEncoder(), small_tree()), dcl.Ensemble),
    "named sparse, xgboost": (by_column(pre.OneHotEncoder(), XGBRegressor(**XGB), sparse_threshold=1), Composite),
    "named ordinal, tree": (by_column(pre.OrdinalEncoder(), tree.DecisionTreeRegressor()), Composite),
    "named target encoding": (by_column(pre.TargetEncoder(cv=2), lm.Ridge()), dcl.Polynomial),
    "named lightgbm": (LGBMRegressor(**LIGHT), Composite),
    "named xgboost": (XGBRegressor(enable_categorical=True, **XGB), Composite),
    "named histograms": (ensemble.HistGradientBoostingRegressor(max_iter=4, min_samples_leaf=5), dcl.Ensemble),
    "logistic": (scaled(lm.LogisticRegression()), dcl.Expr),
    "discriminant": (LinearDiscriminantAnalysis(), dcl.Expr),
    "ridge classifier": (lm.RidgeClassifier(), Composite),
    "network classifier": (scaled(MLPClassifier(**NET)), Composite),
    "forest classifier": (ensemble.RandomForestClassifier(max_depth=3, **FEW), dcl.Ensemble),
    "boosting classifier": (ensemble.GradientBoostingClassifier(**FEW), Composite),
    "histogram classifier": (ensemble.HistGradientBoostingClassifier(max_iter=4), Composite),
    "adaboost classifier": (ensemble.AdaBoostClassifier(**FEW), Composite),
    "bagging classifier": (ensemble.BaggingClassifier(**FEW), dcl.Ensemble),
    "voting classifier": (ensemble.VotingClassifier(CLASSIFIERS, voting="soft"), Composite),
    "stacking classifier": (ensemble.StackingClassifier(CLASSIFIERS, cv=2), Composite),
    "lightgbm classifier": (LGBMClassifier(**LIGHT), Composite),
    "xgboost classifier": (XGBClassifier(**XGB), Composite),
    "neighbours": (scaled(neighbors.KNeighborsRegressor()), COPY),
    "adaboost": (ensemble.AdaBoostRegressor(n_estimators=10), COPY),
    "splines": (make_pipeline(pre.SplineTransformer(), lm.Ridge()), COPY),
    "quantile inputs": (make_pipeline(pre.QuantileTransformer(n_quantiles=20), lm.Ridge()), COPY),
    "laplacian kernel": (scaled(KernelRidge(kernel="laplacian")), COPY),
    "naive bayes": (GaussianNB(), COPY),
    "calibrated svc": (scaled(CalibratedClassifierCV(svm.SVC(), cv=2)), COPY),
    "process classifier": (scaled(GaussianProcessClassifier(optimizer=None)), COPY),
}


def seeded(estimator):
    np.random.seed(0)  # noqa: NPY002
    unseeded = [key for key, value in estimator.get_params().items() if key.endswith("random_state") and value is None]
    return clone(estimator).set_params(**dict.fromkeys(unseeded, 0))


@pytest.mark.parametrize("name", EVERYDAY)
def test_an_everyday_estimator_predicts_as_it_does_itself(name):
    estimator, form = EVERYDAY[name]
    names, y = ALL if name.startswith("named") else NUMBERS, PASSED if is_classifier(estimator) else Y
    asked, learner = request(names, y), as_learner(estimator)
    model = fitted(learner, asked)
    rows = trial_rows(model.mean, asked.inputs)
    train, trial = (frame[names] if names is ALL else encoded(frame, asked.inputs) for frame in (TRAIN, rows))
    own = seeded(estimator).fit(train, y)
    wanted = own.predict_proba(trial)[:, 1] if hasattr(own, "predict_proba") else own.predict(trial)
    got = model.mean.predict(encoded(rows, asked.inputs))
    assert name == "mean" or np.ptp(wanted) > 0.01
    if form is COPY:
        assert np.sqrt(np.mean((got - wanted) ** 2)) < 0.35 * wanted.std()
        assert model.copy.error > 0
        assert "nonlinear" in learner.features
        return
    assert model.copy is None
    assert type(model.mean) is form
    in_float32 = "xgboost" in name or name == "boosting from a line"
    assert_allclose(got, wanted, rtol=2e-6 if in_float32 else 1e-9, atol=1e-12)
    assert form not in (dcl.Kernel, dcl.Expr) or "nonlinear" in learner.features
    assert form not in (dcl.Ensemble, dcl.Network) or "integer" in learner.features


def test_the_docs_give_the_counts():
    page = (Path(__file__).parents[3] / "docs" / "estimators.md").read_text()
    counts = Counter((is_classifier(estimator), form is COPY) for estimator, form in EVERYDAY.values())
    for kind, classifier in (("Regressors", False), ("Classifiers", True)):
        row = re.search(rf"^\| {kind} \| (\d+) \| (\d+) \| 0 \|$", page, re.MULTILINE)
        assert (int(row[1]), int(row[2])) == (counts[classifier, False], counts[classifier, True])


@pytest.mark.parametrize("name", [name for name in EVERYDAY if "process" in name and "classifier" not in name])
def test_a_process_keeps_its_spread_and_its_noise(name):
    estimator = EVERYDAY[name][0]
    model = fitted(as_learner(estimator), request())
    x = FRESH[NUMBERS].to_numpy()
    _, deviation = clone(estimator).fit(TRAIN[NUMBERS].to_numpy(), Y).predict(x, return_std=True)
    assert_allclose(model.spread.predict(x) ** 2 + 0.3 * Y.var(), deviation**2, rtol=1e-8)
    assert model.noise == pytest.approx(np.sqrt(0.31) * Y.std())


def test_a_scaled_outcome_scales_the_spread():
    inner = scaled(process(kernels.RBF()))
    plain = fitted(as_learner(inner), request())
    model = fitted(as_learner(TransformedTargetRegressor(inner, transformer=pre.MinMaxScaler())), request())
    assert_allclose(model.spread.predict(FRESH[NUMBERS]), plain.spread.predict(FRESH[NUMBERS]))
    assert model.noise == pytest.approx(plain.noise)


def test_a_conversion_that_differs_gives_way_to_a_copy(monkeypatch):
    monkeypatch.setitem(_estimators._ESTIMATORS, "Ridge", lambda e, x: [x[0] * e.coef_[0] + e.intercept_])
    with pytest.warns(UserWarning, match="differs from the model's own predictions"):
        model = fitted(as_learner(lm.Ridge()), request())
    assert model.copy is not None
    assert_allclose(model.mean.predict(FRESH[NUMBERS]), lm.Ridge().fit(TRAIN[NUMBERS], Y).predict(FRESH[NUMBERS]))


class NoisyMean:
    """Not of scikit-learn."""

    def __init__(self):
        self.random_state = None

    def fit(self, x, y, sample_weight=None):
        self.mean = np.average(y, weights=sample_weight) + np.random.default_rng(self.random_state).normal(0, 1e-3)

    def predict(self, x):
        return self.mean + 0 * x[:, 0]


def test_any_object_is_cloned_seeded_and_weighed():
    given, weights = NoisyMean(), Y - Y.min()
    learner = as_learner(given)
    first, second, other = (fitted(learner, request(weights=weights, seed=seed)) for seed in (1, 1, 2))
    assert learner.name == "noisy-mean"
    assert not hasattr(given, "mean")
    assert _encode.model(first) == _encode.model(second) != _encode.model(other)
    assert_allclose(first.mean.predict(FRESH[NUMBERS]), np.average(Y, weights=weights), atol=0.01)


@pytest.mark.parametrize("name", ["search", "log outcome", "voting with a network", "xgboost"])
def test_weights_reach_the_estimator_inside(name):
    asked = request(weights=np.tile([1, 1e-6], len(Y) // 2))
    asked.y = np.tile([10.0, 1000.0], len(Y) // 2)
    assert_allclose(fitted(as_learner(EVERYDAY[name][0]), asked).mean.predict(asked.x), 10, atol=0.5)


class ByName:
    def fit(self, x, y):
        self.slope = y.sum() / x["dose"].sum()

    def predict(self, x):
        return self.slope * x["dose"] + (x["solvent"] == "water")


def test_an_object_that_reads_names_gets_them():
    asked = request(["solvent", "heat", "dose"])
    wanted = Y.sum() / TRAIN["dose"].sum() * FRESH["dose"] + (FRESH["solvent"] == "water")
    assert_allclose(fitted(as_learner(ByName()), asked).mean.predict(encoded(FRESH, asked.inputs)), wanted, rtol=1e-6)


@pytest.mark.parametrize("selection", [["Solvent used"], make_column_selector(dtype_include=["object", "string"])])
def test_columns_go_by_header_or_by_type_and_a_category_may_be_absent(selection):
    asked = request(["dose", "solvent"], changed={"solvent": {"header": "Solvent used"}})
    asked.weights = (kept := TRAIN["solvent"] != "water").to_numpy(dtype=np.float64)
    pipeline = make_pipeline(
        make_column_transformer((pre.OneHotEncoder(), selection), remainder="passthrough"), lm.Ridge()
    )
    model = fitted(as_learner(pipeline), asked)
    x = asked.x[kept]
    assert model.copy is None
    assert_allclose(model.mean.predict(asked.x), lm.Ridge().fit(x, Y[kept]).predict(asked.x), rtol=1e-6)


def test_mistakes_are_named():
    with pytest.raises(TypeError, match=r"write SVR\(\)"):
        as_learner(svm.SVR)
    with pytest.raises(TypeError, match="fit and predict"):
        as_learner(pre.StandardScaler())
    with pytest.raises(ValueError, match="classifier, but strength is no pass/fail column"):
        as_learner(lm.LogisticRegression()).fit(request())
    with pytest.raises(ValueError, match="takes dose as a category"):
        as_learner(make_pipeline(pre.OneHotEncoder(), lm.Ridge())).fit(request())


def test_no_library_is_needed():
    script = """
import sys
sys.modules.update(dict.fromkeys(["sklearn", "scipy", "pandas", "lightgbm", "xgboost", "onnx", "joblib"]))
import numpy as np, dcl_sdk as dcl
from dcl_sdk.estimators import as_learner
class Line:
    def fit(self, x, y): self.slope = y[-1] / x[-1, 0]
    def predict(self, x): return self.slope * x[:, 0]
x = np.arange(9.0)[:, None]
print(as_learner(Line()).fit(dcl.FitRequest(x, 3 * x[:, 0]))[0].mean.predict([[2.5]])[0])
"""
    assert float(subprocess.check_output([sys.executable, "-c", script])) == pytest.approx(7.5)
