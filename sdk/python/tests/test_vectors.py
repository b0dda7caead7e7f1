"""The Python SDK against the vectors that the Go SDK is tested on."""

import base64
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dcl_sdk as dcl
from dcl_sdk import _decode, _encode
from dcl_sdk._models import Composite
from dcl_sdk._pb import model_pb2, set_pb2, subproblem_pb2

VECTORS = json.loads((Path(__file__).parents[2] / "testdata" / "vectors.json").read_text())
POINTS = np.array(VECTORS["points"])


def message(cls, group, name):
    return cls.FromString(base64.b64decode(VECTORS[group][name]["wire"]))


def written(f):
    return f if isinstance(f, dcl.Expr) else f.expr()


def models():
    scaling = dcl.Scaling([1, -2], [2, 0.5])
    gaussian, matern = (
        dcl.Basis(s, [0.5, 1], [[1, 0.25], [0, 0.5]], [[0, 0], [1, -1]]) for s in ("gaussian", "matern52")
    )
    slopes = [[0, 0]] * 4 + [[1, -3]]
    tree = dcl.Tree([0, 0, 1, 0, 0], [0.1, 0, 1e-35, 0, 0], [1, 0, 3, 0, 0], [2, 0, 4, 0, 0], [0, -1, 0, 2, 4], slopes)
    nested = dcl.Tree([0, 1, 0, 0, 0], [0.1, 0, 0, 0, 0], [1, 2, 0, 0, 0], [4, 3, 0, 0, 0], [1, -2, -5, 0.5, 3])
    layers = [dcl.Layer([[1, 2], [-3, 0.5], [0, -1]], [0, 1, 5]), dcl.Layer([[1, -2, 0.5]], [-7])]
    spread = dcl.KernelSpread(matern, 1.5, [[1.1, 0], [0.3, 1.05]])
    x, y = dcl.var(0), dcl.var(1)
    shared = x * x + 1
    terms = [y / shared, shared**y, dcl.minimum(x, y), dcl.maximum(x, 0.5), dcl.exp(y), dcl.log(shared)]
    terms += [dcl.sqrt(shared), abs(x - y), dcl.sin(x) * dcl.cos(y), dcl.tanh(x)]
    matern12, matern32 = (replace(gaussian, shape=shape) for shape in ("matern12", "matern32"))
    rational = replace(gaussian, shape="rational", alpha=0.75)
    stump = dcl.Ensemble([dcl.Tree([1, 0, 0], [0.2, 0, 0], [1, 0, 0], [2, 0, 0], [0, -1, 2])])
    return {
        "matern12": dcl.Model(1, dcl.Kernel(matern12, [2, -3], 1)),
        "matern32": dcl.Model(1, dcl.Kernel(matern32, [2, -3], 1)),
        "rational": dcl.Model(1, dcl.Kernel(rational, [2, -3], 1), replace(spread, basis=rational)),
        "composite": dcl.Model(1, dcl.maximum(dcl.Kernel(gaussian, [2, -3], 1), Composite([y, 2 * x], stump))),
        "smooth_composite": dcl.Model(1, Composite([dcl.log(shared), y], dcl.Kernel(matern, [2, -3], 1))),
        "lopsided": dcl.Model(1, x, dcl.const(0.5), spread_above=dcl.exp(y)),
        "copy": dcl.Model(1, x, copy=dcl.Copy(0.25, [1.5, -2])),
        "polynomial": dcl.Model(3, dcl.Polynomial([5, -0.1, 3], [(), (1,), (0, 0, 1)], scaling)),
        "ensemble": dcl.Model(2, dcl.Ensemble([tree, dcl.Tree([0], [0], [0], [0], [10])], 0.25, scaling)),
        "nested": dcl.Model(2, dcl.Ensemble([nested, dcl.Tree([0], [0], [0], [0], [10])], 0.25), nested=True),
        "network": dcl.Model(1, dcl.Network(layers, scaling)),
        "gaussian": dcl.Model(1, dcl.Kernel(gaussian, [2, -3], 1)),
        "process": dcl.Model(1, dcl.Kernel(matern, [2, -3], 1), spread, 0.125),
        "probit": dcl.Model(1, dcl.Kernel(gaussian, [2, -3], -1), probit=True),
        "expression": dcl.Model(4, dcl.add(terms)),
    }


