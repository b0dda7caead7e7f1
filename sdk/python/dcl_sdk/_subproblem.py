"""What solvers minimise. Bounds and the sides of rows may be infinite."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ._arrays import Floats, Ints
from ._expr import Expr
from ._models import Function
from ._sets import Set

TOLERANCE = 1e-5
"""How far a solver's point may miss anything, with every variable measured in its unit."""


@dataclass(eq=False)
class Variables:
    """Arrays with one entry per variable.

    Attributes:
        names: For messages.
        lower: The lower bounds.
        upper: The upper bounds.
        integer: Which must be whole numbers.
        scale: The size of a large change, or 0 to leave it to `units`.
    """

    names: Sequence[str]
    lower: Floats
    upper: Floats
    integer: NDArray[np.bool_]
    scale: Floats

    def __len__(self) -> int:
        return len(self.names)

    @property
    def units(self) -> Floats:
        """The size of a large change in each variable: its scale, else the width between its bounds, else 1."""
        width = self.upper - self.lower
        return np.where(self.scale > 0, self.scale, np.where((width > 0) & np.isfinite(width), width, 1.0))


@dataclass(eq=False)
class Constraint:
    """lower <= expr <= upper.

    Attributes:
        name: For messages.
        expr: An expression in the variables, or in a program's columns.
        lower: It may be -inf.
        upper: It may be inf.
    """

    name: str
    expr: Expr
    lower: float
    upper: float


@dataclass(eq=False)
class Surrogate:
    """Variable number `output` equals f of the first `inputs` variables, which have finite bounds.

    Attributes:
        f: The model's mean or spread.
        inputs: How many of the leading variables it reads.
        output: The variable that equals it.
    """

    f: Function
    inputs: int
    output: int


@dataclass(eq=False)
class Subproblem:
    """A subproblem with its structure intact. A set of d coordinates holds the first d variables.

    Attributes:
        variables: The models' inputs, then their outputs, then margins, slacks and selectors.
        objective: What to minimise.
        constraints: The known constraints, and the limits on outputs.
        surrogates: The local models.
        sets: The trust region, which is their intersection.
        start: Where a local search should begin. It need not be feasible.
    """

    variables: Variables
    objective: Expr
    constraints: Sequence[Constraint] = ()
    surrogates: Sequence[Surrogate] = ()
    sets: Sequence[Set] = ()
    start: Floats | None = None


@dataclass(eq=False)
class Rows:
    """lower <= A @ x <= upper, where A is scipy.sparse.csr_array((values, columns, starts), shape).

    Attributes:
        names: One for each row.
        lower: One side for each row.
        upper: The other side.
        values: The coefficients of all rows, end to end.
        columns: The column of each coefficient.
        starts: Where each row begins in values, and where the last ends.
    """

    names: Sequence[str]
    lower: Floats
    upper: Floats
    values: Floats
    columns: Ints
    starts: Ints

    def __len__(self) -> int:
        return len(self.names)


@dataclass(eq=False)
class Program:
    """A flat program: minimise offset + cost @ x. Its columns are scaled to suit a solver's usual tolerances.

    Attributes:
        columns: Their names, bounds and types.
        cost: One for each column.
        offset: The objective's constant.
        rows: The linear rows.
        nonlinear: The other rows.
        start: Where a local search should begin. It need not be feasible.
    """

    columns: Variables
    cost: Floats
    offset: float
    rows: Rows
    nonlinear: Sequence[Constraint] = ()
    start: Floats | None = None
