"""Arithmetic on forms, and what help() says of the SDK's data."""

import dataclasses
import json
import pickle
import pydoc
import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import dcl_sdk as dcl
from dcl_sdk import _components, _decode, _encode, _models, _subproblem
from dcl_sdk._arrays import pack, pack_matrix, unpack
from dcl_sdk._models import Composite
from dcl_sdk._pb import plugin_pb2 as pb
from dcl_sdk._service import _fit, describe

X = np.random.default_rng(1).uniform(0.5, 2, (30, 2))


def stump(threshold: float, left: float, right: float) -> dcl.Ensemble:
    arrays = ([0, 0, 0], [threshold, 0, 0], [1, 0, 0], [2, 0, 0], [0, left, right])
    return dcl.Ensemble([dcl.Tree(*map(np.array, arrays))])


BASIS = dcl.Basis("gaussian", np.zeros(2), np.eye(2), np.ones((1, 2)))
FORMS: list[Any] = [
    stump(1, 0.5, 2),
    dcl.Polynomial(np.array([1.0, 2.0]), [(), (0, 1)]),
    dcl.Network([dcl.Layer(np.eye(2), -np.ones(2)), dcl.Layer(np.ones((1, 2)), np.ones(1))]),
    dcl.Kernel(BASIS, np.ones(1), 0.5),
    dcl.KernelSpread(BASIS, 2.0, np.array([[1.5]])),
    Composite([dcl.log(dcl.var(1))], stump(0, 1, 3)),
]


@pytest.mark.parametrize(
    "formula",
    [
        lambda m, a, b: a + b - a * b,
        lambda m, a, b: (b + a) / (b * a) - (b - a),
        lambda m, a, b: a / b + b / a + a**b - b**a,
        lambda m, a, b: m.maximum(a, b) - 2 * m.minimum(b, a) + abs(-a),
        lambda m, a, b: 1 / (1 + m.exp(-a)) + m.log(a) * m.sqrt(a) + m.sin(a) - m.cos(a) * m.tanh(b),
        lambda m, a, b: sum([a, b, a]),
    ],
)
def test_arithmetic_on_any_forms_is_that_of_their_values(formula: Callable[[Any, Any, Any], Any]) -> None:
    for a in FORMS:
        for b in [*FORMS, dcl.var(0) * 2, 3, np.float64(1.5)]:
            combined = formula(dcl, a, b)
            assert isinstance(combined, Composite)
            want = formula(np, a.predict(X), b.predict(X) if hasattr(b, "predict") else b)
            for f in combined, _decode.function(_encode.function(combined)), pickle.loads(pickle.dumps(combined)):
                assert_allclose(f.predict(X), want, rtol=1e-12, atol=1e-12)
    assert isinstance(formula(dcl, dcl.var(0), dcl.var(1)), dcl.Expr)


def test_the_spread_of_a_forest_holds_each_part_once() -> None:
    trees = [stump(0.5 + k / 200, k, -k) for k in range(300)]
    mean = dcl.add(trees) / len(trees)
    spread: Any = dcl.sqrt(sum((tree - mean) ** 2 for tree in trees) / len(trees))
    assert set(spread.inner) == set(trees)
    assert len(spread.inner) == len(trees)
    assert len(spread.outer.steps()) < 10 * len(trees)
    assert_allclose(spread.predict(X), np.std([tree.predict(X) for tree in trees], axis=0))


def test_what_cannot_be_written_says_why() -> None:
    with pytest.raises(TypeError, match="a part of it is of the form Ensemble"):
        (FORMS[0] + 1).expr()
    with pytest.raises(TypeError, match=r"Expr or Composite, but got a value of type str"):
        _encode.function(Composite([FORMS[0]], "exp"))  # type: ignore[arg-type]
    nested: dcl.Function = dcl.var(0)
    for _ in range(32):
        nested = Composite([nested], dcl.var(0))
    wire = pb.FitResponse(models=[_encode.model(dcl.Model(1, nested))]).SerializeToString()
    assert_array_equal(_decode.model(pb.FitResponse.FromString(wire).models[0]).mean.predict(X), X[:, 0])
    with pytest.raises(ValueError, match="more than 32 composites"):
        _encode.function(Composite([nested], dcl.var(0)))


class Loader(dcl.Learner):
    name = "loader"
    options = (dcl.Option("path", "", "a pickle", file=True, runs_code=True), dcl.Option("plain", 1, "a number"))

    def fit(self, request: dcl.FitRequest) -> list[dcl.Model]:
        values = None if request.probes is None else request.probes.sum(axis=1)
        return [dcl.Model(1, dcl.var(0), copy=dcl.Copy(0.5, values))]


def test_probes_and_file_options_cross_the_wire() -> None:
    request = pb.FitRequest(x=pack_matrix("x", X), y=pack(X[:, 0]))
    assert _fit(Loader(), request).models[0].copy.values == b""
    request.probes.CopyFrom(pack_matrix("probes", [[1, 2], [3, 4]]))
    assert_array_equal(unpack(_fit(Loader(), request).models[0].copy.values), [3, 7])
    path, plain = json.loads(describe([Loader()]))["components"][0]["options"]
    assert (path["file"], path["runs_code"]) == (True, True)
    assert not {"file", "runs_code"} & plain.keys()


@pytest.mark.parametrize(
    "cls",
    [
        cls
        for module in (_models, _components, _subproblem)
        for name, cls in vars(module).items()
        if dataclasses.is_dataclass(cls) and cls.__module__ == module.__name__ and not name.startswith("_")
    ],
)
def test_help_explains_every_field(cls: Any) -> None:
    explained = re.findall(r"^ \| {6}(\w+): \S", pydoc.plain(pydoc.render_doc(cls)), re.MULTILINE)
    assert {field.name for field in dataclasses.fields(cls)} <= set(explained)


def test_help_tells_spread_from_noise() -> None:
    text = " ".join(pydoc.plain(pydoc.render_doc(dcl.Model)).replace("|", " ").split())
    assert re.search(r"spread: [^.]*standard deviation of its error", text)
    assert re.search(r"noise: How much measurements", text)
