"""The three operators that ONNX has for trees."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ._errors import UnsupportedError
from ._trees import Arguments, ordered
from ._values import Value, below

_MODES = ("BRANCH_LEQ", "BRANCH_LT", "BRANCH_GTE", "BRANCH_GT", "BRANCH_EQ", "BRANCH_NEQ", "BRANCH_MEMBER")
"""By the numbers that TreeEnsemble gives them."""


def tree_sums(a: Mapping[str, Any], x: Sequence[Value], count: int = 0) -> list[Value]:
    """Return each target before the post_transform."""
    count = count or a["n_targets"]
    roots, modes, cuts, true, false, leaves = _separate(a, count) if "tree_roots" in a else _listed(a, count)
    args, inputs = Arguments(x), [*a["nodes_featureids"], *[0] * (len(modes) - len(a["nodes_featureids"]))]
    members = np.asarray(a.get("membership_values", []), dtype=np.float64)
    sets = iter(np.split(members, np.flatnonzero(np.isnan(members)) + 1))
    left, right = list(true), list(false)
    for i, mode in enumerate(modes):
        if mode in ("BRANCH_LT", "BRANCH_GTE"):
            cuts[i] = below(cuts[i])
        elif mode in ("BRANCH_EQ", "BRANCH_NEQ"):
            inputs[i], cuts[i] = args.equal(inputs[i], [cuts[i]]), 0.5
        elif mode == "BRANCH_MEMBER":
            inputs[i], cuts[i] = args.equal(inputs[i], next(sets)[:-1].tolist()), 0.5
        if mode == "LEAF":
            left[i] = -1
        elif mode not in ("BRANCH_LEQ", "BRANCH_LT", "BRANCH_NEQ"):
            left[i], right[i] = right[i], left[i]
    aggregate = a.get("aggregate_function", "SUM")
    if aggregate not in ("SUM", 1, "AVERAGE", 0):
        raise UnsupportedError(f"cannot convert trees with the aggregate_function {aggregate}")
    weight = 1.0 if aggregate in ("SUM", 1) else 1 / len(roots)
    base = np.append(a.get("base_values", []), np.zeros(count))
    columns, sums = np.array(inputs), []
    for k in range(count):
        trees = [ordered(columns, cuts, left, right, leaves[k], root) for root in roots] if leaves[k].any() else []
        sums.append(weight * args.total([tree for tree in trees if tree.value.any()]) + base[k])
    return sums


def classified(a: Mapping[str, Any], x: Sequence[Value], classes: int) -> list[Value]:
    """Return each class's score. With two classes, the trees may give only that of the second, under either id."""
    if classes != 2 or len(set(a["class_ids"])) != 1:
        return tree_sums(a, x, classes)
    base = a.get("base_values", [0.0])[-1:]
    (score,) = tree_sums({**a, "class_ids": [0] * len(a["class_ids"]), "base_values": base}, x, 1)
    probability = a.get("post_transform", "NONE") == "NONE" and min(a["class_weights"]) >= 0
    return [1 - score if probability else -score, score]


def _listed(a: Mapping[str, Any], count: int) -> tuple[Any, ...]:
    """Read the older operators, which list leaves among the nodes and number them within each tree."""
    trees = a["nodes_treeids"]
    place = {key: i for i, key in enumerate(zip(trees, a["nodes_nodeids"], strict=True))}
    true, false = (
        [place.get(key, -1) for key in zip(trees, a[f"nodes_{side}nodeids"], strict=True)] for side in ("true", "false")
    )
    kind, leaves = "class" if "class_ids" in a else "target", np.zeros((count, len(trees)))
    for tree, node, k, weight in zip(
        *(a[f"{kind}_{s}"] for s in ("treeids", "nodeids", "ids", "weights")), strict=True
    ):
        leaves[k, place[tree, node]] += weight
    roots = np.unique(trees, return_index=True)[1].tolist()
    return roots, a["nodes_modes"], np.array(a["nodes_values"], dtype=np.float64), true, false, leaves


def _separate(a: Mapping[str, Any], count: int) -> tuple[Any, ...]:
    """Read TreeEnsemble, which lists leaves apart. They are put after the splits, once for each branch to them."""
    splits = len(a["nodes_modes"])
    leaves, sides = np.zeros((count, 3 * splits)), []
    for offset, side in ((splits, "true"), (2 * splits, "false")):
        target, is_leaf = np.array(a[f"nodes_{side}nodeids"]), np.array(a[f"nodes_{side}leafs"], dtype=bool)
        own = offset + np.arange(splits)
        leaves[np.array(a["leaf_targetids"])[target[is_leaf]], own[is_leaf]] = a["leaf_weights"][target[is_leaf]]
        sides.append([*np.where(is_leaf, own, target).tolist(), *[-1] * 2 * splits])
    modes = [*(_MODES[mode] for mode in a["nodes_modes"]), *["LEAF"] * 2 * splits]
    return a["tree_roots"], modes, np.append(a["nodes_splits"], np.zeros(2 * splits)), *sides, leaves
