"""Tests of your own go here. `dcl-host plugins check` tests the contract."""

import numpy as np
from plugin import Solver

import dcl_sdk as dcl


def test_finds_the_lowest_point_of_a_disc():
    columns = dcl.Variables(["x", "y"], np.full(2, -2.0), np.full(2, 2.0), np.zeros(2, bool), np.ones(2))
    x_is_y = dcl.Rows(["x = y"], np.zeros(1), np.zeros(1), np.array([1.0, -1.0]), np.array([0, 1]), np.array([0, 2]))
    disc = dcl.Constraint("disc", dcl.var(0) ** 2 + dcl.var(1) ** 2, -np.inf, 2)
    solver = Solver()

    program = dcl.Program(columns, cost=np.ones(2), offset=0, rows=x_is_y, nonlinear=[disc])
    solution = solver.solve(dcl.SolveRequest(program, options=solver.resolve()))

    assert solution.status == "local"
    np.testing.assert_allclose(solution.x, [-1, -1], atol=1e-4)
