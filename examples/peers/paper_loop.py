"""The published method on scikit-learn's trees and HiGHS, as a careful user would write it.

It makes the search of `dcl-host --preset paper --learner=cart --region=hull`. Each depth is a
fit of its own, since scikit-learn cannot cut a tree, but depths past full growth are skipped,
inputs are not checked again, and each MILP goes to HiGHS as one matrix with no big-M.
"""

import math
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
import sklearn
from product import Floats, Problem, Rows, split
from scipy import sparse
from sklearn.tree import DecisionTreeRegressor

# These MILPs are so small that presolve and heuristics cost more than they save.
HIGHS_OPTIONS = {
    "output_flag": False,
    "presolve": "off",
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


@dataclass(frozen=True)
class Search:
    """The settings of a run. Each is also the flag of dcl-host with the same name."""

    min_rows: int
    row_step: int
    max_degree: int
    max_iter: int
    penalty: float


def relative_error(predicted: Floats, y: Floats) -> float:
    """Return the paper's rRMSE."""
    scale = np.maximum(np.maximum(np.abs(predicted), np.abs(y)), 1)
    return math.sqrt(np.mean(((predicted - y) / scale) ** 2))


def best_tree(x: Floats, y: Floats, depths: int, rng: np.random.Generator) -> tuple[float, Any]:
    """Return the least test error over the depths, on a fresh split, and its tree."""
    train, test = split(len(y), rng)
    train_x, test_x = np.asfortranarray(x[train], np.float32), x[test].astype(np.float32)
    state = np.random.RandomState(rng.integers(2**32))
    least, best = math.inf, None
    for depth in range(1, depths + 1):
        tree = DecisionTreeRegressor(max_depth=depth, random_state=state)
        tree.fit(train_x, y[train], check_input=False)
        error = relative_error(tree.predict(test_x, check_input=False), y[test])
        if error < least:
            least, best = error, tree.tree_
        if tree.get_depth() < depth:
            break
    return least, best


def local_model(problem: Problem, iterate: Floats, search: Search, rng: np.random.Generator) -> tuple[Rows, Any]:
    """Grow the neighbourhood until the test error rises (Algorithm 2)."""
    order = np.argsort(((problem.x - iterate) ** 2).sum(axis=1))
    least, best = math.inf, (order, None)
    for size in range(search.min_rows, len(order) + search.row_step, search.row_step):
        rows = order[:size]
        error, tree = best_tree(problem.x[rows], problem.y[rows], search.max_degree, rng)
        if error > least:
            break
        least, best = error, (rows, tree)
    return best


def leaf_boxes(tree: Any, points: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the lower corner, the upper corner and the value of each leaf."""
    lower = np.tile(points.min(axis=0), (tree.node_count, 1))
    upper = np.tile(points.max(axis=0), (tree.node_count, 1))
    gap = 1e-5 * (upper[0] - lower[0])
    leaves = tree.children_left < 0
    for node in np.flatnonzero(~leaves):
        left, right, j = tree.children_left[node], tree.children_right[node], tree.feature[node]
        lower[[left, right]], upper[[left, right]] = lower[node], upper[node]
        upper[left, j] = tree.threshold[node] - gap[j]
        lower[right, j] = tree.threshold[node] + gap[j]
    return lower[leaves], upper[leaves], tree.value[leaves, 0, 0]


def solve(problem: Problem, points: Floats, tree: Any, penalty: float) -> Floats | None:
    """Return x and then the slack of the relaxed subproblem, or None if it is infeasible."""
    lower, upper, values = leaf_boxes(tree, points)
    (rows, inputs), leaves, inf = points.shape, len(values), np.inf
    eye = np.eye(inputs)
    floors = np.flatnonzero(np.ptp(lower, axis=0))  # the inputs that some leaf bounds below
    ceilings = np.flatnonzero(np.ptp(upper, axis=0))
    # The columns are x, the slack, the hull's multipliers, and a binary for each leaf.
    blocks: list[tuple[list[Any], Any, Any]] = [
        ([problem.a, None, None, None], problem.lower, problem.upper),
        ([eye, None, -points.T, None], [0] * inputs, [0] * inputs),
        ([None, None, np.ones((1, rows)), None], [1], [1]),
        ([None, None, None, np.ones((1, leaves))], [1], [1]),
        ([eye[floors], None, None, -lower.T[floors]], [0] * len(floors), [inf] * len(floors)),
        ([eye[ceilings], None, None, -upper.T[ceilings]], [-inf] * len(ceilings), [0] * len(ceilings)),
        ([None, np.ones((1, 1)), None, values[None]], [problem.threshold], [inf]),
    ]
    matrix = sparse.block_array([block[0] for block in blocks], format="csc")
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    lp.row_lower_ = np.hstack([block[1] for block in blocks])
    lp.row_upper_ = np.hstack([block[2] for block in blocks])
    lp.col_cost_ = np.hstack([problem.cost, penalty, np.zeros(rows + leaves)])
    lp.col_lower_ = np.hstack([points.min(axis=0), np.zeros(1 + rows + leaves)])
    lp.col_upper_ = np.hstack([points.max(axis=0), inf, np.ones(rows + leaves)])
    kinds = highspy.HighsVarType
    lp.integrality_ = [kinds.kContinuous] * (inputs + 1 + rows) + [kinds.kInteger] * leaves
    highs = highspy.Highs()
    for name, value in HIGHS_OPTIONS.items():
        highs.setOptionValue(name, value)
    highs.passModel(lp)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return np.array(highs.getSolution().col_value[: inputs + 1])


def run(problem: Problem, search: Search, seed: int) -> float:
    """Return the cost of the cheapest iterate without slack (Algorithm 1)."""
    rng = np.random.default_rng(seed)
    iterate = rng.dirichlet(np.ones(len(problem.y))) @ problem.x
    cheapest = math.inf
    with sklearn.config_context(assume_finite=True, skip_parameter_validation=True):
        for _ in range(search.max_iter):
            rows, tree = local_model(problem, iterate, search, rng)
            solution = solve(problem, problem.x[rows], tree, search.penalty)
            if solution is None:  # The hull misses the known constraints; try another split.
                continue
            iterate = solution[:-1]
            if solution[-1] < 1e-6:
                cheapest = min(cheapest, float(problem.cost @ iterate))
    return cheapest
