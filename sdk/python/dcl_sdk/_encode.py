"""Values to messages. Only what cannot be encoded is refused here: the host judges the rest."""

import weakref

import numpy as np

from ._arrays import pack, pack_ints, pack_matrix
from ._components import Solution
from ._expr import Expr
from ._models import (
    Basis,
    Composite,
    Ensemble,
    Function,
    Kernel,
    KernelSpread,
    Model,
    Network,
    Polynomial,
    Scaling,
    Tree,
)
from ._pb import model_pb2, plugin_pb2, set_pb2
from ._sets import Ball, Box, Ellipsoid, EnlargedHull, Hull, Level, Polyhedron, Projection, Set, Union

_MAX_DEPTH = 32
"""The protocol's limit on composites inside each other. Far beyond it, protobuf fails with no useful message."""
_kept: dict[int, bytes] = {}
"""The messages of functions that will not change, by their identities."""


def keep(f: Function) -> None:
    """Encode a function once, for all the replies that will hold it. It must not be changed afterwards."""
    if not isinstance(f, Expr) and id(f) not in _kept:  # An expression keeps its own steps.
        _kept[id(f)] = function(f).SerializeToString()
        weakref.finalize(f, _kept.pop, id(f), None)


def _expected(what: str, value: object) -> TypeError:
    return TypeError(f"expected {what}, but got a value of type {type(value).__name__}")


def model(m: Model) -> model_pb2.Model:
    if not isinstance(m, Model):
        raise _expected("a dcl_sdk.Model", m)
    spread, above = (None if f is None else function(f) for f in (m.spread, m.spread_above))
    return model_pb2.Model(
        degree=m.degree,
        mean=function(m.mean),
        spread=spread,
        noise=m.noise,
        nested=m.nested,
        probit=m.probit,
        spread_above=above,
        copy=None if m.copy is None else model_pb2.Copy(error=m.copy.error, values=pack(m.copy.values)),
    )


def function(f: Function, depth: int = 0) -> model_pb2.Function:
    if id(f) in _kept:
        return model_pb2.Function.FromString(_kept[id(f)])
    match f:
        case Polynomial():
            return model_pb2.Function(polynomial=_polynomial(f))
        case Ensemble():
            ensemble = model_pb2.Ensemble(bias=f.bias, trees=map(_tree, f.trees), scaling=_scaling(f.scaling))
            return model_pb2.Function(ensemble=ensemble)
        case Network():
            layers = [model_pb2.Layer(weights=pack_matrix("weights", a.weights), bias=pack(a.bias)) for a in f.layers]
            return model_pb2.Function(network=model_pb2.Network(scaling=_scaling(f.scaling), layers=layers))
        case Kernel():
            kernel = model_pb2.Kernel(basis=_basis(f.basis), bias=f.bias, weights=pack(f.weights))
            return model_pb2.Function(kernel=kernel)
        case KernelSpread():
            triangle = pack(np.asarray(f.cholesky)[np.tril_indices(len(f.cholesky))])
            spread = model_pb2.KernelSpread(basis=_basis(f.basis), amplitude=f.amplitude, cholesky=triangle)
            return model_pb2.Function(kernel_spread=spread)
        case Expr():
            return model_pb2.Function(expr=_expr(f))
        case Composite():
            if depth == _MAX_DEPTH:
                raise ValueError(
                    f"more than {_MAX_DEPTH} composites lie inside each other; combine their parts by arithmetic"
                )
            *inner, outer = (function(part, depth + 1) for part in (*f.inner, f.outer))
            return model_pb2.Function(composite=model_pb2.Composite(inner=inner, outer=outer))
    raise _expected("a Polynomial, Ensemble, Network, Kernel, KernelSpread, Expr or Composite", f)


def _scaling(s: Scaling | None) -> model_pb2.Scaling | None:
    return None if s is None else model_pb2.Scaling(center=pack(s.center), scale=pack(s.scale))


