"""Messages to values. They come from the host, which has checked them."""

from itertools import islice
from typing import Any, cast

import numpy as np

from ._arrays import unpack, unpack_ints, unpack_matrix, unpack_optional
from ._columns import Column
from ._components import Evidence
from ._expr import Expr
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
from ._pb import model_pb2, plugin_pb2, set_pb2, subproblem_pb2
from ._sets import Ball, Box, Ellipsoid, EnlargedHull, Hull, Level, Polyhedron, Projection, Set, Union
from ._subproblem import Constraint, Program, Rows, Subproblem, Surrogate, Variables
from ._tape import Step

_OPS = {number: name.removeprefix("OP_").lower() for name, number in model_pb2.Op.items()}


def model(m: model_pb2.Model) -> Model:
    spread = function(m.spread) if m.HasField("spread") else None
    above = function(m.spread_above) if m.HasField("spread_above") else None
    copy = Copy(m.copy.error, unpack_optional(m.copy.values)) if m.HasField("copy") else None
    return Model(m.degree, function(m.mean), spread, m.noise, m.nested, m.probit, above, copy)


def column(m: plugin_pb2.Column) -> Column:
    return Column(m.name, m.header, cast(Any, m.type), m.category, m.context, m.log, m.shift)


def evidence(m: plugin_pb2.Evidence, rows: int) -> Evidence:
    counts, groups, censored = (unpack_ints(v) if v else None for v in (m.counts, m.groups, m.censored))
    decoded = Evidence(counts, unpack_optional(m.scatter), groups, censored)
    for name, values in vars(decoded).items():
        if values is not None and len(values) != rows:
            raise ValueError(
                f"the evidence has {len(values)} values in {name}, but needs none or one for each of the {rows} rows"
            )
    return decoded


def function(m: model_pb2.Function) -> Function:
    match m.WhichOneof("form"):
        case "polynomial":
            factors = iter(m.polynomial.factors)
            terms = [tuple(islice(factors, size)) for size in m.polynomial.sizes]
            return Polynomial(unpack(m.polynomial.coefficients), terms, _scaling(m.polynomial.scaling))
        case "ensemble":
            return Ensemble([_tree(t) for t in m.ensemble.trees], m.ensemble.bias, _scaling(m.ensemble.scaling))
        case "network":
            layers = [Layer(unpack_matrix(layer.weights), unpack(layer.bias)) for layer in m.network.layers]
            return Network(layers, _scaling(m.network.scaling))
        case "kernel":
            return Kernel(_basis(m.kernel.basis), unpack(m.kernel.weights), m.kernel.bias)
        case "kernel_spread":
            n = m.kernel_spread.basis.centers.rows
            cholesky = np.zeros((n, n))
            cholesky[np.tril_indices(n)] = unpack(m.kernel_spread.cholesky)
            return KernelSpread(_basis(m.kernel_spread.basis), m.kernel_spread.amplitude, cholesky)
        case "expr":
            return _expr(m.expr)
        case "composite":
            return Composite(map(function, m.composite.inner), function(m.composite.outer))
    raise ValueError("a function has no form that this SDK knows; upgrade dcl-sdk")


def _scaling(m: model_pb2.Scaling) -> Scaling | None:
    return Scaling(unpack(m.center), unpack(m.scale)) if m.scale else None


def _tree(m: model_pb2.Tree) -> Tree:
    tree = Tree(unpack_ints(m.input), unpack(m.threshold), unpack_ints(m.left), unpack_ints(m.right), unpack(m.value))
    if m.slopes:
        sizes = unpack_ints(m.slope_sizes)
        tree.slopes = np.zeros((len(sizes), sizes.max()))
        tree.slopes[sizes > 0] = unpack(m.slopes).reshape(-1, sizes.max())
    return tree


def _basis(m: model_pb2.Basis) -> Basis:
    return Basis(cast(Any, m.shape), unpack(m.origin), unpack_matrix(m.metric), unpack_matrix(m.centers), m.alpha)


def _expr(m: model_pb2.Expr) -> Expr:
    args = iter(m.args)
    values = {"const": iter(unpack(m.constants).tolist()), "var": iter(m.variables)}
    steps = [
        Step(op, tuple(islice(args, size)), next(values[op]) if op in values else 0.0)
        for op, size in zip((_OPS[number] for number in m.ops), m.sizes, strict=True)
    ]
    return Expr.from_steps(steps)


def region_set(m: set_pb2.Set) -> Set:
    match m.WhichOneof("form"):
        case "box":
            return Box(unpack(m.box.lower), unpack(m.box.upper))
        case "hull":
            return _hull(m.hull)
        case "polyhedron":
            return Polyhedron(unpack_matrix(m.polyhedron.a), unpack(m.polyhedron.lower), unpack(m.polyhedron.upper))
        case "ellipsoid":
            center = unpack(m.ellipsoid.center)
            return Ellipsoid(center, unpack(m.ellipsoid.axes.data).reshape(m.ellipsoid.axes.rows, len(center)))
        case "ball":
            return _ball(m.ball)
        case "level":
            return Level(m.level.inputs, function(m.level.f), m.level.lower, m.level.upper)
        case "enlarged_hull":
            return EnlargedHull(_hull(m.enlarged_hull.hull), [_ball(ball) for ball in m.enlarged_hull.balls])
        case "union":
            return Union([region_set(member) for member in m.union.members])
        case "projection":
            return Projection(m.projection.inputs, list(m.projection.coordinates), region_set(m.projection.set))
    raise ValueError("a set has no form that this SDK knows; upgrade dcl-sdk")


def _hull(m: set_pb2.Hull) -> Hull:
    return Hull(unpack_matrix(m.points), unpack_optional(m.caps))


def _ball(m: set_pb2.Ball) -> Ball:
    return Ball(unpack(m.center), unpack(m.radii), m.p)


def _variables(m: subproblem_pb2.Variables) -> Variables:
    return Variables(list(m.names), unpack(m.lower), unpack(m.upper), np.fromiter(m.integer, bool), unpack(m.scale))


def _constraint(m: subproblem_pb2.Constraint) -> Constraint:
    return Constraint(m.name, _expr(m.expr), m.lower, m.upper)


def subproblem(m: subproblem_pb2.Subproblem) -> Subproblem:
    return Subproblem(
        _variables(m.variables),
        _expr(m.objective),
        [_constraint(c) for c in m.constraints],
        [Surrogate(function(s.f), s.inputs, s.output) for s in m.surrogates],
        [region_set(s) for s in m.sets],
        unpack_optional(m.start),
    )


def program(m: subproblem_pb2.Program) -> Program:
    r = m.rows
    starts = unpack_ints([0, *r.sizes]).cumsum()
    rows = Rows(list(r.names), unpack(r.lower), unpack(r.upper), unpack(r.values), unpack_ints(r.columns), starts)
    nonlinear = [_constraint(c) for c in m.nonlinear]
    return Program(_variables(m.columns), unpack(m.cost), m.offset, rows, nonlinear, unpack_optional(m.start))
