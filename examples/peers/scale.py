"""Measures how DCL's time and memory grow with rows and inputs, and how it gains from cores."""

import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean, median

import numpy as np
from product import Product, print_head, print_row

# This runs a command, and writes to a file the peak memory of the largest process under it.
# It is a fresh interpreter, because a child's peak starts at the size of its parent.
PEAK_MEMORY = """
import pathlib, resource, subprocess, sys
code = subprocess.call(sys.argv[2:])
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
pathlib.Path(sys.argv[1]).write_text(str(peak * (1 if sys.platform == "darwin" else 1024)))
sys.exit(code)
"""


def write_problem(folder: Path, rows: int, inputs: int) -> Path:
    """Write a linear cost under a noisy, concave outcome on the unit cube; return the file."""
    rng = np.random.default_rng(1)
    x = rng.random((rows, inputs))
    y = 1 - ((x - 0.6) ** 2) @ np.linspace(0.5, 1.5, inputs) / inputs + rng.normal(0, 0.002, rows)
    names = [f"x{j}" for j in range(inputs)]
    table = folder / f"{rows}x{inputs}.csv"
    header = ",".join([*names, "y"])
    np.savetxt(table, np.column_stack([x, y]), "%.6f", ",", header=header, comments="")
    problem = {
        "data": table.name,
        "variables": names,
        "learned": ["y"],
        "minimize": " + ".join(names),
        "constraints": ["y >= 0.9"],
    }
    path = table.with_suffix(".json")
    path.write_text(json.dumps(problem))
    return path


def compare_sizes(product: Product, seeds: int, rows: int) -> None:
    """Print default runs on a table, on one ten times as long, and on one of 100 inputs."""
    print_head(
        f"Default runs on generated tables, median of {seeds} seeds",
        ["Rows", "Inputs", "Total (s)", "Loading (s)", "Iteration (s)", "Peak (MB)", "Supported"],
    )
    figures = []
    with tempfile.TemporaryDirectory() as name:
        peak = Path(name, "peak")
        through = [sys.executable, "-S", "-c", PEAK_MEMORY, str(peak)]
        for size in ((rows // 10, 10), (rows, 10), (5000, 100)):
            path = write_problem(Path(name), *size)
            runs, peaks, supported = [], [], 0
            for seed in range(1, seeds + 1):
                result = product.solve(str(path), f"--seed={seed}", through=through)
                total, setup = result["seconds"]["total"], result["seconds"]["setup"]
                runs.append((total, setup, (total - setup) / len(result["iterations"])))
                peaks.append(int(peak.read_text()) / 1e6)
                supported += result["solution"]["verdict"] == "supported"
            figures.append([median(column) for column in zip(*runs, strict=True)])
            times = [f"{seconds:.3f}" for seconds in figures[-1]]
            print_row(*size, *times, f"{max(peaks):.0f}", f"{supported} of {seeds}")
    total, _, iteration = np.divide(figures[1], figures[0])
    print(
        f"\nTen times the rows take {total:.1f} times as long (target: at most 12, under 600 MB),"
        f" and an iteration {iteration:.2f} times as long."
    )


def time_bench(product: Product, suite: Path, cores: str) -> float:
    """Return the seconds that a comparison takes on the listed cores."""
    with tempfile.TemporaryDirectory() as out:
        command = ["taskset", "--cpu-list", cores, str(product.host), "bench", str(suite), f"--out={out}"]
        start = time.perf_counter()
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            raise RuntimeError(f"dcl-host bench failed:\n{done.stderr}")
        return time.perf_counter() - start


def compare_cores(product: Product, seeds: int) -> None:
    """Print the time of one comparison when it may use one core, and when it may use two."""
    cores = sorted(os.sched_getaffinity(0)) if sys.platform == "linux" else []
    if len(cores) < 2:
        print("\nThe comparison of cores was skipped: it needs Linux and two cores.")
        return
    suite = {
        "problems": ["ellipse", "welded-beam", "peaks"],
        "learners": ["cart", "gp"],
        "regions": ["hull", "mahalanobis"],
        "seeds": seeds,
    }
    one, other = map(str, cores[:2])
    # Cores that share hardware slow each other, so two separate copies show what the machine gives.
    layouts = [[one], [f"{one},{other}"], [one, other]]
    print_head("`dcl-host bench`", ["One core (s)", "Two cores (s)", "Speed-up", "Target", "Two separate copies"])
    seconds = [0.0] * len(layouts)
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor() as pool:
        path = Path(name, "suite.json")
        path.write_text(json.dumps(suite))
        for turn in (0, 1, 2, 2, 1, 0):  # This order cancels a drift in the machine's speed.
            seconds[turn] += mean(pool.map(partial(time_bench, product, path), layouts[turn])) / 2
    alone, shared, copies = seconds
    print_row(f"{alone:.2f}", f"{shared:.2f}", f"{alone / shared:.2f}", 1.8, f"{2 * alone / copies:.2f}")
