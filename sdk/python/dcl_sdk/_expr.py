"""Algebraic expressions: the general form of a function."""

from __future__ import annotations

import operator
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, as_rows
from ._tape import Step, Tape

if TYPE_CHECKING:
    from ._models import Composite


class Form:
    """What the forms other than Expr have in common: arithmetic on them gives a Composite."""

    __array_ufunc__ = None  # A numpy number on the left defers to the operators below.

    def __add__(self, other: Operand) -> Composite:
        return _combine("add", self, other)

    def __radd__(self, other: Operand) -> Composite:
        return _combine("add", other, self)

    def __neg__(self) -> Composite:
        return _combine("mul", -1.0, self)

    def __sub__(self, other: Operand) -> Composite:
        return self + -other

    def __rsub__(self, other: Operand) -> Composite:
        return _combine("add", other, -self)

    def __mul__(self, other: Operand) -> Composite:
        return _combine("mul", self, other)

    def __rmul__(self, other: Operand) -> Composite:
        return _combine("mul", other, self)

    def __truediv__(self, other: Operand) -> Composite:
        return _combine("div", self, other)

    def __rtruediv__(self, other: Operand) -> Composite:
        return _combine("div", other, self)

    def __pow__(self, other: Operand) -> Composite:
        return _combine("pow", self, other)

    def __rpow__(self, other: Operand) -> Composite:
        return _combine("pow", other, self)

    def __abs__(self) -> Composite:
        return _combine("abs", self)


class Expr:
    """An expression over numbered variables.

    Build one from `var` and numbers with + - * / **, abs, and the functions of
    this package. A part that is used twice is evaluated once. With a function
    of another form among the operands, the result is a Composite.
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
            self._steps = [Step(expr._op, args, expr._value) for expr, args in self._parts()]
        return self._steps

    def _parts(self) -> list[tuple[Expr, tuple[int, ...]]]:
        """List each part once, after its arguments and with their positions."""
        parts: list[tuple[Expr, tuple[int, ...]]] = []
        position: dict[int, int] = {}
        # The stack is explicit because the built-in sum makes a chain as deep as it is long.
        stack: list[tuple[Expr, list[int]]] = [(self, [])]
        while stack:
            expr, args = stack[-1]
            if len(args) == len(expr._args):
                position[id(expr)] = len(parts)
                parts.append((expr, tuple(args)))
                stack.pop()
            elif id(following := expr._args[len(args)]) in position:
                args.append(position[id(following)])
            else:
                stack.append((following, []))
        return parts

    def _substitute(self, values: Sequence[Expr]) -> Expr:
        """Return the expression with each variable i replaced by values[i]."""
        built: list[Expr] = []
        for op, args, value in self.steps():
            built.append(values[int(value)] if op == "var" else Expr(op, [built[a] for a in args], value))
        return built[-1]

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
        return _apply("add", self, other)

    def __radd__(self, other: float) -> Expr:
        return Expr("add", (other, self))

    def __neg__(self) -> Expr:
        return Expr("mul", (-1.0, self))

    def __sub__(self, other: Expr | float) -> Expr:
        return self + -other

    def __rsub__(self, other: float) -> Expr:
        return other + -self

    def __mul__(self, other: Expr | float) -> Expr:
        return _apply("mul", self, other)

    def __rmul__(self, other: float) -> Expr:
        return Expr("mul", (other, self))

    def __truediv__(self, other: Expr | float) -> Expr:
        return _apply("div", self, other)

    def __rtruediv__(self, other: float) -> Expr:
        return Expr("div", (other, self))

    def __pow__(self, other: Expr | float) -> Expr:
        return _apply("pow", self, other)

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


Operand: TypeAlias = Form | Expr | float


def _combine(op: str, *args: Operand) -> Composite:
    from ._models import Composite  # That module is built on this one.

    return Composite._of(op, args)


def _operate(op: str, *args: Operand) -> Any:
    if any(isinstance(a, Form) for a in args):
        return _combine(op, *args)
    return Expr(op, cast("tuple[Expr | float, ...]", args))


def _apply(op: str, a: Expr, b: Expr | float) -> Expr:
    """Leave another form to its own reflected operator."""
    return cast(Expr, NotImplemented) if isinstance(b, Form) else Expr(op, (a, b))


@overload
def add(terms: Iterable[Expr | float]) -> Expr: ...
@overload
def add(terms: Iterable[Operand]) -> Expr | Composite: ...
def add(terms: Iterable[Operand]) -> Any:
    """Return the sum of the terms, as one step."""
    return _operate("add", *terms)


@overload
def minimum(a: Expr | float, b: Expr | float) -> Expr: ...
@overload
def minimum(a: Operand, b: Operand) -> Expr | Composite: ...
def minimum(a: Operand, b: Operand) -> Any:
    """Return the lesser of a and b."""
    return _operate("min", a, b)


@overload
def maximum(a: Expr | float, b: Expr | float) -> Expr: ...
@overload
def maximum(a: Operand, b: Operand) -> Expr | Composite: ...
def maximum(a: Operand, b: Operand) -> Any:
    """Return the greater of a and b."""
    return _operate("max", a, b)


class _Unary(Protocol):
    @overload
    def __call__(self, a: Expr | float) -> Expr: ...
    @overload
    def __call__(self, a: Form) -> Composite: ...


def _unary(op: str) -> _Unary:
    def function(a: Operand) -> Any:
        return _operate(op, a)

    function.__name__ = function.__qualname__ = op
    function.__doc__ = f"Return {op}(a), for a number or a function of any form."
    return function


exp, log, sqrt, sin, cos, tanh = map(_unary, ("exp", "log", "sqrt", "sin", "cos", "tanh"))
