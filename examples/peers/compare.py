"""Measures DCL beside its Python peers, in one run, and prints Markdown tables.

`make bench-peers` builds what this needs and runs every part; `PEERS="loop scale"` picks some.
"""

import argparse
from collections.abc import Callable
from pathlib import Path

import accuracy
import scale
import speed
from product import Product

PARTS: dict[str, Callable[[Product, argparse.Namespace], None]] = {
    "accuracy": lambda dcl, args: accuracy.compare(dcl, args.seeds),
    "loop": lambda dcl, args: speed.compare_loop(dcl, args.seeds),
    "forest": lambda dcl, args: speed.compare_forest(dcl, args.seeds, args.trees, args.time_limit),
    "scale": lambda dcl, args: scale.compare_sizes(dcl, args.seeds, args.rows),
    "cores": lambda dcl, args: scale.compare_cores(dcl, args.seeds),
}


def main() -> None:
    """Run the parts named on the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--host", type=Path, required=True, help="the dcl-host to measure")
    parser.add_argument("--bridge", type=Path, required=True, help="the program in bridge/")
    parser.add_argument("--seeds", type=int, default=5, help="runs behind each figure")
    parser.add_argument("--trees", type=int, default=100, help="trees in the global forest")
    parser.add_argument("--time-limit", type=float, default=300, help="seconds allowed to SCIP")
    parser.add_argument("--rows", type=int, default=1_000_000, help="rows of the longest table")
    args = parser.parse_args()
    if unknown := [part for part in args.parts if part not in PARTS]:
        parser.error(f"there is no part {unknown[0]!r}; choose from {', '.join(PARTS)}")
    if min(args.seeds, args.trees, args.rows // 100) < 1:
        parser.error("give at least 1 seed, 1 tree and 100 rows")
    product = Product(args.host.resolve(), args.bridge.resolve())
    for part in args.parts or PARTS:
        PARTS[part](product, args)


if __name__ == "__main__":
    main()
