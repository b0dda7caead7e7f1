"""Sets each stock learner's test error beside that of its nearest kin in scikit-learn."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from product import Floats, Problem, Product, print_head, print_row, split
from sklearn.compose import TransformedTargetRegressor
from sklearn.ensemble import GradientBoostingRegressor, RandomForestRegressor
from sklearn.exceptions import ConvergenceWarning
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern, WhiteKernel
from sklearn.linear_model import LinearRegression, Ridge
from sklearn.neural_network import MLPRegressor
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import PolynomialFeatures, StandardScaler
from sklearn.tree import DecisionTreeRegressor

# A peer takes training inputs and outcomes, test inputs and a seed, and predicts.
Peer = Callable[[Floats, Floats, Floats, int], Floats]


def peer(make: Callable[[int, int], Any], *, scaled: bool = False) -> Peer:
    """Return the peer of the estimator make(inputs, seed), standardised if asked."""

    def predict(x: Floats, y: Floats, test: Floats, seed: int) -> Floats:
        model = make(x.shape[1], seed)
        if scaled:
            model = TransformedTargetRegressor(make_pipeline(StandardScaler(), model), transformer=StandardScaler())
        return np.asarray(model.fit(x, y).predict(test))

    return predict


def tree_of_ridges(x: Floats, y: Floats, test: Floats, seed: int) -> Floats:
    """Stand in for a linear tree, which scikit-learn lacks: a ridge fit in each leaf of a tree."""
    tree = DecisionTreeRegressor(max_depth=3, min_samples_leaf=8, random_state=seed).fit(x, y)
    scaler = StandardScaler().fit(x)
    leaves, test_leaves = tree.apply(x), tree.apply(test)
    predicted = np.empty(len(test))
    for leaf in np.unique(test_leaves):
        ridge = Ridge().fit(scaler.transform(x[leaves == leaf]), y[leaves == leaf])
        predicted[test_leaves == leaf] = ridge.predict(scaler.transform(test[test_leaves == leaf]))
    return predicted


def polynomial(degree: int) -> Peer:
    """Return least squares on the monomials up to a degree."""
    return peer(lambda *_: make_pipeline(PolynomialFeatures(degree), LinearRegression()), scaled=True)


def forest(trees: int, depth: int) -> Peer:
    """Return a random forest."""
    return peer(lambda _, seed: RandomForestRegressor(trees, max_depth=depth, random_state=seed))


def boosting(trees: int, rate: float) -> Peer:
    """Return boosted trees of depth 3."""
    return peer(
        lambda _, seed: GradientBoostingRegressor(
            n_estimators=trees, learning_rate=rate, max_depth=3, random_state=seed
        )
    )


def tree(depth: int) -> Peer:
    """Return a regression tree."""
    return peer(lambda _, seed: DecisionTreeRegressor(max_depth=depth, random_state=seed))


def network(**settings: object) -> Peer:
    """Return a network with one layer of 20 neurons."""
    return peer(
        lambda _, seed: MLPRegressor(hidden_layer_sizes=[20], random_state=seed, **settings),
        scaled=True,
    )


def gaussian_process(inputs: int, seed: int) -> Any:
    """Return a Matérn 5/2 process with a length scale per input and fitted noise."""
    kernel = ConstantKernel() * Matern(np.full(inputs, inputs**0.5), nu=2.5) + WhiteKernel(0.1)
    return GaussianProcessRegressor(kernel, random_state=seed)


@dataclass(frozen=True)
class Case:
    """A learner's settings, and the peer that matches them."""

    learner: str
    degree: int
    label: str
    peer: Peer
    options: dict[str, str] = field(default_factory=dict)
    rows: int | None = None


CASES = [
    Case("poly", 1, "degree 1", polynomial(1)),
    Case("poly", 2, "degree 2", polynomial(2)),
    Case("cart", 4, "depth 4", tree(4)),
    Case("cart", 12, "depth 12", tree(12)),
    Case("lineartree", 4, "4 levels", tree_of_ridges),
    Case("forest", 6, "10 trees, depth 6", forest(10, 6)),
    Case("forest", 16, "100 trees, depth 16", forest(100, 16), {"trees": "100"}),
    Case("gbm", 3, "15 trees, depth 3", boosting(15, 0.35)),
    Case("gbm", 3, "100 trees, rate 0.1", boosting(100, 0.1), {"trees": "100", "rate": "0.1"}),
    Case("mlp", 2, "20 neurons; peer by L-BFGS", network(solver="lbfgs", alpha=0.3)),
    Case("mlp", 2, "20 neurons; peer by Adam", network(max_iter=2000)),
    Case("gp", 1, "300 training rows", peer(gaussian_process, scaled=True), rows=300),
]


def errors(product: Product, problem: Problem, case: Case, seed: int) -> tuple[float, float]:
    """Return our root mean squared test error and the peer's, on one split."""
    train, test = split(len(problem.y), np.random.default_rng(seed))
    x, y = problem.x[train[: case.rows]], problem.y[train[: case.rows]]
    job = {"learner": case.learner, "options": case.options, "degree": case.degree, "seed": seed}
    ours = product.predict(job | {"x": x.tolist(), "y": y.tolist(), "test": problem.x[test].tolist()})
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        theirs = case.peer(x, y, problem.x[test], seed)
    ours_error, their_error = np.sqrt(np.mean((np.stack([ours, theirs]) - problem.y[test]) ** 2, 1))
    return float(ours_error), float(their_error)


def compare(product: Product, seeds: int) -> None:
    """Print the table."""
    problems = [product.problem(name) for name in ("concrete", "diet")]
    print_head(
        f"Test RMSE, mean of {seeds} splits (target: a ratio of at most 1.1)",
        ["Learner", "Settings", "Concrete", "scikit-learn", "Ratio", "Diet", "scikit-learn", "Ratio"],
    )
    for case in CASES:
        cells = []
        for problem in problems:
            pairs = [errors(product, problem, case, seed) for seed in range(1, seeds + 1)]
            ours, theirs = np.mean(pairs, axis=0)
            cells += [f"{ours:#.3g}", f"{theirs:#.3g}", f"{ours / theirs:.2f}"]
        print_row(f"`{case.learner}`", case.label, *cells)