def _polynomial(p: Polynomial) -> model_pb2.Polynomial:
    return model_pb2.Polynomial(
        scaling=_scaling(p.scaling),
        coefficients=pack(p.coefficients),
        sizes=map(len, p.terms),
        factors=pack_ints([j for factors in p.terms for j in factors]),
    )


def _tree(t: Tree) -> model_pb2.Tree:
    message = model_pb2.Tree(
        input=pack_ints(t.input),
        threshold=pack(t.threshold),
        left=pack_ints(t.left),
        right=pack_ints(t.right),
        value=pack(t.value),
    )
    if t.slopes is not None:
        slopes = np.asarray(t.slopes)
        sloped = slopes.any(axis=1)
        message.slope_sizes.extend(pack_ints(sloped * slopes.shape[1]))
        message.slopes = pack(slopes[sloped])
    return message


def _basis(b: Basis) -> model_pb2.Basis:
    metric, centers = pack_matrix("metric", b.metric), pack_matrix("centers", b.centers)
    return model_pb2.Basis(shape=b.shape, origin=pack(b.origin), metric=metric, centers=centers, alpha=b.alpha)


def _expr(e: Expr) -> model_pb2.Expr:
    steps = e.steps()
    return model_pb2.Expr(
        ops=[f"OP_{step.op.upper()}" for step in steps],
        sizes=[len(step.args) for step in steps],
        args=[a for step in steps for a in step.args],
        constants=pack([step.value for step in steps if step.op == "const"]),
        variables=[int(step.value) for step in steps if step.op == "var"],
    )


def region_set(s: Set) -> set_pb2.Set:
    match s:
        case Box():
            return set_pb2.Set(box=set_pb2.Box(lower=pack(s.lower), upper=pack(s.upper)))
        case Hull():
            return set_pb2.Set(hull=set_pb2.Hull(points=pack_matrix("points", s.points), caps=pack(s.caps)))
        case Polyhedron():
            polyhedron = set_pb2.Polyhedron(a=pack_matrix("a", s.a), lower=pack(s.lower), upper=pack(s.upper))
            return set_pb2.Set(polyhedron=polyhedron)
        case Ellipsoid():
            return set_pb2.Set(ellipsoid=set_pb2.Ellipsoid(center=pack(s.center), axes=pack_matrix("axes", s.axes)))
        case Ball():
            return set_pb2.Set(ball=set_pb2.Ball(center=pack(s.center), radii=pack(s.radii), p=s.p))
        case Level():
            return set_pb2.Set(level=set_pb2.Level(inputs=s.inputs, f=function(s.f), lower=s.lower, upper=s.upper))
        case EnlargedHull():
            hull, balls = _part(s.hull, Hull).hull, [_part(ball, Ball).ball for ball in s.balls]
            return set_pb2.Set(enlarged_hull=set_pb2.EnlargedHull(hull=hull, balls=balls))
        case Union():
            return set_pb2.Set(union=set_pb2.Union(members=[region_set(member) for member in s.members]))
        case Projection():
            listed, inner = pack_ints(s.coordinates), region_set(s.set)
            return set_pb2.Set(projection=set_pb2.Projection(inputs=s.inputs, coordinates=listed, set=inner))
    raise _expected("a Box, Hull, Polyhedron, Ellipsoid, Ball, Level, EnlargedHull, Union or Projection", s)


def _part(s: Set, form: type) -> set_pb2.Set:
    if not isinstance(s, form):
        raise _expected(f"a {form.__name__} in the EnlargedHull", s)
    return region_set(s)


def solution(s: Solution) -> plugin_pb2.SolveResponse:
    if not isinstance(s, Solution):
        raise _expected("a dcl_sdk.Solution", s)
    return plugin_pb2.SolveResponse(
        status=s.status, x=pack(s.x), objective=s.objective, rows=s.rows, columns=s.columns, message=s.message
    )
