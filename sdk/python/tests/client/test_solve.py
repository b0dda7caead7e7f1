import json
import pickle
import subprocess
import sys
from datetime import timedelta

import numpy as np
import pytest
from own import Plane

import dcl_sdk as dcl

pytestmark = pytest.mark.usefixtures("tidy")

PROBLEM = """\
# A comment, so that the lines below have numbers of their own.
data: rows.csv
variables:
  - a
  - {name: b, max: 0.9}
learned: [y]
minimize: a + b
constraints:
  - y >= 1
"""


@pytest.fixture
def file(frame, tmp_path):
    frame.to_csv(tmp_path / "rows.csv")
    (tmp_path / "mix.yaml").write_text(PROBLEM)
    return tmp_path / "mix.yaml"


def test_a_frame_a_table_and_a_problem_file_give_the_command_lines_answer(host, frame, problem, file):
    printed = subprocess.run([host, file, "--json", "--max-iter=3"], capture_output=True, check=True).stdout
    expected = json.loads(printed)
    problem["variables"] = ["a", {"name": "b", "max": 0.9}]
    results = [
        dcl.solve(frame, **problem),
        dcl.solve(file.with_name("rows.csv"), **problem),
        dcl.solve(file, max_iter=3),
        dcl.solve(str(file), data=frame, max_iter=np.int64(3)),
    ]
    for result in results:
        assert result.data == expected["data"]  # The checksum covers every bit.
        assert result.x == expected["solution"]["x"]
        assert (result.objective, result.verdict) == (expected["solution"]["objective"], "supported")
    assert results[0].objective == pytest.approx(0.5, abs=0.05)


def test_keywords_replace_the_keys_of_a_problem_file(file):
    result = dcl.solve(file, maximize="b", constraints="y <= 1.5", max_iter=3)
    assert result.x["b"] == pytest.approx(0.9)
    assert result.problem["constraints"] == ["y <= 1.5"]


def test_an_error_names_the_line_of_the_file_or_the_keyword(file):
    with pytest.raises(dcl.InputError, match=r"^constraints\[1\]: .*\"z\""):
        dcl.solve(file, constraints=["y >= 1", "z >= 2"])
    file.write_text(PROBLEM.replace("y >= 1", "z >= 1"))
    with pytest.raises(dcl.InputError, match=r"mix.yaml:9: .*\"z\""):
        dcl.solve(file, minimize="a")


def test_flags_take_pythons_values(frame, problem):
    flags = {"time_limit": timedelta(minutes=2), "starts": 2.0, "trust_cells": np.True_, "seed": None}
    result = dcl.solve(frame, **problem, **flags, region="lpball", option={"region.p": np.inf})
    assert [result.settings[key] for key in flags] == [120, 2, True, 1]
    assert result.components["region"]["options"]["p"] == "inf"
    assert dcl.solve(frame, **problem, global_=True).stop == "global-solved"


def test_the_environment_cannot_replace_the_table(frame, problem, file, monkeypatch):
    monkeypatch.setenv("DCL_DATA", "elsewhere.csv")
    assert dcl.solve(frame, **problem).answered
    assert dcl.solve(file.with_name("rows.csv"), **problem).answered


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"max_itr": 3}, "no keyword 'max_itr'; did you mean 'max_iter'"),
        ({"contraints": []}, "no keyword 'contraints'; did you mean 'constraints'"),
        ({"json": True}, "no keyword 'json'; the keywords are .*variables.*max_iter"),
        ({"max_iter": 2.5}, "max-iter"),
        ({"variables": ["a", "c"]}, r'^variables\[1\]: no column "c" in the DataFrame'),
        ({"learned": None}, "^learned is missing"),
        ({"minimize": len}, "minimize cannot hold a value of type builtin_function"),
        ({"learner": "carts"}, 'did you mean "cart"'),
        ({"learner": ["cart", "gp"]}, "learner takes one value"),
        ({"data": "other.csv"}, "the table already"),
    ],
)
def test_bad_input(frame, problem, keywords, message):
    with pytest.raises(dcl.InputError, match=message):
        dcl.solve(frame, **problem | keywords)


def test_an_array_is_no_table(frame, problem):
    with pytest.raises(dcl.InputError, match="give a pandas DataFrame"):
        dcl.solve(frame.to_numpy(), **problem)


