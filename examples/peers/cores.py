"""Measures how DCL gains from cores, and checks that they change no result."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import mean

from product import Product, print_head, print_row
from workloads import Workload


def two_cores() -> list[str]:
    """Return two cores that this process may use, or none if it cannot choose."""
    cores = sorted(os.sched_getaffinity(0)) if sys.platform == "linux" else []
    if len(cores) < 2:
        print("\nA comparison of cores was skipped: it needs Linux and two cores.")
        return []
    return [str(core) for core in cores[:2]]


def compare_results(product: Product, workloads: Sequence[Workload]) -> None:
    """Print whether one seed gives one result on one core, on two, and with eight threads. Fail if not."""
    if not (cores := two_cores()):
        return
    one, two = (["taskset", "--cpu-list", listed] for listed in (cores[0], ",".join(cores)))
    print_head("Seed 1 beside the same run on one core", ["Run", "Two cores", "GOMAXPROCS=8"])
    differs = False
    for workload in workloads:
        for command in ([], ["suggest"]) if "real" in workload.groups else ([],):
            arguments = [*command, *workload.arguments(1), "--seed=1"]
            ways = (one, two, ["env", "GOMAXPROCS=8"])
            first, *others = outputs = [product.run(*arguments, through=way).output for way in ways]
            for output in [] if command else outputs:
                del output["seconds"]
            differs |= any(other != first for other in others)
            print_row(" ".join([*command, workload.name]), *("same" if o == first else "DIFFERS" for o in others))
    if differs:
        sys.exit("A seed gave different results on different numbers of cores.")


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
    if not (cores := two_cores()):
        return
    suite = {
        "problems": ["ellipse", "welded-beam", "peaks"],
        "learners": ["cart", "gp"],
        "regions": ["hull", "mahalanobis"],
        "seeds": seeds,
    }
    one, other = cores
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
