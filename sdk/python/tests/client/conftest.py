import os
import signal
import subprocess
import tempfile
import threading
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[4]


@pytest.fixture(scope="session", autouse=True)
def host(root, tmp_path_factory):
    """The path of dcl-host, which is built unless DCL_HOST names it."""
    with pytest.MonkeyPatch.context() as patch:
        if not os.environ.get("DCL_HOST"):
            patch.setenv("DCL_HOST", str(tmp_path_factory.mktemp("host") / "dcl-host"))
            build = ["go", "build", "-trimpath", "-o", os.environ["DCL_HOST"], "./cmd/dcl-host"]
            subprocess.run(build, cwd=root, env=os.environ | {"CGO_ENABLED": "0"}, check=True)
        yield os.environ["DCL_HOST"]


@pytest.fixture(autouse=True)
def interruptible():
    """A shell starts a background job with SIGINT ignored, and a test that sends one would then wait for ever."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


@pytest.fixture(autouse=True)
def one_thread(monkeypatch):
    """On a busy machine, the threads of a child's linear algebra would mostly wait for each other."""
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        monkeypatch.setenv(variable, "1")


@pytest.fixture
def scratch(monkeypatch):
    """The host's temporary folder. Its path is short enough to hold sockets."""
    with tempfile.TemporaryDirectory() as folder:
        monkeypatch.setenv("TMPDIR", folder)
        yield Path(folder)


@pytest.fixture
def tidy(scratch):
    """Fail a test that leaves a process, a thread or a temporary file."""
    threads, children = set(threading.enumerate()), set(psutil.Process().children())
    yield
    assert set(threading.enumerate()) <= threads
    assert set(psutil.Process().children()) <= children
    assert list(scratch.iterdir()) == []


@pytest.fixture
def frame():
    """Rows of y = 2a + b on the unit square, with a little noise."""
    rng = np.random.default_rng(1)
    a, b = rng.random((2, 60))
    index = pd.Index([f"mixture-{i:03}" for i in range(60, 0, -1)], name="run")
    return pd.DataFrame({"a": a, "b": b, "y": 2 * a + b + rng.normal(0, 0.01, 60)}, index=index)


@pytest.fixture
def problem():
    """Its optimum is near a = 0.5, b = 0, with the objective 0.5."""
    return {"variables": ["a", "b"], "learned": ["y"], "minimize": "a + b", "constraints": ["y >= 1"], "max_iter": 3}
