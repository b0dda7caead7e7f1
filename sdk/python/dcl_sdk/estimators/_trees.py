"""scikit-learn's trees, forests and boosting, and what the other libraries' trees share with them."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._arrays import Floats
from .._models import Tree
from ._errors import UnsupportedError
from ._features import among, code
from ._library import library_name
from ._values import Levels, Map, Trees, Value, as_float32, probabilities, staircase


def ordered(inputs: Any, threshold: Any, left: Any, right: Any, value: Any, root: int = 0) -> Tree:
    """Return the nodes that the root reaches, each parent before its children. A leaf has a negative `left`."""
    nodes, first = [root], []
    for node in nodes:  # The list grows as it is read, breadth first.
        first.append(0 if left[node] < 0 else len(nodes))
        if first[-1]:
            nodes += [left[node], right[node]]
        if len(nodes) > len(left):
            raise UnsupportedError("cannot convert a tree whose branches join")
    child = np.array(first)
    cuts, values = (np.asarray(a, dtype=np.float64)[nodes] for a in (threshold, value))
    return Tree(np.asarray(inputs, dtype=np.int64)[nodes], cuts, child, child + (child > 0), values)


class Arguments:
    """What the splits of an ensemble read: its columns, and one more for each kind of split that is no plain `<=`."""

    def __init__(self, columns: Sequence[Value]) -> None:
        self.values = list(columns)
        self._places: dict[Any, int] = {}

    def _place(self, key: Any, make: Callable[[], Value]) -> int:
        if key not in self._places:
            self._places[key] = len(self.values)
            self.values.append(make())
        return self._places[key]

    def among(self, column: int, codes: Sequence[int]) -> int:
        """Return an argument that is 1 where a column has one of the codes, and otherwise 0."""
        return self._place((column, tuple(sorted(codes))), lambda: among(self.values[column], codes))

    def equal(self, column: int, numbers: Sequence[float]) -> int:
        """Return an argument that is 1 where a column is one of the numbers, and otherwise 0."""
        edges = [edge for number in sorted(set(numbers)) for edge in (np.nextafter(number, -np.inf), number)]
        heights = np.arange(len(edges) + 1) % 2
        return self._place((column, "equal", *edges), lambda: staircase(self.values[column], edges, heights))

    def zero_as_missing(self, column: int, stand_in: float, zero: float = 0.0) -> int:
        """Return a column with a stand-in for its zeros. One that is beyond all thresholds takes a fixed side."""
        value = self.values[column]

        def make() -> Value:
            if isinstance(levels := value.origin, Levels):
                return Value.levels(levels.positions, np.where(np.abs(levels.table) <= zero, stand_in, levels.table))
            return value + staircase(value, [np.nextafter(-zero, -np.inf), zero], [0, stand_in, 0])

        return self._place((column, "zero", stand_in), make)

    def total(self, trees: Sequence[Tree], perceive: Map | None = None) -> Value:
        return Value.of(Trees(trees, self.values, perceive)) if trees else Value()


def _tree(estimator: Any, values: Floats) -> Tree:
    t = estimator.tree_
    inputs, left, right = (np.maximum(a, 0).astype(np.int64) for a in (t.feature, t.children_left, t.children_right))
    return Tree(inputs, t.threshold, left, right, values)


def _sum(members: Sequence[Any], leaves: Callable[[Any], Floats], x: Sequence[Value]) -> Value:
    return Value.of(Trees([_tree(member, leaves(member)) for member in members], x, as_float32))


def forest(estimator: Any, x: Sequence[Value]) -> list[Value]:
    members, classifier = getattr(estimator, "estimators_", [estimator]), hasattr(estimator, "classes_")
    if classifier and estimator.n_outputs_ != 1:
        raise UnsupportedError(f"cannot convert a {library_name(estimator)} with several outputs")

    def mean(k: int) -> Value:
        at = (slice(None), 0, k) if classifier else (slice(None), k, 0)
        return _sum(members, lambda member: member.tree_.value[at], x) / len(members)

    return [mean(k) for k in range(estimator.n_classes_ if classifier else estimator.n_outputs_)]


def adaptive_boosting(estimator: Any, x: Sequence[Value]) -> list[Value]:
    """The log-odds are twice the weighted mean of the trees' votes, which are -1 and 1."""
    members = estimator.estimators_
    if estimator.n_classes_ != 2 or library_name(members[0]) != "DecisionTreeClassifier":
        raise UnsupportedError("cannot convert AdaBoostClassifier, unless it has two classes and is made of trees")
    weights = dict(zip(members, estimator.estimator_weights_ / estimator.estimator_weights_.sum(), strict=False))
    return probabilities([2 * _sum(members, lambda m: weights[m] * (2 * m.tree_.value[:, 0].argmax(axis=1) - 1), x)])


def boosting(estimator: Any, x: Sequence[Value], start: Sequence[Value] | None = None) -> list[Value]:
    if start is None:
        start = [Value(v) for v in estimator._raw_predict_init(np.zeros((1, len(x))))[0]]
    sums = [_sum(members, lambda m: m.tree_.value[:, 0, 0], x) for members in estimator.estimators_.T]
    return linked(estimator._loss, [a + estimator.learning_rate * b for a, b in zip(start, sums, strict=True)])


def linked(loss: Any, scores: list[Value]) -> list[Value]:
    """Undo the link function of one of scikit-learn's losses."""
    match name := library_name(loss.link):
        case "IdentityLink":
            return scores
        case "LogLink":
            return [score.exp() for score in scores]
        case "LogitLink" | "MultinomialLogit":
            return probabilities(scores)
        case "HalfLogitLink":
            return probabilities([2 * scores[0]])
    raise UnsupportedError(f"cannot convert the link function {name}")


def histogram_boosting(estimator: Any, x: Sequence[Value]) -> list[Value]:
    """scikit-learn has no public way to these trees. They read the categorical columns first, as codes."""
    known = []
    if (categorical := estimator.is_categorical_) is not None:
        known = estimator._preprocessor.named_transformers_["encoder"].categories_
        x = [x[j] for j in np.argsort(~categorical, kind="stable")]
    args = Arguments([*map(code, x, known), *x[len(known) :]])

    def tree(predictor: Any) -> Tree:
        nodes = predictor.nodes
        inputs, left, right = (nodes[key].astype(np.int64) for key in ("feature_idx", "left", "right"))
        thresholds = nodes["num_threshold"].copy()
        for i in np.flatnonzero(nodes["is_categorical"] & (left != 0)):
            words, j = predictor.raw_left_cat_bitsets[nodes["bitset_idx"][i]], inputs[i]
            codes = [k for k in range(len(known[j])) if not words[k // 32] >> k % 32 & 1]
            unknown = [] if nodes["missing_go_to_left"][i] else [-1]
            inputs[i], thresholds[i] = args.among(j, unknown + codes), 0.5
        return Tree(inputs, thresholds, left, right, nodes["value"])

    sums = [args.total([tree(p) for p in predictors]) for predictors in zip(*estimator._predictors, strict=True)]
    return linked(estimator._loss, [s + b for s, b in zip(sums, estimator._baseline_prediction.flat, strict=True)])
