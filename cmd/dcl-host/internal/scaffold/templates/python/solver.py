"""A solver: SciPy's MILP solver, with nonlinear rows linearised again and again. Make it yours by changing `solve`."""

import time
from typing import Any

import numpy as np
from scipy import optimize, sparse

import dcl_sdk as dcl

VIOLATION_COST = 1e6  # Of a unit by which a linearised row is missed.


class Solver(dcl.Solver):
    name = "scaffold-name"
    summary = "Sequential linear programs with SciPy"
    features = ("integer", "nonlinear")
    options = (dcl.Option("steps", 200, "the most linearisations", min=1),)
    # With structured = True, requests hold models and sets in place of a flat program.

    def solve(self, request: dcl.SolveRequest) -> dcl.Solution:
        """Raise only for a fault. The status tells of infeasibility and limits."""
        deadline = time.monotonic() + (request.time_limit or np.inf)
        program = request.program
        if program.nonlinear:
            return descend(program, request, deadline)
        result = milp(program, program.columns.lower, program.columns.upper, deadline)
        objective = 0.0 if result.x is None else program.offset + program.cost @ result.x
        match result.status:
            case 0:
                return dcl.Solution("optimal", result.x, objective)
            case 1:
                return dcl.Solution("limit", result.x, objective)
            case 2:
                return dcl.Solution("infeasible")
            case 3:
                return dcl.Solution("unbounded")
        return dcl.Solution("not-found", message=result.message)


def milp(p: dcl.Program, lower: dcl.Floats, upper: dcl.Floats, deadline: float, tangents: Any = None) -> Any:
    """Solve the linear part. Tangents are more rows (matrix, lower, upper), each with two columns for missing it."""
    extra = 0 if tangents is None else 2 * len(p.nonlinear)
    matrix = sparse.csr_array((p.rows.values, p.rows.columns, p.rows.starts), (len(p.rows), len(p.columns) + extra))
    rows = [optimize.LinearConstraint(matrix, p.rows.lower, p.rows.upper)]
    if tangents is not None:
        identity = np.eye(len(p.nonlinear))
        rows.append(optimize.LinearConstraint(np.hstack([tangents[0], identity, -identity]), *tangents[1:]))
    return optimize.milp(
        np.pad(p.cost, (0, extra), constant_values=VIOLATION_COST),
        integrality=np.pad(p.columns.integer, (0, extra)),
        bounds=optimize.Bounds(np.pad(lower, (0, extra)), np.pad(upper, (0, extra), constant_values=np.inf)),
        constraints=rows,
        options={"time_limit": max(deadline - time.monotonic(), 1e-3)},
    )


def descend(p: dcl.Program, request: dcl.SolveRequest, deadline: float) -> dcl.Solution:
    """Follow tangents under move limits, which shrink for a column that turns back."""
    lower, upper = p.columns.lower, p.columns.upper
    sides = np.array([(row.lower, row.upper) for row in p.nonlinear]).T
    x = np.clip(np.zeros(len(lower)) if p.start is None else p.start, lower, upper)
    values, slopes = linearise(p, x)
    # Only the columns in which some row bends need a limit. The first step is free, to reach the linear rows.
    nearby = np.clip(x + np.random.default_rng(request.seed).uniform(-0.1, 0.1, len(x)), lower, upper)
    bends = (slopes != linearise(p, nearby)[1]).any(axis=0) | (nearby == x)
    limit, last_step = np.full(len(x), 1e3), np.zeros(len(x))
    for _ in range(request.options["steps"]):
        reach = np.where(bends & ~p.columns.integer, limit, np.inf)
        tangents = slopes, *(sides - values + slopes @ x)
        result = milp(p, np.maximum(lower, x - reach), np.minimum(upper, x + reach), deadline, tangents)
        if result.x is None or request.cancelled():
            return dcl.Solution("limit" if result.status == 1 else "not-found")
        step, x = result.x[: len(x)] - x, result.x[: len(x)]
        values, slopes = linearise(p, x)
        if np.abs(step[bends]).max(initial=0) < 1e-5 or time.monotonic() > deadline:
            break
        limit = np.minimum(np.where(step * last_step < 0, 0.4, 1.1) * limit, 0.25)
        last_step = step
    miss = np.maximum(sides[0] - values, values - sides[1])
    if not (miss <= 0.01 * dcl.TOLERANCE).all():
        return dcl.Solution("not-found")
    return dcl.Solution("limit" if time.monotonic() > deadline else "local", x, p.offset + float(p.cost @ x))


def linearise(p: dcl.Program, x: dcl.Floats) -> tuple[dcl.Floats, dcl.Floats]:
    values = np.concatenate([row.expr.predict(x) for row in p.nonlinear])
    slopes = np.array([row.expr.gradient(x) for row in p.nonlinear])
    # Where a row is undefined, it counts as flat and far from met.
    return np.nan_to_num(values, nan=1e6, posinf=1e6, neginf=-1e6), np.nan_to_num(slopes, posinf=0, neginf=0)


if __name__ == "__main__":
    dcl.serve(Solver())
