import json

import numpy as np
import pytest

import dcl_sdk as dcl
from dcl_sdk import _encode
from dcl_sdk._service import describe


class Plain(dcl.Region):
    name = "plain"
    options = (
        dcl.Option("p", 2.0, "the norm", min=1, max=np.inf),
        dcl.Option("rows", 3, "a count"),
        dcl.Option("round", False, "a switch"),
        dcl.Option("shape", "a", "a choice", choices=("a", "b")),
    )

    def build(self, request):
        return []


def test_options_are_described_as_users_type_them():
    assert json.loads(describe([Plain()]))["components"][0]["options"] == [
        {"name": "p", "type": "float", "default": "2.0", "min": "1", "max": "inf", "help": "the norm"},
        {"name": "rows", "type": "int", "default": "3", "help": "a count"},
        {"name": "round", "type": "bool", "default": "false", "help": "a switch"},
        {"name": "shape", "type": "string", "default": "a", "choices": ["a", "b"], "help": "a choice"},
    ]


def test_options_arrive_typed():
    assert Plain().resolve({"p": "Inf", "round": "T"}) == {"p": np.inf, "rows": 3, "round": True, "shape": "a"}
    assert Plain().resolve({"round": "false"})["round"] is False
    with pytest.raises(ValueError, match="no option 'q'"):
        Plain().resolve({"q": "1"})


def test_slips_in_serve_are_explained():
    class Nameless(dcl.Region):
        build = Plain.build

    for component, cure in (Plain, r"write Plain\(\)"), (object(), "must derive from"), (Nameless(), "needs a name"):
        with pytest.raises(TypeError, match=cure):
            describe([component])


def test_what_cannot_be_encoded_is_named():
    with pytest.raises(TypeError, match="type function"):
        _encode.model(dcl.Model(1, lambda x: x))
    with pytest.raises(ValueError, match=r"points must have two dimensions, but has the shape \(3,\)"):
        _encode.region_set(dcl.Hull(np.ones(3)))
    with pytest.raises(ValueError, match="whole numbers"):
        _encode.function(dcl.Polynomial([1], [(0.5,)]))


def test_expressions_take_numpy_numbers_and_long_chains():
    x = dcl.var(np.int64(0))
    total = sum(np.float64(k) * x for k in range(5000)) + (np.float64(1) - x) + 2**x + 6 / x
    assert total.predict([[2], [3]]).tolist() == [2 * 12497500 + 6, 3 * 12497500 + 8]
    assert total.gradient([2, 0]) == pytest.approx([12497500 - 1 + 4 * np.log(2) - 1.5, 0], abs=1e-8)


def test_a_norm_is_flat_at_its_centre():
    assert dcl.sqrt(dcl.var(0) ** 2).gradient([0]) == [0]


def test_standard_scaling_ignores_weightless_rows_and_keeps_constants_exact():
    x = np.array([[1e9, 7], [1, 0.1], [3, 0.1], [3, 0.1]])
    z = dcl.Scaling.standard(x, np.array([0, 2, 1, 1])).apply(x[1:])
    assert z.tolist() == [[-1, 0], [1, 0], [1, 0]]


def test_expressions_predict_many_rows_in_parts():
    x = np.arange(3000.0).reshape(-1, 1)
    assert dcl.add([dcl.add([]), *(k * dcl.var(0) for k in range(1000))]).predict(x).tolist() == list(499500 * x[:, 0])
    assert dcl.const(2).predict(x[:3]).tolist() == [2, 2, 2]
