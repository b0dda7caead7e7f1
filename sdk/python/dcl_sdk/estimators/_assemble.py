"""From a symbolic value to the simplest form that equals it.

What is affine in the inputs is folded into the trees, the network or the kernels that read it, so that a solver sees
the form that it knows. Whatever else they read becomes an inner function of a Composite.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._arrays import Floats, Ints
from .._expr import Expr, add, var
from .._models import Composite, Ensemble, Function, Kernel, Layer, Network, Polynomial, Scaling, Tree
from ._errors import UnsupportedError
from ._values import Atom, Chain, Expansion, Input, Levels, Map, Operation, Trees, Value, matrix

_LARGEST = float(np.finfo(np.float64).max)


def assemble(value: Value, inputs: int) -> Function:
    """Return the value as a function of so many inputs."""
    kinds = {_kind(atom) for atom in _finite(value).terms}
    if kinds <= {"input", "mul"} and (polynomial := _polynomial(value, inputs)) is not None:
        return polynomial
    space = _Space(inputs)
    if kinds <= {"input", "trees"}:
        return space.around(_ensemble(value, space))
    if kinds <= {"input", "relu"}:
        return space.around(_network(value, space))
    (first, factor), *others = value.terms.items()
    if isinstance(first, Expansion) and not others:
        (a, b), basis = space.affine(first.args), first.form.basis
        centers = basis.centers - basis.metric @ (b - basis.origin)
        basis = replace(basis, origin=space.origin(), metric=basis.metric @ a, centers=centers)
        if isinstance(form := first.form, Kernel):
            return space.around(Kernel(basis, factor * form.weights, value.constant + factor * form.bias))
        if value.constant == 0 and factor > 0:
            return space.around(replace(form, basis=basis, amplitude=factor * form.amplitude))
    space = _Space(inputs)
    return space.around(_expression(value, space, {}))


def _kind(atom: Atom) -> str:
    return atom.op if isinstance(atom, Operation) else type(atom).__name__.lower()


def _finite(value: Value) -> Value:
    if not np.isfinite(value.constant + sum(value.terms.values())):
        raise UnsupportedError("cannot convert a model that takes a category, or a missing value, as a number")
    return value


class _Space:
    """The coordinates that a form reads: the inputs, and then values that are derived from them."""

    def __init__(self, inputs: int) -> None:
        self.inputs = inputs
        self._derived: list[Value] = []
        self._places: dict[Any, int] = {}
        self._centers: dict[int, float] = {}

    def place(self, value: Value) -> int:
        """Return the coordinate that holds a value."""
        key = (value.constant, *value.terms.items())
        if key not in self._places:
            self._places[key] = self.inputs + len(self._derived)
            self._derived.append(value)
        return self._places[key]

    def affine(self, values: Sequence[Value]) -> tuple[Floats, Floats]:
        """Return A and b such that the values are A @ (coordinates - origin) + b."""
        atoms, weights, b = matrix([_finite(value) for value in values])
        places = [atom.position if isinstance(atom, Input) else self.place(Value.of(atom)) for atom in atoms]
        a = np.zeros((len(values), self.inputs + len(self._derived)))
        for atom, place, column in zip(atoms, places, weights.T, strict=True):
            a[:, place] += column
            if isinstance(atom, Input):
                b += column * (self._centers.setdefault(place, atom.center) - atom.center)
        return a, b

    def origin(self) -> Floats:
        return np.array([self._centers.get(j, 0.0) for j in range(self.inputs + len(self._derived))])

    def around(self, form: Function) -> Function:
        """Return a form on these coordinates as a function of the inputs."""
        if not self._derived:
            return form
        return Composite([*map(var, range(self.inputs)), *(assemble(v, self.inputs) for v in self._derived)], form)


def _polynomial(value: Value, inputs: int) -> Polynomial | None:
    """Return None unless every factor of a product is one input, which always has the same scaling."""
    scalings: dict[int, tuple[float, float]] = {}
    constant, terms = value.constant, dict[tuple[int, ...], float]()
    for atom, c in value.terms.items():
        if not isinstance(atom, Operation):
            continue
        positions = []
        for factor in atom.args:
            (one, slope), *others = _finite(factor).terms.items()
            if others or not isinstance(one, Input):
                return None
            scaling = (one.center - factor.constant / slope, 1 / abs(slope))
            if scalings.setdefault(one.position, scaling) != scaling:
                return None
            positions.append(one.position)
            c *= np.sign(slope)
        term = tuple(sorted(positions))
        terms[term] = terms.get(term, 0.0) + c
    for atom, c in value.terms.items():
        if isinstance(atom, Input):
            center, scale = scalings.setdefault(atom.position, (atom.center, 1.0))
            constant += c * (center - atom.center)
            terms[atom.position,] = terms.get((atom.position,), 0.0) + c * scale
    centers, scales = np.array([scalings.get(j, (0.0, 1.0)) for j in range(inputs)]).T
    ordered = sorted(terms, key=lambda term: (len(term), term))
    return Polynomial(np.array([constant, *(terms[t] for t in ordered)]), [(), *ordered], Scaling(centers, scales))


def _network(value: Value, space: _Space) -> Network:
    """Peel the layers off from the output. What skips a layer passes through it as relu(a) - relu(-a)."""
    layers: list[Layer] = []
    rows = [value]
    while any(_kind(atom) == "relu" for row in rows for atom in row.terms):
        atoms, weights, bias = matrix(rows)
        rows, columns = [], []
        for atom, column in zip(atoms, weights.T, strict=True):
            if isinstance(atom, Operation) and atom.op == "relu":
                rows.append(atom.args[0])
                columns.append(column)
            else:
                rows += [Value.of(atom), -Value.of(atom)]
                columns += [column, -column]
        layers.insert(0, Layer(np.column_stack(columns), bias))
    a, b = space.affine(rows)
    return Network([Layer(a, b), *layers], Scaling(space.origin(), np.ones(a.shape[1])))


def _ensemble(value: Value, space: _Space) -> Ensemble:
    trees = [t for atom, c in value.terms.items() if isinstance(atom, Trees) for t in _placed(atom, c, space)]
    line: dict[Atom, float] = {atom: c for atom, c in value.terms.items() if not isinstance(atom, Trees)}
    if line:
        (a, b), zero = space.affine([Value(0, line)]), np.zeros(1, dtype=np.int64)
        trees.append(Tree(zero, np.zeros(1), zero, zero, b, a))
    origin, sloped = space.origin(), False
    for tree in trees:
        if tree.slopes is not None:
            tree.slopes, sloped = np.pad(tree.slopes, [(0, 0), (0, len(origin) - tree.slopes.shape[1])]), True
    return Ensemble(trees, value.constant, Scaling(origin, np.ones(len(origin))) if sloped else None)


def _placed(atom: Trees, factor: float, space: _Space) -> list[Tree]:
    """Restate the splits of all trees on the coordinates, in one pass."""
    args, threshold, left, right = (
        np.concatenate([getattr(tree, key) for tree in atom.trees]) for key in ("input", "threshold", "left", "right")
    )
    perceive = atom.perceive or (lambda z: z)
    place, moved, chains = np.zeros(len(args), dtype=np.int64), np.zeros(len(args)), []
    for k in np.unique(args[left != 0]):
        arg, nodes = _finite(atom.args[k]), np.flatnonzero((args == k) & (left != 0))
        if not arg.terms:
            moved[nodes] = np.where(perceive(np.array([arg.constant])) <= threshold[nodes], _LARGEST, -_LARGEST)
        elif isinstance(arg.origin, Levels):
            for cut in np.unique(threshold[nodes]):
                same = nodes[threshold[nodes] == cut]
                place[same], moved[same], swap = _category_split(arg.origin, perceive(arg.origin.table) > cut, space)
                if swap:
                    left[same], right[same] = right[same], left[same]
        else:
            chain = arg.origin or Chain(space.place(arg))
            place[nodes] = chain.position
            chains.append((nodes, chain.steps))
    if chains:
        nodes = np.concatenate([own for own, _ in chains])
        moved[nodes] = _last_left(threshold[nodes], [(len(own), steps) for own, steps in chains], perceive)
    a, b = space.affine(atom.args if any(tree.slopes is not None for tree in atom.trees) else [])
    trees, end = [], 0
    for tree in atom.trees:
        at = slice(end, end := end + len(tree.left))
        trees.append(Tree(place[at], moved[at], left[at], right[at], factor * tree.value))
        if tree.slopes is not None:
            trees[-1].value, trees[-1].slopes = factor * (tree.value + tree.slopes @ b), factor * tree.slopes @ a
    return trees


def _category_split(levels: Levels, goes_right: Any, space: _Space) -> tuple[int, float, bool]:
    """Return a coordinate, a threshold, and whether the children change places."""
    swap = bool(2 * goes_right.sum() > len(goes_right))
    fewer = goes_right != swap
    if not fewer.any():
        return 0, _LARGEST, swap
    if fewer.sum() == 1:
        return levels.positions[np.argmax(fewer)], 0.5, swap
    return space.place(Value(0, {Input(levels.positions[k]): 1.0 for k in np.flatnonzero(fewer)})), 0.5, swap


def _last_left(thresholds: Floats, groups: Sequence[tuple[int, Sequence[Map]]], perceive: Map) -> Floats:
    """Move splits from the model's side of some steps to the user's. A group is a number of splits, and their steps.

    A model goes left if perceive(steps(x)) <= threshold. That never falls as x rises, so there is a last double that
    goes left, and bisection over all doubles finds it. Undoing the steps by algebra would miss it by a few doubles,
    which is where solvers land.
    """
    largest = np.float64(_LARGEST).view(np.int64)
    low, high = np.full(len(thresholds), -largest), np.full(len(thresholds), largest)
    with np.errstate(all="ignore"):
        for _ in range(64):
            middle = (low >> 1) + (high >> 1) + ((low | high) & 1)
            z, end = _double(middle), 0
            for count, steps in groups:
                at = slice(end, end := end + count)
                for step in steps:
                    z[at] = step(z[at])
            left = ~(perceive(z) > thresholds)  # A NaN comes from below the domain of a logarithm or a root.
            low, high = np.where(left, middle, low), np.where(left, high, np.maximum(middle - 1, low))
    return _double(low)


def _double(rank: Ints) -> Floats:
    """Return the doubles of the given ranks. Zero has rank 0, and neighbours differ by 1."""
    doubles: Floats = np.copysign(np.abs(rank).view(np.float64), rank)
    return doubles


def _expression(value: Value, space: _Space, known: dict[Any, Expr]) -> Expr:
    """Write a value out. Its trees become one coordinate, and so do its ReLUs."""
    if id(value) in known:
        return known[id(value)]
    terms: list[Expr | float] = [value.constant] if _finite(value).constant or not value.terms else []
    groups: dict[str, dict[Atom, float]] = {}
    for atom, c in value.terms.items():
        if (kind := _kind(atom)) in ("trees", "relu"):
            groups.setdefault(kind, {})[atom] = c
            continue
        if atom not in known:
            if isinstance(atom, Input):
                known[atom] = var(atom.position) - atom.center if atom.center else var(atom.position)
            elif isinstance(atom, Operation):
                known[atom], *others = (_expression(arg, space, known) for arg in atom.args)
                for other in others:
                    known[atom] = Expr(atom.op, [known[atom], other])
                if not others:
                    known[atom] = Expr(atom.op, [known[atom]])
            else:
                known[atom] = var(space.place(Value.of(atom)))
        terms.append(known[atom] if c == 1 else c * known[atom])
    terms += [var(space.place(Value(0, group))) for group in groups.values()]
    only = terms[0]
    known[id(value)] = add(terms) if len(terms) > 1 else only if isinstance(only, Expr) else Expr("const", value=only)
    return known[id(value)]
