"""XGBoost's boosters."""

import json
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from .._models import Tree
from ._errors import MismatchError, UnsupportedError
from ._features import code
from ._trees import Arguments, ordered
from ._values import Sparse, Value, as_float32, below, linear, probabilities

_PLAIN = ("reg:squarederror", "reg:squaredlogerror", "reg:pseudohubererror", "reg:absoluteerror", "reg:quantileerror")
_LOG = ("count:poisson", "reg:gamma", "reg:tweedie", "survival:cox", "survival:aft")


def objective(booster: Any) -> str:
    return str(json.loads(booster.save_config())["learner"]["objective"]["name"])


def best_rounds(booster: Any) -> int:
    """Return the number of rounds that early stopping chose, or 0 for all."""
    return int(booster.attr("best_iteration") or -1) + 1


def trace(booster: Any, x: Sequence[Value], rounds: int = 0, missing: float | None = None) -> list[Value]:
    """Return the outputs, or for a classifier the probability of each class."""
    learner = json.loads(booster.save_raw("json"))["learner"]
    name, shape, model = learner["objective"]["name"], learner["learner_model_param"], learner["gradient_booster"]
    count = max(int(shape["num_class"]), int(shape.get("num_target", 1)))
    base = np.broadcast_to(np.array(shape["base_score"].strip("[]").split(","), dtype=np.float32), count).tolist()
    if missing is not None and missing != 0 and not math.isnan(missing):
        raise UnsupportedError(f"cannot convert XGBoost with missing={missing}")
    if model["name"] == "gblinear":
        weights = np.reshape(model["model"]["weights"], (-1, count))
        sums = linear(weights[:-1].T, x, weights[-1])
    else:
        sums = _sums(model, learner["feature_types"], x, count, rounds, isinstance(x, Sparse) or missing == 0)
    if name in _LOG:
        return [(s + math.log(b)).exp() for s, b in zip(sums, base, strict=True)]
    if name in ("reg:logistic", "binary:logistic"):
        scores = [s + math.log(b / (1 - b)) for s, b in zip(sums, base, strict=True)]
        return probabilities(scores) if name == "binary:logistic" and count == 1 else [s.logistic() for s in scores]
    scores = [s + b for s, b in zip(sums, base, strict=True)]
    if name == "multi:softprob":
        return probabilities(scores)
    if name in _PLAIN:
        return scores
    raise UnsupportedError(f"cannot convert XGBoost with the objective {name!r}")


def _sums(
    booster: dict[str, Any], types: list[str], x: Sequence[Value], count: int, rounds: int, zeros_missing: bool
) -> list[Value]:
    model = booster.get("gbtree", booster)["model"]
    lists = model.get("cats", {}).get("enc") or [{"values": []}] * len(x)
    args = Arguments([_coded(*column) for column in zip(x, types or [""] * len(x), lists, strict=True)])
    kept = model["trees"][: model["iteration_indptr"][rounds]] if rounds else model["trees"]
    beyond = 2 * max(max(map(abs, tree["split_conditions"])) for tree in kept) + 1 if zeros_missing else 0.0
    trees: list[list[Tree]] = [[] for _ in range(count)]
    for tree, output, weight in zip(
        kept, model["tree_info"], booster.get("weight_drop", [1] * len(kept)), strict=False
    ):
        trees[output].append(_tree(tree, weight, args, beyond))
    return [args.total(own, as_float32) for own in trees]


def _coded(value: Value, kind: str, categories: dict[str, Any]) -> Value:
    if categories["values"] and "offsets" in categories:
        text = bytes(byte % 256 for byte in categories["values"])
        if not text.isascii():
            raise MismatchError("XGBoost cuts the names of categories short unless they are ASCII; rename them")
        return code(value, [text[a:b].decode() for a, b in pairwise(categories["offsets"])], strict=True)
    if categories["values"]:
        return code(value, categories["values"], strict=True)
    if kind == "c" and (feature := value.feature) and feature.column and feature.dtype == "category":
        raise MismatchError(
            f"the model holds no names for the categories of {feature.column.name}; "
            "train it on a DataFrame with XGBoost 3.1 or later, or put its codes in the table"
        )
    return value


def _tree(tree: dict[str, Any], weight: float, args: Arguments, beyond: float) -> Tree:
    """A split goes left if float32(x) < condition, or if it omits the category. A leaf's condition is its value."""
    if int(tree["tree_param"]["size_leaf_vector"]) > 1:
        raise UnsupportedError("cannot convert XGBoost with multi_strategy='multi_output_tree'")
    inputs, left = list(tree["split_indices"]), tree["left_children"]
    conditions = as_float32(np.array(tree["split_conditions"], dtype=np.float64))
    thresholds = below(conditions)
    if beyond:
        for i in np.flatnonzero(np.array(left) >= 0):
            inputs[i] = args.zero_as_missing(inputs[i], -beyond if tree["default_left"][i] else beyond)
    for i, start, size in zip(*(tree[f"categories_{key}"] for key in ("nodes", "segments", "sizes")), strict=True):
        inputs[i], thresholds[i] = args.among(inputs[i], tree["categories"][start : start + size]), 0.5
    return ordered(inputs, thresholds, left, tree["right_children"], weight * conditions)