ENLARGED = dcl.EnlargedHull(
    dcl.Hull([[0, 1], [2, 3]]), [dcl.Ball([0, 0], [1, 0], np.inf), dcl.Ball([0, 1], [0.5, 2], 1.5)]
)
UNION = dcl.Union([ENLARGED, dcl.Box([5, 6], [7, 8])])
SETS = {
    "enlarged_hull": ENLARGED,
    "union": UNION,
    "projection": dcl.Projection(4, np.array([3, 0]), UNION),
    "box": dcl.Box([-np.inf, 0], [1, np.inf]),
    "hull": dcl.Hull(np.asfortranarray([[0, 1], [2, 3], [4, -5]]), np.float32([1, 0.5, 0.25])),
    "polyhedron": dcl.Polyhedron([[1, 2]], [-np.inf], [3]),
    "ellipsoid": dcl.Ellipsoid([1, 2], [[0.5, -0.25]]),
    "ball": dcl.Ball([1, 2], [3, 0], np.inf),
    "level": dcl.Level(2, dcl.var(0) * dcl.var(1), lower=1),
}


@pytest.mark.parametrize("name", VECTORS["models"])
def test_models_encode_and_predict_as_in_go(name):
    vector, wire = VECTORS["models"][name], message(model_pb2.Model, "models", name)
    for model in models()[name], _decode.model(wire):
        assert _encode.model(model) == wire
        assert_allclose(model.mean.predict(POINTS), vector["mean"], rtol=1e-13)
        assert_allclose(model.mean.predict(POINTS[0]), vector["mean"][:1], rtol=1e-13)
        if "spread" in vector:
            assert_allclose(model.spread.predict(POINTS), vector["spread"], rtol=1e-13)
            assert_allclose(written(model.spread).predict(POINTS), vector["spread"], rtol=1e-13)
        if "gradients" in vector:
            expr = written(model.mean)
            assert_allclose(expr.predict(POINTS), vector["mean"], rtol=1e-13)
            assert_allclose([expr.gradient(x) for x in POINTS], vector["gradients"], rtol=1e-12, atol=1e-14)


@pytest.mark.parametrize("name", VECTORS["sets"])
def test_sets_encode_as_in_go(name):
    wire = message(set_pb2.Set, "sets", name)
    assert _encode.region_set(SETS[name]) == wire
    assert _encode.region_set(_decode.region_set(wire)) == wire


def test_subproblem_decodes():
    s = _decode.subproblem(message(subproblem_pb2.Subproblem, "tasks", "subproblem"))
    assert s.variables.names == ["größe", "b", "y"]
    assert_array_equal(s.variables.integer, [True, False, False])
    assert_array_equal(s.variables.units, [4, 0.5, 1])
    assert s.objective.predict(s.start)[0] == -2
    (constraint,), (surrogate,), (box,) = s.constraints, s.surrogates, s.sets
    assert (constraint.name, constraint.lower, constraint.upper) == ("product", -np.inf, 6)
    assert (surrogate.inputs, surrogate.output) == (2, 2)
    assert_allclose(surrogate.f.predict(POINTS), VECTORS["models"]["polynomial"]["mean"])
    assert_array_equal(box.upper, [1, np.inf])


def test_program_decodes_to_sparse_rows():
    from scipy.sparse import csr_array

    p = _decode.program(message(subproblem_pb2.Program, "tasks", "program"))
    matrix = csr_array((p.rows.values, p.rows.columns, p.rows.starts), (len(p.rows), len(p.columns)))
    assert_array_equal(matrix.toarray(), [[-1, 0, 4], [0, 0, 0], [0, 3, 0]])
    assert_array_equal([p.rows.lower, p.rows.upper], [[1, 0, -2], [np.inf, 0, 2]])
    assert p.offset + p.cost @ p.start == 0.5
    assert p.nonlinear[0].expr.predict([2, 0, 3])[0] == 6
