import _thread
import json
import os
import signal
import subprocess
import sys
import threading
import time
import traceback
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import numpy as np
import psutil
import pytest
from own import Broken, Plane
from scipy import optimize, sparse
from sklearn.linear_model import LinearRegression
from sklearn.tree import DecisionTreeRegressor

import dcl_sdk as dcl
from dcl_sdk._client._attached import Attached
from dcl_sdk._pb import plugin_pb2

pytestmark = pytest.mark.usefixtures("tidy")


class Corner(dcl.Region):
    name = "hull"

    def build(self, request):
        return [dcl.Box(np.full(2, 0.3), request.x.max(axis=0))]


class Linear(dcl.Solver):
    name = "highs"
    calls = 0

    def solve(self, request):
        self.calls, p = self.calls + 1, request.program
        matrix = sparse.csr_array((p.rows.values, p.rows.columns, p.rows.starts), (len(p.rows), len(p.columns)))
        rows = optimize.LinearConstraint(matrix, p.rows.lower, p.rows.upper)
        found = optimize.milp(p.cost, constraints=rows, bounds=optimize.Bounds(p.columns.lower, p.columns.upper))
        return dcl.Solution("optimal", found.x, p.offset + found.fun)


def test_every_role_takes_an_object_even_under_a_stock_name(frame, problem):
    learner, auditor, solver = Plane("gp"), Plane("gp"), Linear()
    roles = {"learner": learner, "auditor": auditor, "region": Corner(), "solver": solver}
    result = dcl.solve(frame, **problem, **roles, option={"learner.shift": -0.1})
    assert [result.components[role]["name"] for role in roles] == ["gp-2", "gp-3", "hull-2", "highs-2"]
    assert {request.options["shift"] for request in learner.requests} == {-0.1}
    assert {request.options["shift"] for request in auditor.requests} == {0}
    assert solver.calls > 0
    assert list(result.iterations["b"]) == pytest.approx([0.3] * len(result.iterations))
    assert learner.threads == {threading.current_thread()}


def test_a_stock_name_still_means_the_stock_component(frame, problem):
    result = dcl.solve(frame, **problem, learner=Plane("gp"))
    assert "kernel" in result.components["auditor"]["options"]


def test_an_estimator_is_refitted_and_a_pretrained_model_is_not(frame, problem):
    model = LinearRegression().fit(frame[["b", "a"]], frame["y"] + 0.05)
    for learner, offset in ((model, 0), (dcl.Pretrained(model), 0.05)):
        table = dcl.solve(frame, **problem, learner=learner).iterations
        errors = table["models.y.predicted"] - 2 * table["a"] - table["b"]
        assert list(errors) == pytest.approx([offset] * len(table), abs=0.01)


def test_a_model_that_does_not_fit_the_problem_is_bad_input(frame, problem):
    model = LinearRegression().fit(frame[["a"]], frame["y"])
    with pytest.raises(dcl.InputError, match="the model does not read"):
        dcl.solve(frame, **problem, learner=dcl.Pretrained(model))


def test_each_outcome_can_have_its_own_object(frame, problem):
    frame["z"], plane = frame["a"] * frame["b"], Plane()
    learned = [
        {"name": "y", "learner": plane, "options": {"shift": 0.01}},
        {"name": "z", "learner": DecisionTreeRegressor()},
    ]
    result = dcl.solve(frame, **problem | {"learned": learned, "constraints": ["y >= 1", "z <= 0.5"]})
    assert {(request.outcome.name, request.options["shift"]) for request in plane.requests} == {("y", 0.01)}
    assert "decision-tree-regressor" in [component["name"] for component in result.components.values()]


def test_a_components_warning_is_shown_once_in_each_call(frame, problem):
    class Grumbler(Plane):
        def fit(self, request):
            warnings.warn("it did not converge", stacklevel=1)
            return super().fit(request)

    learner, show = Grumbler(), warnings.showwarning
    with pytest.warns(UserWarning, match="did not converge") as caught:
        results = [dcl.solve(frame, **problem, learner=learner) for _ in range(2)]
    assert len(learner.requests) > len(caught) == len(results)
    assert warnings.showwarning is show


def test_an_exception_comes_with_its_traceback(frame, problem):
    with pytest.raises(
        dcl.RunError, match=r"learner broken of the calling program .* KeyError: 'no licence'"
    ) as caught:
        dcl.solve(frame, **problem, learner=Broken())
    cause = caught.value.__cause__
    assert isinstance(cause, KeyError)
    assert [step.name for step in traceback.extract_tb(cause.__traceback__)] == ["fit", "look_up_licence"]
    assert caught.value.result.stop == "fault"


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"learner": Plane}, r"write Plane\(\)"),
        ({"learner": Corner()}, "Corner is a region; give a learner"),
        ({"region": object()}, "give a name or a dcl_sdk.Region"),
        ({"learner": lambda x: x}, "an estimator with fit and predict"),
    ],
)
def test_a_wrong_object(frame, problem, keywords, message):
    with pytest.raises(dcl.InputError, match=message):
        dcl.solve(frame, **problem, **keywords)


