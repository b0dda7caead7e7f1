import numpy as np
import pandas as pd
import pytest
from own import Plane

import dcl_sdk as dcl

pytestmark = pytest.mark.usefixtures("tidy")


def test_rows_are_named_by_the_index(frame, problem):
    frame.iloc[[3, 7], 0] = np.nan
    with pytest.warns(dcl.HostWarning, match="the DataFrame.*rows 'mixture-057', 'mixture-053'") as caught:
        result = dcl.solve(frame, **problem)
    assert caught[0].filename == __file__
    assert result.warnings == [str(caught[0].message)]
    assert result.best_row["row"] == frame.query("y >= 1").eval("a + b").idxmin()
    for row in result.nearest:
        assert row["x"] == dict(frame.loc[row["row"], ["a", "b"]]) == dict(frame.iloc[row["line"] - 1, :2])


def test_a_bad_cell_and_a_doubted_one_are_named_by_the_index(frame, problem):
    frame.loc["mixture-010", "y"] *= 100
    with pytest.warns(dcl.HostWarning, match="^row 'mixture-010', column"):
        assert [cell["row"] for cell in dcl.solve(frame, **problem).suspect] == ["mixture-010"]
    frame.loc["mixture-020", "a"] = np.inf
    with pytest.raises(dcl.InputError, match="the DataFrame, row 'mixture-020', column \"a\""):
        dcl.solve(frame, **problem)


def test_no_row_is_taken_for_a_summary(frame, problem):
    frame.loc["Mean"] = frame.mean()
    assert dcl.solve(frame, **problem).data["rows"] == len(frame)


@pytest.mark.parametrize("dtype", ["float32", "Float64", "object"])
def test_numbers_arrive_exactly(frame, problem, dtype):
    frame, learner = frame.astype(dtype), Plane()
    dcl.solve(frame, **problem, learner=learner)
    seen = {tuple(row) for request in learner.requests for row in request.x}
    assert seen == {tuple(map(float, row)) for row in frame[["a", "b"]].to_numpy()}


@pytest.mark.parametrize(
    "headers", [[0, 1, 2], [("in", "a"), ("in", "b"), ("out", "")], [' a\n"1" ', "温度, 😀", "line"]]
)
def test_odd_headers_come_back_as_they_were_given(frame, headers):
    frame.columns = pd.Index(headers)
    *variables, outcome = headers
    name = {2: "`2`", ("out", ""): "out", "line": "line"}[outcome]
    result = dcl.solve(frame, variables=frame.columns[:2], learned=[outcome], maximize=name, max_iter=2)
    assert set(result.x) == set(variables)
    assert result.outcomes[outcome]["predicted"] == pytest.approx(
        np.dot([2, 1], [result.x[v] for v in variables]), 0.05
    )


@pytest.mark.parametrize(
    ("levels", "dtype"),
    [
        (["NA", "none", " two  words"], "str"),
        ([3, 10, 20], "category"),
        ([0.5, 1e-7, 2.0], "category"),
        ([False, True], bool),
    ],
)
def test_categories_come_back_as_the_frames_own_values(frame, levels, dtype):
    codes = np.arange(len(frame)) % len(levels)
    frame["kind"] = pd.Series([levels[code] for code in codes], index=frame.index, dtype=dtype)
    frame["y"] += 3 * codes
    problem = {"learned": "y", "maximize": "y", "max_iter": 2}
    best = dcl.solve(frame, variables=["a", "b", "kind"], **problem).x["kind"]
    assert (best, type(best)) == (levels[-1], type(levels[-1]))
    assert (
        dcl.solve(frame, variables=["a", "b", {"name": "kind", "values": levels[:-1]}], **problem).x["kind"]
        == levels[-2]
    )
    assert (
        dcl.solve(frame, variables=["a", "b"], context={"name": "kind", "value": levels[0]}, **problem).objective < 3.1
    )


def test_numbers_with_a_slip_are_not_categories(frame, problem):
    frame["a"] = frame["a"].astype(object)
    frame.iloc[5, 0] = "about 3"
    with pytest.raises(dcl.InputError, match="is text; make the column numeric"):
        dcl.solve(frame, **problem)


def test_booleans_are_passes_and_fails(frame, problem):
    frame["y"] = (frame["y"] > 1.5).astype("boolean")
    frame.iloc[0, 2] = pd.NA
    with pytest.warns(dcl.HostWarning, match="mixture-060"):
        result = dcl.solve(frame, **problem | {"constraints": ["y >= 0.6"]})
    assert result.problem["outcomes"][0]["binary"]
    assert result.data["rows"] == len(frame) - 1


def test_the_levels_of_the_index_are_columns_too(frame, problem):
    frame["when"], frame["notes"] = pd.Timestamp("2020-01-01"), [[i] for i in range(len(frame))]
    indexed = frame.set_index(["a", np.arange(len(frame)) // 2]).rename_axis(["a", "batch"])
    result = dcl.solve(indexed, **problem, group="batch")
    assert result.x == dcl.solve(indexed.reset_index(), **problem, group="batch").x
    assert indexed.loc[result.best_row["row"], "y"] == result.best_row["outcomes"]["y"]


def test_a_repeated_header_is_refused_only_if_it_is_used(frame, problem):
    words = pd.DataFrame("word", index=frame.index, columns=["note", "note"])
    assert dcl.solve(pd.concat([frame, words], axis=1), **problem).answered
    with pytest.raises(dcl.InputError, match='both named "note"'):
        dcl.solve(pd.concat([frame, words], axis=1), **problem | {"variables": ["a", "b", "note"]})


def test_a_frame_of_coefficients(frame, problem):
    prices = pd.DataFrame({"price": [1.234, 1 / 3]}, index=["a", "b"])
    result = dcl.solve(frame, **problem | {"minimize": 'dot(cost["price"])'}, tables={"cost": prices})
    assert result.objective == pytest.approx(1.234 * result.x["a"] + result.x["b"] / 3, rel=1e-14)
