"""Runs DCL for the comparisons, and takes from it the problems that both sides solve."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from screens import Design, Screen

Floats = NDArray[np.float64]
Rows = NDArray[np.intp]

NO_SUPPORTED_ANSWER = 3

# This runs a command, and writes to a file its seconds and the peak memory of the largest process under it.
# It is a fresh interpreter, because a child's peak starts at the size of its parent.
MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
code = subprocess.call(sys.argv[2:])
seconds = time.perf_counter() - start
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
with open(sys.argv[1], "w") as figures:
    print(seconds, peak, file=figures)
sys.exit(code)
"""


@dataclass(frozen=True)
class Run:
    """What a command printed, the time of its whole process by the wall clock, and its peak memory."""

    output: Any
    seconds: float
    megabytes: float


@dataclass(frozen=True)
class Problem:
    """Minimise cost·x with lower ≤ a·x ≤ upper and a learned outcome of at least threshold."""

    x: Floats
    y: Floats
    cost: Floats
    a: Floats
    lower: Floats
    upper: Floats
    threshold: float


@dataclass(frozen=True)
class Product:
    """The paths of dcl-host and of the program in bridge/."""

    host: Path
    bridge: Path

    def problem(self, name: str) -> Problem:
        """Return a built-in problem."""
        reply = json.loads(subprocess.check_output([self.bridge, "problem", name]))
        known = [row for row in reply["rows"] if row["slope"][-1] == 0]
        (learned,) = (row for row in reply["rows"] if row["slope"][-1] != 0)
        return Problem(
            x=np.reshape(reply["x"], (len(reply["y"]), -1)).astype(float),
            y=np.array(reply["y"], dtype=float),
            cost=np.array(reply["cost"], dtype=float),
            a=np.array([row["slope"][:-1] for row in known], dtype=float),
            lower=np.array([-np.inf if row["lower"] is None else row["lower"] for row in known]),
            upper=np.array([np.inf if row["upper"] is None else row["upper"] for row in known]),
            threshold=learned["lower"] / learned["slope"][-1],
        )

    def predict(self, job: Mapping[str, object]) -> Floats:
        """Return a stock learner's predictions; bridge/main.go lists the keys of a job."""
        reply = subprocess.check_output([self.bridge, "fit", self.host], input=json.dumps(job).encode())
        return np.array(json.loads(reply), dtype=float)

    def screen(self, name: str, seed: int) -> Screen:
        """Return a task on real experiments, with the sample that `--example` draws for the seed."""
        reply = json.loads(subprocess.check_output([self.bridge, "screen", name], input=str(seed).encode()))
        rows = {key: [Design(**design) for design in reply[key]] for key in ("sample", "designs")}
        return Screen(**reply | rows)

    def run(self, *arguments: str, through: Sequence[str] = ()) -> Run:
        """Run the host, started through another command if one is given."""
        with tempfile.TemporaryDirectory() as folder:
            figures = Path(folder, "figures")
            command = [sys.executable, "-S", "-c", MEASURE, str(figures), *through, os.fspath(self.host)]
            done = subprocess.run([*command, *arguments, "--json", "--quiet"], capture_output=True, text=True)
            if done.returncode not in (0, NO_SUPPORTED_ANSWER):
                raise RuntimeError(f"{self.host} {' '.join(arguments)} failed:\n{done.stderr}")
            seconds, peak = map(float, figures.read_text().split())
        return Run(json.loads(done.stdout), seconds, peak / 1e6)

    def solve(self, *flags: str) -> Any:
        """Return the result of one run."""
        return self.run(*flags).output


def split(rows: int, rng: np.random.Generator) -> tuple[Rows, Rows]:
    """Return a random 70% of the row numbers for training, and the rest for testing."""
    order = rng.permutation(rows)
    cut = round(0.7 * rows)
    return order[:cut], order[cut:]


def print_row(*cells: object) -> None:
    """Print one row of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_head(title: str, columns: Iterable[str]) -> None:
    """Print the title and the head of a Markdown table."""
    names = list(columns)
    print(f"\n{title}\n")
    print_row(*names)
    print_row(*["---"] * len(names))
