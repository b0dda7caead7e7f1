"""What requests say of their columns, and the rules for categories."""

import json
from itertools import product

import numpy as np
import pytest

import dcl_sdk as dcl
from dcl_sdk import _encode
from dcl_sdk._arrays import pack, pack_matrix
from dcl_sdk._pb import plugin_pb2 as pb
from dcl_sdk._service import _build, _fit, _weigh, describe

COLUMNS = [
    dcl.Column("heat", "Heat (°C)", "discrete", context=True, log=True, shift=0.5),
    *(dcl.Column(name, type="category", category=level) for name in ("base", "ligand") for level in "abcd"),
]


class Witness(dcl.Weigher):
    name = "witness"

    def build(self, request: dcl.RegionRequest) -> list[dcl.Set]:
        self.built = request
        return [dcl.Box(request.x.min(axis=0), request.x.max(axis=0) + 10)]

    def weigh(self, request: dcl.WeighRequest) -> dcl.Floats:
        self.weighed = request
        return np.ones(1)


class Pupil(dcl.Learner):
    name = "pupil"

    def fit(self, request: dcl.FitRequest) -> list[dcl.Model]:
        self.seen = request
        return []


def design(heat: float, base: int, ligand: int) -> dcl.Floats:
    return np.concatenate([[heat], np.eye(4)[base], np.eye(4)[ligand]])


def holds(shape: dcl.Set, x: dcl.Floats) -> bool:
    if isinstance(shape, dcl.Projection):
        return holds(shape.set, x[list(shape.coordinates)])
    assert isinstance(shape, dcl.Box | dcl.Polyhedron)
    values = x if isinstance(shape, dcl.Box) else shape.a @ x
    return bool(np.all((shape.lower <= values) & (values <= shape.upper)))


def test_columns_cross_the_wire() -> None:
    inputs, outcome = [pb.Column(**vars(c)) for c in COLUMNS], dcl.Column("ok", type="binary")
    row, sent = design(2, 0, 1), pb.Column(**vars(outcome))
    x, learner, region = pack_matrix("x", [row]), Pupil(), Witness()
    _fit(learner, pb.FitRequest(x=x, y=pack([1]), inputs=inputs, outcome=sent, plain=True))
    _build(region, pb.BuildRequest(x=x, center=pack(row), inputs=inputs, outcomes=[sent], plain=True))
    _weigh(region, pb.WeighRequest(distances=pack([3]), x=x, center=pack(2 * row), inputs=inputs))
    assert (learner.seen.inputs, learner.seen.outcome, learner.seen.plain) == (COLUMNS, outcome, True)
    assert (region.built.inputs, region.built.outcomes, region.built.plain) == (COLUMNS, [outcome], True)
    assert region.weighed.inputs == COLUMNS
    assert (region.weighed.x.tolist(), region.weighed.center.tolist()) == ([list(row)], list(2 * row))


def test_columns_give_categories_and_units() -> None:
    assert dcl.categories(COLUMNS) == {"base": [1, 2, 3, 4], "ligand": [5, 6, 7, 8]}
    assert [column.natural(np.array([2.0]))[0] for column in COLUMNS[:2]] == [99.5, 2]


def test_only_what_the_rows_avoid_is_ruled_out() -> None:
    # Base 0 never meets ligand 0, base 1 is only run cold, no row has base 3, and ligand 3 has one row.
    def usual(heat: float, base: int, ligand: int) -> bool:
        return base != 3 and (base, ligand) != (0, 0) and (base != 1 or heat == 20)

    rows = [design(*d) for d in product((20, 50, 80), range(4), range(3)) if usual(*d)] * 5 + [design(50, 2, 3)]
    x, region = np.array(rows), Witness()
    sets = dcl.on_numbers(dcl.RegionRequest(x, x[:, :1], x[0], inputs=COLUMNS), region.build)
    assert (region.built.x.shape, region.built.inputs) == ((len(x), 1), COLUMNS[:1])
    for heat, base, ligand in product((20, 50, 80, 90), range(4), range(4)):
        assert all(holds(s, design(heat, base, ligand)) for s in sets) == usual(heat, base, ligand)
    assert {_encode.region_set(s).projection.inputs for s in sets} == {9}


def test_a_plain_request_is_passed_on_whole() -> None:
    x, region = np.array([design(20, 0, 0)]), Witness()
    request = dcl.RegionRequest(x, x[:, :1], x[0], inputs=COLUMNS, plain=True)
    assert [type(s) for s in dcl.on_numbers(request, region.build)] == [dcl.Box]
    assert region.built is request


def test_a_shape_of_the_wrong_size_is_explained() -> None:
    x = np.array([design(20, 0, 0)])
    with pytest.raises(ValueError, match="has 0 coordinates, but the request has 1 numbers"):
        dcl.on_numbers(dcl.RegionRequest(x, x, x[0], inputs=COLUMNS), lambda _: [dcl.Box(np.empty(0), np.empty(0))])


def test_a_solver_asks_for_forms() -> None:
    class Solver(dcl.Solver):
        name = "solver"

        def solve(self, request: dcl.SolveRequest) -> dcl.Solution:
            return dcl.Solution("limit")

    solver = Solver()
    assert "forms" not in json.loads(describe([solver]))["components"][0]
    solver.forms = ("union",)
    assert json.loads(describe([solver]))["components"][0]["forms"] == ["union"]
