"""The forms of a surrogate. Each maps inputs in the user's units to a number, and carries its own scaling."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias, cast

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Floats, Ints, as_rows
from ._expr import Expr, Form, Operand, add, const, exp, maximum, sqrt, var

_VARIANCE_FLOOR = 1e-12


@dataclass(eq=False)
class Scaling:
    """z = (x - center) / scale, with every scale positive.

    Attributes:
        center: One value for each input.
        scale: One positive value for each input.
    """

    center: Floats
    scale: Floats

    @classmethod
    def standard(cls, x: Floats, weights: Floats | None = None) -> Scaling:
        """Give each column of x the mean 0 and the deviation 1. A constant column becomes exactly 0."""
        origin = x[0 if weights is None else np.argmax(weights)]
        shift = np.average(x - origin, axis=0, weights=weights)
        deviation = np.sqrt(np.average((x - origin - shift) ** 2, axis=0, weights=weights))
        return cls(origin + shift, np.where(deviation > 0, deviation, 1.0))

    def apply(self, x: ArrayLike) -> Floats:
        """Return the scaled rows of x."""
        return (as_rows(x) - self.center) / self.scale


def _scaled(scaling: Scaling | None, x: ArrayLike) -> Floats:
    return as_rows(x) if scaling is None else scaling.apply(x)


@dataclass(eq=False)
class Polynomial(Form):
    """A sum of terms in the scaled inputs.

    A term lists its factors, and a power repeats its input: 5 + 3·z₀²·z₂ has the
    coefficients [5, 3] and the terms [(), (0, 0, 2)].

    Attributes:
        coefficients: One for each term.
        terms: The inputs that each term multiplies.
        scaling: None leaves the inputs as they are.
    """

    coefficients: Floats
    terms: Sequence[Sequence[int]]
    scaling: Scaling | None = None

    def predict(self, x: ArrayLike) -> Floats:
        """Return the value at each row of x."""
        z = _scaled(self.scaling, x)
        total = np.zeros(len(z))
        for coefficient, factors in zip(self.coefficients, self.terms, strict=True):
            total += coefficient * z[:, list(factors)].prod(axis=1)
        return total

    def expr(self) -> Expr:
        """Return the same function as an expression."""
        z = {j: var(j) for factors in self.terms for j in factors}
        if self.scaling is not None:
            z = {j: (x - self.scaling.center[j]) / self.scaling.scale[j] for j, x in z.items()}
        terms = []
        for coefficient, factors in zip(self.coefficients, self.terms, strict=True):
            terms.append(const(coefficient))
            for j in factors:
                terms[-1] *= z[j]
        return add(terms)


@dataclass(eq=False)
class Tree:
    """Arrays with one entry per node: the root first, and every parent before its children.

    A split sends x to node `left` if x[input] <= threshold, else to node `right`.
    A node whose `left` is 0 is a leaf. It predicts its value plus, if there are
    slopes, its row of them times the scaled inputs.

    Attributes:
        input: The input that a split compares.
        threshold: The greatest value that goes left.
        left: The position of the left child, or 0 at a leaf.
        right: The position of the right child.
        value: A leaf's prediction.
        slopes: None, or one row for each node and one column for each input.
    """

    input: Ints
    threshold: Floats
    left: Ints
    right: Ints
    value: Floats
    slopes: Floats | None = None

    def leaves(self, x: ArrayLike) -> Ints:
        """Return the leaf that holds each row of x."""
        rows = as_rows(x)
        inputs, threshold, left, right = map(np.asarray, (self.input, self.threshold, self.left, self.right))
        node = np.zeros(len(rows), dtype=np.int64)
        for _ in left:
            moving = np.flatnonzero(left[node] != 0)
            if len(moving) == 0:
                return node
            at = node[moving]
            node[moving] = np.where(rows[moving, inputs[at]] <= threshold[at], left[at], right[at])
        raise ValueError("the tree has a cycle, or no nodes")


@dataclass(eq=False)
class Ensemble(Form):
    """The bias plus the sum of the trees. The scaling is for slopes only: splits compare x itself.

    Attributes:
        trees: An average has its weights folded into the leaves.
        bias: What is added to their sum.
        scaling: None leaves the inputs as they are.
    """

    trees: Sequence[Tree]
    bias: float = 0.0
    scaling: Scaling | None = None

    def predict(self, x: ArrayLike) -> Floats:
        """Return the value at each row of x."""
        z = _scaled(self.scaling, x)
        total = np.full(len(z), self.bias, dtype=np.float64)
        for tree in self.trees:
            leaves = tree.leaves(x)
            total += np.asarray(tree.value)[leaves]
            if tree.slopes is not None:
                total += (np.asarray(tree.slopes)[leaves] * z).sum(axis=1)
        return total


@dataclass(eq=False)
class Layer:
    """h becomes weights @ h + bias, so weights has one row per neuron.

    Attributes:
        weights: One row for each neuron, and one column for each input of the layer.
        bias: One value for each neuron.
    """

    weights: Floats
    bias: Floats


@dataclass(eq=False)
class Network(Form):
    """A network on the scaled inputs. A ReLU follows every layer but the last, which has one output.

    Attributes:
        layers: From the inputs to the output.
        scaling: None leaves the inputs as they are.
    """

    layers: Sequence[Layer]
    scaling: Scaling | None = None

    def predict(self, x: ArrayLike) -> Floats:
        """Return the value at each row of x."""
        h = _scaled(self.scaling, x)
        for depth, layer in enumerate(self.layers):
            h = (np.maximum(h, 0) if depth else h) @ np.transpose(layer.weights) + layer.bias
        return h[:, 0]


@dataclass(eq=False)
class Basis:
    """Kernel i has the value k(r) at r = ‖metric @ (x - origin) - centers[i]‖.

    The shape says what k is:

        "gaussian"   exp(-r²/2)
        "matern12"   exp(-r)
        "matern32"   (1 + t)·exp(-t), with t = √3·r
        "matern52"   (1 + t + t²/3)·exp(-t), with t = √5·r
        "rational"   (1 + r²/(2·alpha)) ** -alpha; no other shape has an alpha

    Attributes:
        shape: One of the names above.
        origin: One value for each input.
        metric: One column for each input. A length scale for each input is the diagonal matrix of their inverses.
        centers: One row for each kernel, after origin and metric are applied.
        alpha: Positive for the shape "rational", and otherwise 0.
    """

    shape: Literal["gaussian", "matern12", "matern32", "matern52", "rational"]
    origin: Floats
    metric: Floats
    centers: Floats
    alpha: float = 0.0

    def values(self, x: ArrayLike) -> Floats:
        """Return one row of kernel values for each row of x."""
        z = (as_rows(x) - self.origin) @ np.transpose(self.metric)
        values: Floats = self._at(((z[:, None, :] - self.centers) ** 2).sum(axis=2), np.exp, np.sqrt)
        return values

    def exprs(self) -> list[Expr]:
        """Return each kernel as an expression."""
        z = [add(m * (var(j) - self.origin[j]) for j, m in enumerate(row) if m != 0) for row in self.metric]
        squares = [add((a - c) ** 2 for a, c in zip(z, center, strict=True)) for center in self.centers]
        return [self._at(r2, exp, sqrt) for r2 in squares]

    def _at(self, r2: Any, exp: Callable[[Any], Any], sqrt: Callable[[Any], Any]) -> Any:
        """Return k at a squared distance, which is an array or an expression."""
        match self.shape:
            case "gaussian":
                return exp(-0.5 * r2)
            case "matern12":
                return exp(-sqrt(r2))
            case "matern32":
                return (1 + (t := sqrt(3 * r2))) * exp(-t)
            case "matern52":
                return (1 + (t := sqrt(5 * r2)) + 5 / 3 * r2) * exp(-t)
            case "rational":
                return (1 + r2 / (2 * self.alpha)) ** -self.alpha
        raise ValueError(f"a kernel cannot have the shape {self.shape!r}; see help(dcl_sdk.Basis)")


@dataclass(eq=False)
class Kernel(Form):
    """The expansion bias + Σ weights[i]·kᵢ(x).

    Attributes:
        basis: The kernels.
        weights: One for each kernel.
        bias: The value far from all centres.
    """

    basis: Basis
    weights: Floats
    bias: float = 0.0

    def predict(self, x: ArrayLike) -> Floats:
        """Return the value at each row of x."""
        return self.bias + self.basis.values(x) @ self.weights

    def expr(self) -> Expr:
        """Return the same function as an expression."""
        return add([self.bias, *(float(w) * k for w, k in zip(self.weights, self.basis.exprs(), strict=True))])


@dataclass(eq=False)
class KernelSpread(Form):
    """The posterior deviation of a Gaussian process: amplitude·sqrt(1 - ‖L⁻¹k(x)‖²).

    Attributes:
        basis: The kernels k.
        amplitude: The deviation far from all centres.
        cholesky: The lower triangular L, where L·Lᵀ is the correlation matrix of the centres with the noise added.
    """

    basis: Basis
    amplitude: float
    cholesky: Floats

    def predict(self, x: ArrayLike) -> Floats:
        """Return the value at each row of x."""
        v = np.linalg.solve(np.tril(self.cholesky), self.basis.values(x).T)
        variance: Floats = np.maximum(1 - (v * v).sum(axis=0), _VARIANCE_FLOOR)
        return self.amplitude * np.sqrt(variance)

    def expr(self) -> Expr:
        """Return the same function as an expression."""
        v = self.basis.exprs()
        for i, row in enumerate(self.cholesky):
            v[i] = add([v[i], *(-row[j] * v[j] for j in range(i))]) / row[i]
        return self.amplitude * sqrt(maximum(1 - add(a**2 for a in v), _VARIANCE_FLOOR))


class _Part(Expr):
    """A function of any form, as a leaf of the formula that arithmetic builds."""

    __slots__ = ("function",)

    def __init__(self, function: Function) -> None:
        super().__init__("part")
        self.function = function


class Composite(Form):
    """outer(inner[0](x), inner[1](x), …), where the parts are functions of any form.

    Arithmetic builds one: `physics + boosted`, `maximum(a, b)`, `exp(network)`. A part
    that is used twice is held once. Call the class itself to transform the inputs of a
    function: `Composite([log(var(0)), var(1)], trees)`.
    """

    _formula: Expr | None = None
    """If arithmetic built it, its operations on _Part leaves. They become inner and outer only when those are read."""

    def __init__(self, inner: Iterable[Function], outer: Function) -> None:
        self._parts = (tuple(inner), outer)

    @classmethod
    def _of(cls, op: str, args: Iterable[Operand]) -> Composite:
        def formula(a: Operand) -> Expr | float:
            if isinstance(a, Composite) and a._formula is not None:
                return a._formula
            return _Part(cast(Function, a)) if isinstance(a, Form | Expr) else a

        composite = cls.__new__(cls)
        composite._formula = Expr(op, map(formula, args))
        return composite

    @cached_property
    def _parts(self) -> tuple[tuple[Function, ...], Function]:
        variables: dict[Function, Expr] = {}
        built: list[Expr] = []
        for part, args in cast(Expr, self._formula)._parts():
            if isinstance(part, _Part):
                built.append(variables.setdefault(part.function, var(len(variables))))
            else:
                built.append(Expr(part._op, [built[a] for a in args], part._value))
        return tuple(variables), built[-1]

    @property
    def inner(self) -> Sequence[Function]:
        """The functions of the inputs."""
        return self._parts[0]

    @property
    def outer(self) -> Function:
        """The function of their values, with one input for each."""
        return self._parts[1]

    def __repr__(self) -> str:
        return f"Composite(inner={list(self.inner)!r}, outer={self.outer!r})"

    def predict(self, x: ArrayLike) -> Floats:
        """Return the value at each row of x."""
        rows = as_rows(x)
        values = np.empty((len(rows), len(self.inner)))
        for k, f in enumerate(self.inner):
            values[:, k] = f.predict(rows)
        return self.outer.predict(values)

    def expr(self) -> Expr:
        """Return the same function as an expression. There is none if a part is an Ensemble or a Network."""

        def written(f: Function) -> Expr:
            if isinstance(f, Ensemble | Network):
                raise TypeError(f"a Composite has no expression if a part of it is of the form {type(f).__name__}")
            return f if isinstance(f, Expr) else f.expr()

        return written(self.outer)._substitute([written(f) for f in self.inner])


Function: TypeAlias = Polynomial | Ensemble | Network | Kernel | KernelSpread | Expr | Composite


@dataclass(eq=False)
class Copy:
    """How a model's mean compares with the original that it was fitted to.

    Attributes:
        error: The root mean square of their difference, at points among the rows that the copy was not fitted to.
        values: The original's value at each of `FitRequest.probes`, on the scale of the mean.
    """

    error: float
    values: Floats | None = None


@dataclass(eq=False)
class Model:
    """A fitted surrogate of one outcome.

    Attributes:
        degree: The degree of complexity that it was fitted at.
        mean: Predicts the outcome.
        spread: How wrong the mean may be at x: the standard deviation of its error against the noise-free outcome.
            It does not include the noise of a measurement, so it shrinks as rows are added. It must never be
            negative. The host uses it for margins and audits. Leave it None if the learner does not know it.
        noise: How much measurements at one design differ: their standard deviation around the noise-free outcome.
            More rows do not shrink it. It is read only beside a spread.
        nested: Lets this model, returned alone, stand for every degree from the least asked for up to its own. The
            mean is then an ensemble without slopes whose splits have values too, and at degree d the nodes at depth
            d count as leaves. There is no spread.
        probit: Whether mean and spread are on the probit scale: the probability of a pass is Φ(mean). It is allowed
            only in reply to a binary request with evidence, and not with `nested`.
        spread_above: Makes the interval lopsided. It takes the place of `spread` above the mean, and `spread` then
            holds only below it. For a model of quantiles, each is the distance to a quantile over that of a
            standard normal.
        copy: Not None if the mean only approximates a model that cannot travel.
    """

    degree: int
    mean: Function
    spread: Function | None = None
    noise: float = 0.0
    nested: bool = False
    probit: bool = False
    spread_above: Function | None = None
    copy: Copy | None = None