class Stuck(dcl.Learner):
    """Does something once, and then waits to be cancelled."""

    def __init__(self, act, concurrent=False):
        self.acts, self.concurrent = [act], concurrent

    def fit(self, request):
        with _ONCE:
            if self.acts:
                self.acts.pop()()
        while not request.cancelled():
            time.sleep(0.01)
        return []


_ONCE = threading.Lock()


@pytest.mark.parametrize("concurrent", [False, True])
def test_an_interrupt_stops_the_run_and_saves_it(frame, problem, tmp_path, concurrent):
    with pytest.raises(KeyboardInterrupt):
        dcl.solve(frame, **problem, learner=Stuck(_thread.interrupt_main, concurrent), out=tmp_path)
    assert json.loads((tmp_path / "result.json").read_text())["stop"] == "interrupted"


def test_a_call_that_takes_too_long_is_cancelled(frame, problem):
    with pytest.raises(dcl.RunError, match="no reply within 50ms"):
        dcl.solve(frame, **problem, learner=Stuck(lambda: None), call_timeout=0.05, in_process=True)


def test_the_death_of_the_host_is_an_error(frame, problem):
    others = set(psutil.Process().children())
    with pytest.raises(dcl.RunError, match="died with status -9"):
        dcl.solve(frame, **problem, learner=Stuck(lambda: (set(psutil.Process().children()) - others).pop().kill()))


VICTIM = """
import os, time
import dcl_sdk as dcl

class Slow(dcl.Learner):
    def fit(self, request):
        heir = os.fork() if {forks} else -1
        if heir:
            print(heir, flush=True)
        time.sleep(600)

dcl.solve(example="ellipse:rows=60", learner=Slow())
"""


@pytest.mark.parametrize(("how", "forks"), [(signal.SIGKILL, False), (signal.SIGKILL, True), (signal.SIGINT, False)])
def test_the_end_of_python_leaves_nothing(scratch, how, forks):
    command = [sys.executable, "-c", VICTIM.format(forks=forks)]
    # gRPC would hold a fork back until its calls had ended.
    environment = os.environ | {"GRPC_ENABLE_FORK_SUPPORT": "0"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) as python:
        heir = int(python.stdout.readline())
        try:
            started = [child for child in psutil.Process(python.pid).children(recursive=True) if child.pid != heir]
            assert len(started) == 2  # The host, and its stock plugin.
            assert [path.name[:8] for path in scratch.iterdir()] == ["dcl-call"]  # The socket is gone already.
            python.send_signal(how)
            python.wait()
            for _ in range(3000):
                if not (started := list(filter(_runs, started))):
                    break
                time.sleep(0.01)
            assert started == []
        finally:
            python.kill()
            if forks:
                os.kill(heir, signal.SIGKILL)


def _runs(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_threads_can_share_a_component_that_takes_turns(frame, problem):
    class Alone(Plane):
        busy = threading.Lock()

        def fit(self, request):
            assert self.busy.acquire(blocking=False)
            time.sleep(0.002)
            self.busy.release()
            return super().fit(request)

    learner = Alone()

    def run(level):
        return dcl.solve(frame, **problem | {"constraints": [f"y >= {level}"]}, learner=learner).x

    with ThreadPoolExecutor() as pool:
        together = list(pool.map(run, [1, 1.5, 2]))
    assert together == list(map(run, [1, 1.5, 2]))


def test_only_the_host_is_answered(scratch):
    attached = Attached([])
    attached.name(Plane(), "learner")
    server = attached.server("secret", lambda work: work())
    try:
        with grpc.insecure_channel("unix:" + server.start(str(scratch))["address"]) as channel:
            describe = channel.unary_unary("/dcl.v1.PluginService/Describe")
            assert b"plane" in describe(b"", metadata=[("dcl-token", "secret")])
            with pytest.raises(grpc.RpcError, match="PERMISSION_DENIED"):
                describe(b"")
    finally:
        server.stop()
        Path(scratch, "plugin").unlink(missing_ok=True)


@pytest.mark.parametrize(("error", "code"), [(dcl.InputError, "INVALID_ARGUMENT"), (ValueError, "UNKNOWN")])
def test_the_status_tells_the_users_mistake_from_a_fault(scratch, error, code):
    class Refusing(dcl.Learner):
        def fit(self, request):
            raise error("the model is empty")

    attached = Attached([])
    request = plugin_pb2.FitRequest(name=attached.name(Refusing(), "learner")).SerializeToString()
    server = attached.server("", lambda work: work())
    try:
        with grpc.insecure_channel("unix:" + server.start(str(scratch))["address"]) as channel:
            replies = channel.stream_stream("/dcl.v1.PluginService/Fit")(iter([request]))
            with pytest.raises(grpc.RpcError, match=f"(?s){code}.*the model is empty"):
                next(replies)
    finally:
        server.stop()
        Path(scratch, "plugin").unlink(missing_ok=True)
