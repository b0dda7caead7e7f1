"""Symbolic numbers. A conversion repeats a model's arithmetic on these, and `_assemble` makes a form of the result."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._arrays import Floats
from .._models import Kernel, KernelSpread, Tree

if TYPE_CHECKING:
    from ._features import Feature

Map: TypeAlias = Callable[[Floats], Floats]


class Input(NamedTuple):
    """x[position] - center. With the centre kept apart, an input such as a timestamp loses no digits."""

    position: int
    center: float = 0.0


@dataclass(eq=False)
class Operation:
    """An operation of `Expr`, or "relu"."""

    op: str
    args: Sequence[Value]


@dataclass(eq=False)
class Trees:
    """A sum of trees on the arguments. A split compares perceive(argument), which stands for the library's rounding."""

    trees: Sequence[Tree]
    args: Sequence[Value]
    perceive: Map | None = None


@dataclass(eq=False)
class Expansion:
    """Kernels on the arguments."""

    form: Kernel | KernelSpread
    args: Sequence[Value]


Atom: TypeAlias = Input | Operation | Trees | Expansion


class Chain(NamedTuple):
    """How a library computes a value from one input, rounding and all. No step ever falls as its argument rises."""

    position: int
    steps: tuple[Map, ...] = ()


class Levels(NamedTuple):
    """A value for each category of one variable, whose 0/1 inputs are at the positions."""

    positions: tuple[int, ...]
    table: Floats


class Value:
    """A constant plus a weighted sum of atoms. Its methods have numpy's names, so ufuncs work on arrays of values."""

    __slots__ = ("constant", "feature", "origin", "terms")

    def __init__(self, constant: float = 0.0, terms: dict[Atom, float] | None = None) -> None:
        self.constant, self.terms = float(constant), terms or {}
        self.origin: Chain | Levels | None = None
        """Set if it depends on one variable only, in a way that lets a split move to the variable itself."""
        self.feature: Feature | None = None
        """Set if it is a column of the model's input, unchanged."""

    @classmethod
    def of(cls, atom: Atom) -> Value:
        return cls(0.0, {atom: 1.0})

    @classmethod
    def input(cls, position: int) -> Value:
        value = cls.of(Input(position))
        value.origin = Chain(position)
        return value

    @classmethod
    def levels(cls, positions: Sequence[int], table: Floats) -> Value:
        distinct, counts = np.unique(table, return_counts=True)
        usual = distinct[np.argmax(counts)]
        value = cls(usual, {Input(j): v - usual for j, v in zip(positions, table, strict=True) if v != usual})
        value.origin = Levels(tuple(positions), table)
        return value

    def follow(self, exact: Map, result: Value, *, rising: bool = True) -> Value:
        """Return a function of this value alone, given as the library computes it and as a formula."""
        with np.errstate(all="ignore"):
            if isinstance(self.origin, Levels):
                return Value.levels(self.origin.positions, exact(self.origin.table))
            if not self.terms:
                return Value(exact(np.array([self.constant]))[0])
        followed = Value(result.constant, result.terms)
        if self.origin is not None and rising:
            followed.origin = Chain(self.origin.position, (*self.origin.steps, exact))
        return followed

    def _scaled(self, factor: float) -> Value:
        return Value(factor * self.constant, {atom: factor * c for atom, c in self.terms.items()} if factor else {})

    def _unary(self, op: str, exact: Map, *more: float, rising: bool = True) -> Value:
        return self.follow(exact, Value.of(Operation(op, [self, *map(Value, more)])), rising=rising)

    def __add__(self, other: Value | float) -> Value:
        if isinstance(other, Value):
            return total([self, other])
        return self.follow(lambda z: z + other, Value(self.constant + other, self.terms))

    def __sub__(self, other: Value | float) -> Value:
        if not isinstance(other, Value) and self.constant == 0 and len(self.terms) == 1:
            ((atom, factor),) = self.terms.items()
            if isinstance(atom, Input) and atom.center == 0 and factor == 1:
                return self.follow(lambda z: z - other, Value.of(Input(atom.position, float(other))))
        return self + -other

    def __mul__(self, other: Value | float) -> Value:
        if isinstance(other, Value):
            return product([self, other])
        return self.follow(lambda z: z * other, self._scaled(float(other)), rising=other > 0)

    def __truediv__(self, other: Value | float) -> Value:
        if isinstance(other, Value):
            return Value.of(Operation("div", [self, other]))
        return self.follow(lambda z: z / other, self._scaled(1 / float(other)), rising=other > 0)

    def __pow__(self, power: float) -> Value:
        return self._unary("pow", lambda z: z**power, power, rising=0 < power < 1)

    def __rpow__(self, base: float) -> Value:
        return self.follow(lambda z: np.power(float(base), z), (self * math.log(base)).exp(), rising=base > 1)

    def __neg__(self) -> Value:
        return self * -1.0

    def __abs__(self) -> Value:
        return self._unary("abs", np.abs, rising=False)

    def __rsub__(self, other: float) -> Value:
        return -self + other

    def __rtruediv__(self, other: float) -> Value:
        return Value(other) / self

    __radd__, __rmul__ = __add__, __mul__

    def __bool__(self) -> NoReturn:
        raise TypeError("a symbolic value cannot be tested")

    def __eq__(self, other: object) -> NoReturn:
        raise TypeError("a symbolic value cannot be compared")

    def exp(self) -> Value:
        return self._unary("exp", np.exp)

    def log(self) -> Value:
        return self._unary("log", np.log)

    def sqrt(self) -> Value:
        return self._unary("sqrt", np.sqrt)

    def tanh(self) -> Value:
        return self._unary("tanh", np.tanh)

    def sin(self) -> Value:
        return self._unary("sin", np.sin, rising=False)

    def cos(self) -> Value:
        return self._unary("cos", np.cos, rising=False)

    def expm1(self) -> Value:
        return self.follow(np.expm1, self.exp() - 1)

    def log1p(self) -> Value:
        return self.follow(np.log1p, (self + 1).log())

    def log2(self) -> Value:
        return self.follow(np.log2, self.log() / math.log(2))

    def log10(self) -> Value:
        return self.follow(np.log10, self.log() / math.log(10))

    def logistic(self) -> Value:
        """Return 1 / (1 + exp(-v)), in a way that cannot overflow."""
        return (self / 2).tanh() / 2 + 0.5

    def relu(self) -> Value:
        return self._unary("relu", lambda z: np.maximum(z, 0))

    def at_least(self, floor: float) -> Value:
        return self._unary("max", lambda z: np.maximum(z, floor), floor)

    def at_most(self, ceiling: float) -> Value:
        return self._unary("min", lambda z: np.minimum(z, ceiling), ceiling)


