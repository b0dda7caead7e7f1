"""What a user would do without DCL: one random forest, embedded with PySCIPOpt-ML."""

import numpy as np
from product import Problem, split
from pyscipopt import Model, quicksum
from pyscipopt_ml import add_predictor_constr
from sklearn.ensemble import RandomForestRegressor

# The paper's search chose this depth. Taking it as given spares the peer that search.
DEPTH = 16


def run(problem: Problem, trees: int, time_limit: float) -> tuple[float | None, str]:
    """Return the best cost found within the hull of all rows, and SCIP's status."""
    train, _ = split(len(problem.y), np.random.default_rng(1))
    forest = RandomForestRegressor(trees, max_depth=DEPTH, random_state=1, n_jobs=-1)
    forest.fit(problem.x[train], problem.y[train])

    model = Model()
    model.hideOutput()
    model.setParam("limits/time", time_limit)
    x = np.array([model.addVar(lb=column.min(), ub=column.max()) for column in problem.x.T])
    shares = [model.addVar(ub=1) for _ in problem.y]
    model.addCons(quicksum(shares) == 1)
    for variable, column in zip(x, problem.x.T, strict=True):
        model.addCons(quicksum(column * shares) == variable)
    for slope, lower, upper in zip(problem.a, problem.lower, problem.upper, strict=True):
        model.addCons(float(lower) <= (quicksum(slope * x) <= float(upper)))
    outcome = model.addVar(lb=problem.threshold)
    add_predictor_constr(model, forest, x, np.array([outcome]))
    model.setObjective(quicksum(problem.cost * x))
    model.optimize()
    return (model.getObjVal() if model.getNSols() else None), model.getStatus()
