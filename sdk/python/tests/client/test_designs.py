import numpy as np
import pandas as pd
import pytest

import dcl_sdk as dcl

pytestmark = pytest.mark.usefixtures("tidy")

PROBLEM = {"variables": ["a", "b"], "learned": ["y"], "minimize": "a + b", "constraints": ["y >= 1", "b <= 0.8"]}


def test_evaluate_keeps_the_index_and_the_columns_of_the_points(frame):
    points = pd.DataFrame(
        {"note": list("vwxyz"), "a": [0.6, 0.2, 0.5, 1.5, np.nan], "b": [0.5, 0.3, 0.85, 0.5, 0.5]},
        index=[9, 7, 7, 5, 3],
    )
    judged = dcl.evaluate(frame, points, **PROBLEM)
    assert judged[points.columns].equals(points)
    assert judged.verdict.tolist() == ["supported", "violated", "violated", "uncertain", "uncertain"]
    assert judged.inside.tolist() == [True, True, True, False, False]
    assert judged.broken.tolist() == [[], [], ["b <= 0.8"], [], []]
    assert judged.y_predicted.iloc[:3].tolist() == pytest.approx([1.7, 0.7, 1.85], abs=0.02)
    assert np.isnan(judged.objective.iloc[4])


def test_points_may_be_a_dict_or_a_file(frame, tmp_path):
    (tmp_path / "points.csv").write_text("name;a;b\nmine;0,6;0,5\n")
    from_file = dcl.evaluate(frame, tmp_path / "points.csv", **PROBLEM)
    from_dict = dcl.evaluate(frame, {"name": "mine", "a": 0.6, "b": 0.5}, **PROBLEM)
    assert from_file.to_dict() == from_dict.to_dict()
    specimen = dcl.evaluate(frame, points=[{"a": 0.6, "b": 0.5}], **PROBLEM, assure="specimen")
    assert specimen.y_lower[0] < from_dict.y_lower[0] - 0.005


def test_errors_name_the_points_and_their_labels(frame):
    with pytest.raises(dcl.InputError, match='no column "b" in the points'):
        dcl.evaluate(frame, {"a": 0.5}, **PROBLEM)
    with pytest.raises(dcl.InputError, match="the points, row 'second', column \"b\": the value is infinite"):
        dcl.evaluate(frame, pd.DataFrame({"a": 0.5, "b": [0.5, np.inf]}, index=["first", "second"]), **PROBLEM)
    with pytest.raises(dcl.InputError, match="must name their variables"):
        dcl.evaluate(frame, [[0.5, 0.5]], **PROBLEM)


def test_suggestions_can_be_filled_in_and_added_to_the_frame(frame):
    table = frame.rename(columns={"a": "A (g)"}).assign(site=pd.Categorical([1, 2] * 30))
    problem = PROBLEM | {
        "variables": [{"name": "a", "column": "A (g)"}, "b"],
        "context": [{"name": "site", "value": 2}],
    }
    batch = dcl.suggest(table, **problem, count=3)
    assert batch.y.isna().all()
    assert batch.site.tolist() == [2, 2, 2]
    assert batch.probability.between(0, 1).all()
    batch["y"] = 2 * batch["A (g)"] + batch.b
    assert batch.y.tolist() == pytest.approx([1, 1, 1], abs=0.05)
    assert dcl.solve(pd.concat([table, batch[table.columns]]), **problem).data["rows"] == 63
