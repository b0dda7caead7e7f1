"""Evaluation and reverse-mode differentiation of an expression's steps.

The spread of a Gaussian process has tens of thousands of steps but only hundreds
of levels, so all steps of one operation and one level go to numpy at once.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from ._arrays import Floats, Ints

_MOST_VALUES = 1 << 22  # Held at once, over all rows.


class Step(NamedTuple):
    """One step in the evaluation of an expression.

    Attributes:
        op: The operation, such as "add" or "exp".
        args: The positions of earlier steps.
        value: The value of a "const", or the number of a "var".
    """

    op: str
    args: tuple[int, ...]
    value: float


class _Batch(NamedTuple):
    op: str
    steps: Ints
    args: Ints
    """The arguments of all its steps, end to end."""
    sizes: Ints
    starts: Ints


class Tape:
    def __init__(self, steps: Sequence[Step]) -> None:
        levels: list[int] = []
        groups = defaultdict(list)
        for i, (op, args, _) in enumerate(steps):
            levels.append(1 + max([levels[a] for a in args]) if args else 0)
            if args:
                groups[levels[i], op].append(i)
        self._initial = np.array([step.value for step in steps], dtype=np.float64)  # An empty sum keeps its 0.
        self._leaves = np.array([i for i, step in enumerate(steps) if step.op == "var"], dtype=np.int64)
        self._variables = self._initial[self._leaves].astype(np.int64)
        self._batches = []
        for (_, op), members in sorted(groups.items()):
            sizes = np.array([len(steps[i].args) for i in members])
            flat = np.array([a for i in members for a in steps[i].args])
            self._batches.append(_Batch(op, np.array(members), flat, sizes, sizes.cumsum() - sizes))

    def _forward(self, x: Floats) -> Floats:
        """Return the value of every step. x has the variables along its first axis."""
        values = np.multiply.outer(self._initial, np.ones(x.shape[1:]))
        values[self._leaves] = x[self._variables]
        for op, steps, args, sizes, starts in self._batches:
            given = values[args]
            values[steps] = np.add.reduceat(given, starts) if op == "add" else _VALUES[op](*_apart(given, sizes[0]))
        return values

    def predict(self, rows: Floats) -> Floats:
        parts = np.array_split(rows, 1 + min(len(rows), len(rows) * len(self._initial) // _MOST_VALUES))
        with np.errstate(all="ignore"):
            return np.concatenate([self._forward(part.T)[-1].copy() for part in parts])

    def gradient(self, x: Floats) -> Floats:
        adjoint, gradient = np.zeros(len(self._initial)), np.zeros(len(x))
        adjoint[-1] = 1
        with np.errstate(all="ignore"):
            values = self._forward(x)
            for op, steps, args, sizes, _ in reversed(self._batches):
                weights = adjoint[steps]
                if op == "add":
                    np.add.at(adjoint, args, weights.repeat(sizes))
                    continue
                partials = _PARTIALS[op](values[steps], *_apart(values[args], sizes[0]))
                for positions, partial in zip(_apart(args, sizes[0]), partials, strict=True):
                    np.add.at(adjoint, positions, np.where(weights == 0, 0, weights * partial))
        np.add.at(gradient, self._variables, adjoint[self._leaves])
        return gradient


def _apart(args: Any, arity: int) -> tuple[Any, ...]:
    return (args,) if arity == 1 else (args[::2], args[1::2])


def _power_partials(v: Floats, a: Floats, b: Floats | float) -> tuple[Floats, Floats]:
    """Differentiate v = a**b. A root's infinite slope at 0 is cut to a steep one, as in the Go SDK."""
    by_base = np.where(b == 0, 0, np.where((a == 0) & (b < 1), 1e8, b * a ** (b - 1)))
    return by_base, np.where(a == 0, 0, v * np.log(a))


_VALUES: dict[str, Callable[..., Any]] = {
    "mul": np.multiply,
    "div": np.divide,
    "pow": np.power,
    "min": np.minimum,
    "max": np.maximum,
    **{op: getattr(np, op) for op in ("exp", "log", "sqrt", "abs", "sin", "cos", "tanh")},
}

# Each gives the derivatives of an operation, whose value is v, by its arguments.
_PARTIALS: dict[str, Callable[..., tuple[Any, ...]]] = {
    "mul": lambda v, a, b: (b, a),
    "div": lambda v, a, b: (1 / b, -v / b),
    "pow": _power_partials,
    "min": lambda v, a, b: (v == a, v != a),
    "max": lambda v, a, b: (v == a, v != a),
    "exp": lambda v, a: (v,),
    "log": lambda v, a: (1 / a,),
    "sqrt": lambda v, a: _power_partials(v, a, 0.5)[:1],
    "abs": lambda v, a: (np.copysign(1, a),),
    "sin": lambda v, a: (np.cos(a),),
    "cos": lambda v, a: (-np.sin(a),),
    "tanh": lambda v, a: (1 - v * v,),
}
