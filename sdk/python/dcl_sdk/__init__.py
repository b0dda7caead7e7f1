"""Write learners, regions and solvers for Dynamic Constraint Learning.

A plugin is one class and a call to `serve`:

    import numpy as np
    import dcl_sdk as dcl

    class Mean(dcl.Learner):
        name = "mean"
        summary = "The weighted mean of the rows"
        degree = dcl.Degree("none", 1, 1)

        def fit(self, request: dcl.FitRequest) -> list[dcl.Model]:
            mean = np.average(request.y, weights=request.weights)
            return [dcl.Model(request.min_degree, dcl.const(mean))]

    dcl.serve(Mean())

Models and sets are plain data, which the host checks. The module
`dcl_sdk.estimators` makes learners of scikit-learn and LightGBM estimators.
"""

from ._arrays import Floats, Ints
from ._category import on_numbers
from ._columns import Column, categories
from ._components import (
    Component,
    Degree,
    Evidence,
    FitRequest,
    Learner,
    Option,
    Region,
    RegionRequest,
    Solution,
    Solver,
    SolveRequest,
    Weigher,
    WeighRequest,
)
from ._expr import Expr, add, const, cos, exp, log, maximum, minimum, sin, sqrt, tanh, var
from ._models import (
    Basis,
    Copy,
    Ensemble,
    Function,
    Kernel,
    KernelSpread,
    Layer,
    Model,
    Network,
    Polynomial,
    Scaling,
    Tree,
)
from ._serve import serve
from ._sets import Ball, Box, Ellipsoid, EnlargedHull, Hull, Level, Polyhedron, Projection, Set, Union
from ._subproblem import TOLERANCE, Constraint, Program, Rows, Subproblem, Surrogate, Variables
from ._tape import Step

__all__ = [
    "TOLERANCE",
    "Ball",
    "Basis",
    "Box",
    "Column",
    "Component",
    "Constraint",
    "Copy",
    "Degree",
    "Ellipsoid",
    "EnlargedHull",
    "Ensemble",
    "Evidence",
    "Expr",
    "FitRequest",
    "Floats",
    "Function",
    "Hull",
    "Ints",
    "Kernel",
    "KernelSpread",
    "Layer",
    "Learner",
    "Level",
    "Model",
    "Network",
    "Option",
    "Polyhedron",
    "Polynomial",
    "Program",
    "Projection",
    "Region",
    "RegionRequest",
    "Rows",
    "Scaling",
    "Set",
    "Solution",
    "SolveRequest",
    "Solver",
    "Step",
    "Subproblem",
    "Surrogate",
    "Tree",
    "Union",
    "Variables",
    "WeighRequest",
    "Weigher",
    "add",
    "categories",
    "const",
    "cos",
    "exp",
    "log",
    "maximum",
    "minimum",
    "on_numbers",
    "serve",
    "sin",
    "sqrt",
    "tanh",
    "var",
]
