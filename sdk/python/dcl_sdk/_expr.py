"""Algebraic expressions: the general form of a function."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, as_rows
from ._tape import Step, Tape


class Expr:
    """An expression over numbered variables.

    Build one from `var` and numbers with + - * / **, abs, and the functions of
    this package. A part that is used twice is evaluated once.
    """

    __slots__ = ("_args", "_op", "_steps", "_tape", "_value")
    __array_ufunc__ = None  # A numpy number on the left defers to the operators below.

    def __init__(self, op: str, args: Iterable[Expr | float] = (), value: float = 0.0) -> None:
        self._op = op
        self._args = tuple(a if isinstance(a, Expr) else const(a) for a in args)
        self._value = value
        self._steps: list[Step] | None = None
        self._tape: Tape | None = None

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

    def _recorded(self) -> Tape:
        self._tape = self._tape or Tape(self.steps())
        return self._tape

    def predict(self, x: ArrayLike) -> Floats:
        """Return the value at each row of x."""
        return self._recorded().predict(as_rows(x))

    def gradient(self, x: ArrayLike) -> Floats:
        """Return the gradient at the point x; at a kink, one of the subgradients."""
        return self._recorded().gradient(np.asarray(x, dtype=np.float64))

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
