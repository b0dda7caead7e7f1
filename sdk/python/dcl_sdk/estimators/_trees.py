"""Trees, forests and boosting."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._arrays import Floats
from .._models import Ensemble, Tree
from ._preparation import Preparation, UnsupportedError, library_name


def _ensemble(trees: Sequence[Tree], bias: float, before: Preparation, perceive: Callable[[Floats], Any]) -> Ensemble:
    """Restate the splits of all trees in the user's units, in one pass."""
    inputs, thresholds = np.concatenate([t.input for t in trees]), np.concatenate([t.threshold for t in trees])
    splits = np.concatenate([t.left for t in trees]) != 0
    moved = np.zeros(len(splits))
    moved[splits] = before.thresholds(inputs[splits], thresholds[splits], perceive)
    for tree, part in zip(trees, np.split(moved, np.cumsum([len(t.left) for t in trees])), strict=False):
        tree.threshold = part
    sloped = any(tree.slopes is not None for tree in trees)
    return Ensemble(trees, bias, before.scaling() if sloped else None)


def _as_float32(z: Floats) -> Floats:
    return z.astype(np.float32).astype(np.float64)


def _sklearn_tree(estimator: Any, weight: float) -> Tree:
    if estimator.n_outputs_ != 1:
        raise UnsupportedError(f"cannot convert a {library_name(estimator)} with several outputs")
    t = estimator.tree_
    inputs, left, right = (np.maximum(a, 0).astype(np.int64) for a in (t.feature, t.children_left, t.children_right))
    return Tree(inputs, t.threshold, left, right, weight * t.value[:, 0, 0])


def forest(estimator: Any, before: Preparation) -> Ensemble:
    members = getattr(estimator, "estimators_", [estimator])
    return _ensemble([_sklearn_tree(m, 1 / len(members)) for m in members], 0.0, before, _as_float32)


def boosting(estimator: Any, before: Preparation) -> Ensemble:
    start = estimator.init_
    if start != "zero" and library_name(start) != "DummyRegressor":
        raise UnsupportedError(f"cannot convert GradientBoostingRegressor with init={library_name(start)}")
    trees = [_sklearn_tree(member, estimator.learning_rate) for member in estimator.estimators_[:, 0]]
    return _ensemble(trees, 0.0 if start == "zero" else start.constant_.item(), before, _as_float32)


def histogram_boosting(estimator: Any, before: Preparation) -> Ensemble:
    if estimator.loss not in ("squared_error", "absolute_error", "quantile"):
        raise UnsupportedError(f"cannot convert HistGradientBoostingRegressor with loss={estimator.loss!r}")
    if estimator.is_categorical_ is not None:
        raise UnsupportedError("cannot convert HistGradientBoostingRegressor with categorical features")
    trees = []
    for (predictor,) in estimator._predictors:  # scikit-learn has no public way to these.
        nodes = predictor.nodes
        inputs, left, right = (nodes[key].astype(np.int64) for key in ("feature_idx", "left", "right"))
        trees.append(Tree(inputs, nodes["num_threshold"], left, right, nodes["value"].copy()))
    return _ensemble(trees, estimator._baseline_prediction.item(), before, lambda z: z)


def lightgbm(estimator: Any, before: Preparation) -> Ensemble:
    dump = getattr(estimator, "booster_", estimator).dump_model()
    objective = dump.get("objective", "custom").split()
    if objective[0] not in ("regression", "regression_l1", "huber", "fair", "quantile", "mape") or "sqrt" in objective:
        raise UnsupportedError(f"cannot convert LightGBM with the objective {' '.join(objective)!r}")
    weight = 1 / len(dump["tree_info"]) if dump["average_output"] else 1.0
    trees = [_lightgbm_tree(tree["tree_structure"], weight, before.inputs) for tree in dump["tree_info"]]
    zero = float(np.float32(1e-35))  # LightGBM reads anything this small as 0.
    return _ensemble(trees, 0.0, before, lambda z: np.where(np.abs(z) <= zero, 0.0, z))


def _lightgbm_tree(root: dict[str, Any], weight: float, inputs: int) -> Tree:
    nodes, left = [root], []
    for node in nodes:  # The list grows as it is read, breadth first.
        left.append(len(nodes) if "left_child" in node else 0)
        if left[-1] == 0:
            continue
        if node["decision_type"] != "<=":
            raise UnsupportedError("cannot convert LightGBM with categorical features")
        if node["missing_type"] == "Zero":
            raise UnsupportedError("cannot convert LightGBM with zero_as_missing=True")
        nodes += [node["left_child"], node["right_child"]]
    slopes = np.zeros((len(nodes), inputs))
    for i, node in enumerate(nodes):
        slopes[i, node.get("leaf_features", [])] = node.get("leaf_coeff", [])
    return Tree(
        input=np.array([node.get("split_feature", 0) for node in nodes]),
        threshold=np.array([node.get("threshold", 0.0) for node in nodes], dtype=np.float64),
        left=np.array(left),
        right=np.array([child + 1 if child else 0 for child in left]),
        value=weight * np.array([node.get("leaf_const", node.get("leaf_value", 0.0)) for node in nodes]),
        slopes=weight * slopes if slopes.any() else None,
    )
