"""Measures DCL beside its Python peers and its own release, in one run, and prints Markdown tables.

`make bench-peers` builds what this needs and runs every part; `PEERS="loop release"` picks some.
"""

import argparse
import os
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import accuracy
import cores
import release
import speed
import workloads
from product import Product

PARTS: dict[str, Callable[[Product, argparse.Namespace], None]] = {
    "accuracy": lambda dcl, args: accuracy.compare(dcl, args.seeds),
    "loop": lambda dcl, args: speed.compare_loop(dcl, args.seeds),
    "forest": lambda dcl, args: speed.compare_forest(dcl, args.seeds, args.trees, args.time_limit),
    "release": lambda dcl, args: release.compare(
        replace(dcl, host=args.released.resolve()), dcl, args.picked or args.workloads, args.seeds, args.release_limit
    ),
    "cores": lambda dcl, args: cores.compare_cores(dcl, args.seeds),
    "results": lambda dcl, args: cores.compare_results(dcl, args.picked or workloads.pick(args.workloads, ["default"])),
}


def parser() -> argparse.ArgumentParser:
    """Return the options."""
    options = argparse.ArgumentParser(description=__doc__)
    add = options.add_argument
    add("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    add("--host", type=Path, required=True, help="the dcl-host to measure")
    add("--released", type=Path, required=True, help="the dcl-host of the release")
    add("--bridge", type=Path, required=True, help="the program in bridge/")
    add("--seeds", type=int, default=5, help="runs behind each figure")
    add("--trees", type=int, default=100, help="trees in the global forest")
    add("--time-limit", type=float, default=300, help="seconds allowed to SCIP")
    add("--only", default="", help="runs or groups of runs for release and results, as in default,levels-100")
    add("--problems", type=Path, help="a folder of problem files; by default `problems` beside DCL_DATA_DIR")
    add("--release-limit", type=float, default=30, help="seconds allowed to the release on 1,000 levels")
    return options


def main() -> None:
    """Run the parts named on the command line."""
    options = parser()
    args = options.parse_intermixed_args()
    if unknown := [part for part in args.parts if part not in PARTS]:
        options.error(f"there is no part {unknown[0]!r}; choose from {', '.join(PARTS)}")
    if min(args.seeds, args.trees) < 1 or args.release_limit <= 0:
        options.error("give at least 1 seed and 1 tree, and a limit above 0")
    if args.problems and not any(args.problems.glob("*.yaml")):
        options.error(f"{args.problems} holds no problem file, *.yaml; leave --problems out for the built-in examples")
    if not args.problems and (data := os.environ.get("DCL_DATA_DIR")):
        args.problems = Path(data).resolve().parent / "problems"
    product = Product(args.host.resolve(), args.bridge.resolve())
    with tempfile.TemporaryDirectory() as scratch:
        args.workloads = workloads.workloads(product, args.problems, Path(scratch))
        try:
            args.picked = workloads.pick(args.workloads, args.only.replace(",", " ").split())
        except ValueError as error:
            options.error(str(error))
        for part in args.parts or PARTS:
            PARTS[part](product, args)


if __name__ == "__main__":
    main()
