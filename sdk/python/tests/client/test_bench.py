import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from own import Broken, Plane

import dcl_sdk as dcl
from dcl_sdk._client._fingerprint import fingerprint

pytestmark = pytest.mark.usefixtures("tidy")


def test_own_and_stock_learners_on_hidden_rows(frame, problem):
    first, second = Plane(), Plane()
    table = dcl.bench(frame, **problem, learners=[first, "cart", second], hide=10, seeds=2, name="square")
    assert isinstance(table, pd.DataFrame)
    assert list(table["problem"] + " " + table["arm"]) == ["square plane", "square cart", "square plane-2"]
    assert len(first.requests) == len(second.requests) > 0
    errors = table.set_index("arm")["hidden_error"]
    assert errors["plane"] == errors["plane-2"] < errors["cart"] / 3
    assert len(table.runs) == 6
    assert table.runs["iterations"].max() <= 4 * problem["max_iter"]
    assert [x["a"] + x["b"] for x in table.runs["x"]] == pytest.approx(list(table.runs["objective"]))
    for shown in (repr(table), table._repr_html_()):
        assert "plane-2" in shown
        assert "_low" not in shown
    assert repr(table).startswith(table.headline)


def test_a_suite_file_gives_the_command_lines_runs(host, tmp_path):
    suite = tmp_path / "suite.yaml"
    suite.write_text("problems: ['ellipse:rows=40']\nlearners: [cart]\nseeds: 2\n")
    subprocess.run([host, "bench", suite, "--out", tmp_path / "out"], check=True, capture_output=True)
    expected = [float(cell) for cell in pd.read_csv(tmp_path / "out" / "runs.csv", dtype=str)["objective"]]
    assert list(dcl.bench(suite).runs["objective"]) == expected
    assert list(dcl.bench(suite, seeds=[2]).runs["objective"]) == expected[1:]
    assert list(dcl.bench("ellipse:rows=40", learners="cart", seeds=2).runs["objective"]) == expected
    assert len(dcl.bench(suite, shard="1/2", out=tmp_path / "half")) == 0


def test_several_problems_and_spelled_out_arms(frame, problem, tmp_path):
    del problem["max_iter"]
    (tmp_path / "mix.yaml").write_text("{data: rows.csv, variables: [a, b], learned: y, maximize: y}")
    frame.to_csv(tmp_path / "rows.csv")
    problems = [
        {**problem, "data": frame, "truth": {"y": "2*a + b"}},
        {**problem, "truth": {"table": frame, "sample": 30}},
        tmp_path / "mix.yaml",
    ]
    arms = [{"name": "mine", "learner": Plane(), "max_iter": 1, "option": {"learner.shift": 0.01}}]
    with pytest.warns(dcl.HostWarning, match="the DataFrame of truth has 60"):
        runs = dcl.bench(problems, arms=arms, seeds=2, starts=1).runs
    assert list(runs["problem"].unique()) == ["problem", "problem 2", "mix"]
    assert set(runs["arm"]) == {"mine"}
    assert set(runs["iterations"]) == {1}
    assert runs["holds"][:2].all()
    assert runs["data"][2] != runs["data"][3]  # Each seed draws its own sample.
    assert list(dcl.bench(tmp_path / "mix.yaml", learners="cart", seeds=1)["problem"]) == ["mix"]


def test_a_failed_run_is_a_row_and_a_warning(frame, problem):
    with pytest.warns(dcl.HostWarning, match="(?s)look_up_licence.*no licence") as caught:
        table = dcl.bench(frame, **problem, learners=[Broken(), "cart"], seeds=2)
    assert len(caught) == 1
    assert list(table["failed"]) == [2, 0]
    assert "no licence" in table.runs["error"][0]


@pytest.mark.parametrize("of_outcome", [False, True])
def test_a_folder_is_resumed_unless_a_component_has_changed(frame, problem, tmp_path, of_outcome):
    def compare(learner):
        role = {"learned": [{"name": "y", "learner": learner}]} if of_outcome else {"learners": [learner]}
        return dcl.bench(frame, **problem | role, seeds=1, out=tmp_path)

    used, idle = Counter(), Counter()
    for learner in (used, used, idle):
        assert list(compare(learner).runs["verdict"]) == ["supported"]
    assert used.fits > 0 == idle.fits
    idle.stiffness = 2
    with pytest.raises(dcl.InputError, match="has changed"):
        compare(idle)


class Counter(dcl.Learner):
    fits = 0

    def fit(self, request):
        self.fits += 1
        return Plane().fit(replace(request, options={"shift": 0}))


SCRIPT = """
import dcl_sdk as dcl
from dcl_sdk._client._fingerprint import fingerprint
WIDTH = 2
def kernel(d): return d / WIDTH
class Mine(dcl.Learner):
    def __init__(self): self.shape, self.tags = lambda v: v + 1, {"p", "q", "r"}
    def fit(self, request): return [kernel(d) * 3 for d in request.x]
print(fingerprint(Mine()))
"""


def test_a_fingerprint_follows_the_code_of_a_script():
    def of(script):
        return subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout

    edits = [("WIDTH = 2", "WIDTH = 4"), ("d / WIDTH", "d * WIDTH"), ("v + 1", "v - 1"), ("* 3", "* 5")]
    original = of(SCRIPT)
    assert of("\n\n" + SCRIPT) == original
    assert all(of(SCRIPT.replace(*edit)) != original for edit in edits)


def test_a_fingerprint_follows_arrays():
    first, second = Plane(), Plane()
    first.weights, second.weights = np.zeros(5000), np.zeros(5000)
    assert fingerprint(first) == fingerprint(second)
    second.weights[2500] = 1
    assert fingerprint(first) != fingerprint(second)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"seedz": 2}, "did you mean 'seeds'"),
        ({"seeds": 0}, "^seeds: seeds is 0"),
        ({"arms": [Plane()]}, "must be a dict of settings"),
        ({"minimize": "c"}, r"^problems\[0\]: minimize: "),
        ({"executor": "slurm"}, "give out"),
        ({"executor": "slurm", "out": "unused"}, "nodes cannot see"),
    ],
)
def test_bad_input(frame, problem, keywords, message):
    with pytest.raises(dcl.InputError, match=message):
        dcl.bench(frame, **problem | keywords)