class Sparse(list[Value]):
    """Columns that a library holds in a sparse matrix. XGBoost takes their zeros as missing."""


def as_float32(z: Floats) -> Floats:
    return z.astype(np.float32).astype(np.float64)


def below(z: ArrayLike) -> Floats:
    """Return the next lower doubles: x < z is x <= below(z)."""
    lower: Floats = np.nextafter(np.asarray(z, dtype=np.float64), -np.inf)
    return lower


def matrix(values: Sequence[Value]) -> tuple[list[Atom], Floats, Floats]:
    """Return atoms, A and b such that the values are A @ atoms + b."""
    place = {atom: k for k, atom in enumerate(dict.fromkeys(atom for value in values for atom in value.terms))}
    a = np.zeros((len(values), len(place)))
    for row, value in zip(a, values, strict=True):
        row[[place[atom] for atom in value.terms]] = list(value.terms.values())
    return list(place), a, np.array([value.constant for value in values])


def linear(weights: ArrayLike, values: Sequence[Value], bias: ArrayLike = 0.0) -> list[Value]:
    """Return weights @ values + bias."""
    atoms, a, b = matrix(values)
    w = np.atleast_2d(np.asarray(weights, dtype=np.float64))
    rows = zip((w @ a).tolist(), w @ b + np.ravel(bias), strict=True)
    return [Value(constant, {atom: c for atom, c in zip(atoms, row, strict=True) if c != 0}) for row, constant in rows]


def total(values: Iterable[Value]) -> Value:
    result = Value()
    for value in values:
        result.constant += value.constant
        for atom, c in value.terms.items():
            result.terms[atom] = result.terms.get(atom, 0.0) + c
    return result


def product(factors: Sequence[Value]) -> Value:
    varying = [factor for factor in factors if factor.terms]
    whole = Value.of(Operation("mul", varying)) if len(varying) > 1 else varying[0] if varying else Value(1)
    return whole * math.prod(factor.constant for factor in factors if not factor.terms)


def probabilities(scores: Sequence[Value]) -> list[Value]:
    """Return the probability of each class, from the log-odds of the second of two, or from one score for each."""
    if len(scores) == 1:
        return [1 - (p := scores[0].logistic()), p]
    return [1 / (total((other - own).exp() for other in scores if other is not own) + 1) for own in scores]


def staircase(value: Value, edges: ArrayLike, heights: Any) -> Value:
    """Return heights[k] where edges[k - 1] < value <= edges[k]. The edges rise, and there is one more height."""
    cuts, levels = np.asarray(edges, dtype=np.float64), np.asarray(heights, dtype=np.float64)
    changes = levels[1:] != levels[:-1]
    cuts, levels = cuts[changes], levels[np.append(True, changes)]
    node = np.arange(2 * len(cuts) + 1)
    splits = (node % 2 == 0) & (node < node[-1])  # Each has a leaf on its left, and the next split on its right.
    thresholds = np.append(cuts, 0.0)[node // 2]
    tree = Tree(0 * node, thresholds, (node + 1) * splits, (node + 2) * splits, levels[node // 2])
    return value.follow(lambda z: levels[np.searchsorted(cuts, z)], Value.of(Trees([tree], [value])), rising=False)
