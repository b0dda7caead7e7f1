"""LightGBM's boosters."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._models import Tree
from ._errors import MismatchError, UnsupportedError
from ._features import code, listed
from ._trees import Arguments
from ._values import Value, probabilities

_ZERO = float(np.float32(1e-35))
"""LightGBM reads anything this small as 0."""
_PLAIN = ("regression", "regression_l1", "huber", "fair", "quantile", "mape", "lambdarank", "rank_xendcg", "custom")


def objective(booster: Any) -> list[str]:
    """Return the name of the objective, followed by its settings."""
    found = re.search(r"^objective=(.*)$", booster.model_to_string(num_iteration=1), re.MULTILINE)
    return found[1].split() if found else ["custom"]


def trace(booster: Any, x: Sequence[Value]) -> list[Value]:
    """Return the outputs, or for a classifier the probability of each class."""
    dump = booster.dump_model()
    args, count = Arguments(_coded(booster, dump, x)), dump["num_tree_per_iteration"]
    roots = [_nodes(tree["tree_structure"]) for tree in dump["tree_info"]]
    cuts = [abs(node["threshold"]) for nodes in roots for node in nodes if node.get("decision_type") == "<="]
    beyond = 2 * max([cut for cut in cuts if cut < 1e300], default=0.0) + 1  # 1e300 stands for infinity.
    trees = [_tree(nodes, args, beyond) for nodes in roots]
    for tree in trees:
        if tree.slopes is not None:
            tree.slopes = np.pad(tree.slopes, [(0, 0), (0, len(args.values) - tree.slopes.shape[1])])
    weight = count / len(trees) if dump["average_output"] else 1.0
    scores = [weight * args.total(trees[k::count], lambda z: np.where(abs(z) <= _ZERO, 0.0, z)) for k in range(count)]
    name, *settings = dump.get("objective", "custom").split()
    slope = next((float(s.partition(":")[2]) for s in settings if s.startswith("sigmoid:")), 1.0)
    if name in _PLAIN:
        return [s * abs(s) for s in scores] if "sqrt" in settings else scores
    if name in ("poisson", "gamma", "tweedie"):
        return [score.exp() for score in scores]
    if name in ("binary", "multiclass"):
        return probabilities([slope * score for score in scores])
    if name in ("cross_entropy", "multiclassova"):
        return [(slope * score).logistic() for score in scores]
    raise UnsupportedError(f"cannot convert LightGBM with the objective {name!r}")


def _coded(booster: Any, dump: dict[str, Any], x: Sequence[Value]) -> list[Value]:
    """Replace categories by their codes. The model lists those of a DataFrame, but not which columns had them."""
    names, lists, coded = dump["feature_names"], booster.pandas_categorical or [], list(x)
    labelled = {j for j, value in enumerate(x) if value.feature and value.feature.labels}
    declared = {j for j, name in enumerate(names) if dump["feature_infos"].get(name, {}).get("values")}
    stated = re.search(r"^\[categorical_feature: ([\d,]+)\]$", booster.model_to_string(num_iteration=1), re.MULTILINE)
    declared |= {int(j) for j in stated[1].split(",")} if stated else set()
    places = sorted(declared if len(declared) == len(lists) else declared | labelled) if lists else []
    if len(places) != len(lists):
        known = "; ".join(listed(labels, 3) for labels in lists)
        raise MismatchError(f"the model has {len(lists)} categorical columns ({known}); give each `type: categorical`")
    for j, labels in zip(places, lists, strict=True):
        coded[j] = code(x[j], labels)
    return coded


def _nodes(root: dict[str, Any]) -> list[dict[str, Any]]:
    nodes = [root]
    for node in nodes:  # The list grows as it is read, breadth first.
        nodes += [node[side] for side in ("left_child", "right_child") if side in node]
    return nodes


def _tree(nodes: list[dict[str, Any]], args: Arguments, beyond: float) -> Tree:
    inputs, left, right = np.zeros((3, len(nodes)), dtype=np.int64)
    thresholds, slopes, child = np.zeros(len(nodes)), np.zeros((len(nodes), len(args.values))), 1
    for i, node in enumerate(nodes):
        if "left_child" not in node:
            slopes[i, node.get("leaf_features", [])] = node.get("leaf_coeff", [])
            continue
        j, left[i], right[i], child = node["split_feature"], child, child + 1, child + 2
        if node["decision_type"] == "==":
            inputs[i], thresholds[i] = args.among(j, [int(k) for k in str(node["threshold"]).split("||")]), 0.5
            left[i], right[i] = right[i], left[i]
        elif node["missing_type"] == "Zero":
            inputs[i] = args.zero_as_missing(j, -beyond if node["default_left"] else beyond, _ZERO)
            thresholds[i] = min(node["threshold"], 0.75 * beyond)
        else:
            inputs[i], thresholds[i] = j, node["threshold"]
    values = np.array([node.get("leaf_const", node.get("leaf_value", 0.0)) for node in nodes], dtype=np.float64)
    return Tree(inputs, thresholds, left, right, values, slopes if slopes.any() else None)
