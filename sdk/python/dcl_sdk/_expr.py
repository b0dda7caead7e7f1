"""Algebraic expressions: the general form of a function."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, as_rows


class Step(NamedTuple):
    """One step in the evaluation of an expression."""

    op: str
    args: tuple[int, ...]
    """The positions of earlier steps."""
    value: float
    """The value of a "const", or the number of a "var"."""


class Expr:
    """An expression over numbered variables.

    Build one from `var` and numbers with + - * / **, abs, and the functions of
    this package. A part that is used twice is evaluated once.
    """

    __slots__ = ("_args", "_op", "_steps", "_value")
    __array_ufunc__ = None  # A numpy number on the left defers to the operators below.

    def __init__(self, op: str, args: Iterable[Expr | float] = (), value: float = 0.0) -> None:
        self._op = op
        self._args = tuple(a if isinstance(a, Expr) else const(a) for a in args)
        self._value = value
        self._steps: list[Step] | None = None

    @classmethod
    def from_steps(cls, steps: Sequence[Step]) -> Expr:
        """The inverse of `steps`."""
        built: list[Expr] = []
        for op, args, value in steps:
            built.append(cls(op, [built[a] for a in args], value))
        built[-1]._steps = list(steps)
        return built[-1]

    def steps(self) -> Sequence[Step]:
        """List the steps of the evaluation, the result last. A solver rebuilds the expression from these."""
        if self._steps is None:
            steps: list[Step] = []
            position: dict[int, int] = {}
            # The stack is explicit because the built-in sum makes a chain as deep as it is long.
            stack: list[tuple[Expr, list[int]]] = [(self, [])]
            while stack:
                expr, args = stack[-1]
                if len(args) == len(expr._args):
                    position[id(expr)] = len(steps)
                    steps.append(Step(expr._op, tuple(args), expr._value))
                    stack.pop()
                elif id(following := expr._args[len(args)]) in position:
                    args.append(position[id(following)])
                else:
                    stack.append((following, []))
            self._steps = steps
        return self._steps

    def _forward(self, variables: Floats) -> list[Any]:
        values: list[Any] = []
        for op, args, value in self.steps():
            if op == "const":
                values.append(value)
            elif op == "var":
                values.append(variables[int(value)])
            else:
                values.append(_VALUES[op](*[values[a] for a in args]))
        return values

    def predict(self, x: ArrayLike) -> Floats:
        """Return the value at each row of x."""
        rows = as_rows(x)
        with np.errstate(all="ignore"):
            value = self._forward(rows[0] if len(rows) == 1 else rows.T)[-1]
        return np.full(len(rows), value, dtype=np.float64)

    def gradient(self, x: ArrayLike) -> Floats:
        """Return the gradient at the point x; at a kink, one of the subgradients."""
        point = np.asarray(x, dtype=np.float64)
        steps, gradient = self.steps(), np.zeros(len(point))
        adjoint = [0.0] * (len(steps) - 1) + [1.0]
        with np.errstate(all="ignore"):
            values = self._forward(point)
            for i in reversed(range(len(steps))):
                (op, args, value), weight = steps[i], adjoint[i]
                if op == "var":
                    gradient[int(value)] += weight
                elif op == "add":
                    for a in args:
                        adjoint[a] += weight
                elif args and weight != 0:
                    partials = _PARTIALS[op](values[i], *[np.float64(values[a]) for a in args])
                    for a, partial in zip(args, partials, strict=True):
                        adjoint[a] += weight * partial
        return gradient

    def __add__(self, other: Expr | float) -> Expr:
        return Expr("add", (self, other))

    def __radd__(self, other: float) -> Expr:
        return Expr("add", (other, self))

    def __neg__(self) -> Expr:
        return Expr("mul", (-1.0, self))

    def __sub__(self, other: Expr | float) -> Expr:
        return self + -other

    def __rsub__(self, other: float) -> Expr:
        return other + -self

    def __mul__(self, other: Expr | float) -> Expr:
        return Expr("mul", (self, other))

    def __rmul__(self, other: float) -> Expr:
        return Expr("mul", (other, self))

    def __truediv__(self, other: Expr | float) -> Expr:
        return Expr("div", (self, other))

    def __rtruediv__(self, other: float) -> Expr:
        return Expr("div", (other, self))

    def __pow__(self, other: Expr | float) -> Expr:
        return Expr("pow", (self, other))

    def __rpow__(self, other: float) -> Expr:
        return Expr("pow", (other, self))

    def __abs__(self) -> Expr:
        return Expr("abs", (self,))


def const(value: float) -> Expr:
    """Return a constant."""
    return Expr("const", value=float(value))


def var(index: int) -> Expr:
    """Return the variable, or the input, of that number."""
    return Expr("var", value=operator.index(index))


def add(terms: Iterable[Expr | float]) -> Expr:
    """Return the sum of the terms, as one step."""
    return Expr("add", terms)


def minimum(a: Expr | float, b: Expr | float) -> Expr:
    """Return the lesser of a and b."""
    return Expr("min", (a, b))


def maximum(a: Expr | float, b: Expr | float) -> Expr:
    """Return the greater of a and b."""
    return Expr("max", (a, b))


def _unary(op: str) -> Callable[[Expr | float], Expr]:
    return lambda a: Expr(op, (a,))


exp, log, sqrt, sin, cos, tanh = map(_unary, ("exp", "log", "sqrt", "sin", "cos", "tanh"))

_VALUES: dict[str, Callable[..., Any]] = {
    "add": lambda *terms: sum(terms),
    "mul": operator.mul,
    "abs": abs,
    "div": np.divide,
    "pow": np.power,
    "min": np.minimum,
    "max": np.maximum,
    **{op: getattr(np, op) for op in ("exp", "log", "sqrt", "sin", "cos", "tanh")},
}


def _power_partials(v: float, a: float, b: float) -> tuple[float, float]:
    """Differentiate v = a**b. A root's infinite slope at 0 is cut to a steep one, as in the Go SDK."""
    by_base = 0.0 if b == 0 else 1e8 if a == 0 and b < 1 else b * a ** (b - 1)
    return by_base, v * math.log(a) if a > 0 else 0.0


# Each gives the derivatives of an operation, whose value is v, by its arguments.
_PARTIALS: dict[str, Callable[..., tuple[float, ...]]] = {
    "mul": lambda v, a, b: (b, a),
    "div": lambda v, a, b: (1 / b, -v / b),
    "pow": _power_partials,
    "min": lambda v, a, b: (float(v == a), float(v != a)),
    "max": lambda v, a, b: (float(v == a), float(v != a)),
    "exp": lambda v, a: (v,),
    "log": lambda v, a: (1 / a,),
    "sqrt": lambda v, a: _power_partials(v, a, 0.5)[:1],
    "abs": lambda v, a: (math.copysign(1, a),),
    "sin": lambda v, a: (np.cos(a),),
    "cos": lambda v, a: (-np.sin(a),),
    "tanh": lambda v, a: (1 - v * v,),
}
