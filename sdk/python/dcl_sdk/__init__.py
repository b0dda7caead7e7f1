"""Dynamic Constraint Learning: optimise a design whose constraints are known only through a table.

`solve` takes a DataFrame, `evaluate` judges your own designs, `suggest` chooses
the next experiments, and `bench` compares ways of solving:

    import dcl_sdk as dcl

    result = dcl.solve(frame, variables=["cement", "water"], learned=["strength"],
                       minimize="0.05*cement", constraints=["strength >= 45"])

A learner, a region or a solver of your own is one class. Give it to `solve`, as
in `learner=Mean()`, or make it a plugin of dcl-host with a call to `serve`:

    import numpy as np

    class Mean(dcl.Learner):
        name = "mean"
        summary = "The weighted mean of the rows"
        degree = dcl.Degree("none", 1, 1)

        def fit(self, request: dcl.FitRequest) -> list[dcl.Model]:
            mean = np.average(request.y, weights=request.weights)
            return [dcl.Model(request.min_degree, dcl.const(mean))]

    dcl.serve(Mean())

Models and sets are plain data, which the host checks. The module
`dcl_sdk.estimators` makes learners of scikit-learn style estimators,
`approximate` copies any predict function, and `Pretrained` runs a model that
was trained elsewhere.
"""

from typing import TYPE_CHECKING

from ._approximate import approximate
from ._arrays import Floats, Ints
from ._category import on_numbers
from ._client import HostWarning, Result, RunError, bench, evaluate, solve, suggest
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
from ._errors import InputError
from ._expr import Expr, add, const, cos, exp, log, maximum, minimum, sin, sqrt, tanh, var
from ._models import (
    Basis,
    Composite,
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

# Pretrained is imported when it is first used, since most plugins have no use for the estimators.
if TYPE_CHECKING:
    from .estimators import Pretrained
else:

    def __getattr__(name: str) -> object:
        if name != "Pretrained":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from .estimators import Pretrained

        return Pretrained

    def __dir__() -> list[str]:
        return [*globals(), "Pretrained"]


__all__ = [
    "TOLERANCE",
    "Ball",
    "Basis",
    "Box",
    "Column",
    "Component",
    "Composite",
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
    "HostWarning",
    "Hull",
    "InputError",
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
    "Pretrained",
    "Program",
    "Projection",
    "Region",
    "RegionRequest",
    "Result",
    "Rows",
    "RunError",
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
    "approximate",
    "bench",
    "categories",
    "const",
    "cos",
    "evaluate",
    "exp",
    "log",
    "maximum",
    "minimum",
    "on_numbers",
    "serve",
    "sin",
    "solve",
    "sqrt",
    "suggest",
    "tanh",
    "var",
]