def test_a_built_in_problem_and_its_progress(capsys):
    assert dcl.solve(example="ellipse:rows=60", max_iter=1).problem["name"].startswith("ellipse")
    assert capsys.readouterr().err == ""
    dcl.solve(example="ellipse:rows=60", max_iter=1, quiet=False)
    assert "objective" in capsys.readouterr().err
    with pytest.raises(dcl.InputError, match="did you mean 'learner'"):
        dcl.solve(example="ellipse", lerner="cart")


def test_no_answer_is_a_result(frame, problem):
    result = dcl.solve(frame, **problem | {"constraints": ["y >= 9"]})
    assert not result.answered
    assert result.verdict == "violated"
    assert f"row {frame.y.idxmax()!r}" in result.diagnosis[0]
    none = dcl.solve(frame, **problem | {"constraints": ["a + b >= 3"]})
    assert (none.x, none.objective, none.verdict, none.best_row) == (None, None, None, None)
    assert len(none.iterations) == 0
    assert "constraints[0]" in repr(none)
    assert "No answer" in none._repr_html_()


def test_a_result_shows_itself(frame, problem):
    frame = frame.rename(columns={"b": "<b>"})
    result = dcl.solve(frame, **problem | {"variables": ["a", "<b>"], "minimize": "a + `<b>`"})
    lines = repr(result).split("\n")
    assert "supported at 95% confidence" in lines[0]
    head = next(i for i, line in enumerate(lines) if line.startswith("  variable"))
    for row in (result.best_row, *result.nearest):  # Each label stands above the values of its row.
        assert lines[head + 1][lines[head].index(f"row {row['row']!r}") :].startswith(f"{row['x']['a']:.6g}")
    page = result._repr_html_()
    assert f"<td>{result.x['a']:.6g}</td>" in page
    assert "<b>" not in page
    assert "&lt;b&gt;" in page


def test_iterations_are_a_frame(frame, problem):
    frame = frame.rename(columns={"b": "step"})
    result = dcl.solve(frame, **problem | {"variables": ["a", "step"], "minimize": "a + step"})
    table, listed = result.iterations, result.json["iterations"]
    assert len(table) == len(listed) > 0
    assert list(table["step"]) == [i["step"] for i in listed]
    assert list(table["x.step"]) == [i["x"]["step"] for i in listed]
    assert list(table["outcomes.y.lower"]) == [i["outcomes"]["y"]["lower"] for i in listed]
    np.testing.assert_allclose(table["objective"], table["a"] + table["x.step"])


def test_a_saved_run_opens_with_the_command_line(host, frame, problem, file, tmp_path):
    result = pickle.loads(pickle.dumps(dcl.solve(frame, **problem)))
    with pytest.raises(dcl.InputError, match="give the report a folder"):
        result.report()
    folder = result.save(tmp_path / "runs" / "mix")
    assert json.loads((folder / "result.json").read_text()) == result.json
    predicted = subprocess.run([host, "predict", folder, tmp_path / "rows.csv"], capture_output=True, check=True)
    assert len(predicted.stdout.splitlines()) == len(frame) + 1
    assert "supported" in result.report(x="b", y="a").read_text()
    assert dcl.solve(frame, **problem, resume=folder).starts[0]["x"] == pytest.approx(result.x)

    (tmp_path / "result.json").write_text("mine")
    with pytest.raises(dcl.InputError, match="would be overwritten"):
        result.save(tmp_path)
    assert (tmp_path / "result.json").read_text() == "mine"


def test_a_run_that_keeps_no_models_asks_for_fewer_fits(frame, problem, tmp_path):
    keeping, quick = Plane(), Plane()
    kept, result = dcl.solve(frame, **problem, learner=keeping), dcl.solve(frame, **problem, learner=quick, out=False)
    assert result.x == kept.x
    assert len(quick.requests) < len(keeping.requests)
    with pytest.raises(dcl.InputError, match="were not kept"):
        result.save(tmp_path)


@pytest.mark.parametrize(("program", "message"), [("/no/such/file", "cannot start"), (sys.executable, "newer one")])
def test_a_wrong_host(frame, problem, monkeypatch, program, message):
    monkeypatch.setenv("DCL_HOST", program)
    with pytest.raises(dcl.RunError, match=message):
        dcl.solve(frame, **problem)


def test_importing_the_package_needs_no_large_library():
    script = "import sys; from dcl_sdk import *; print({'pandas', 'sklearn', 'scipy'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.strip() == b"set()"
