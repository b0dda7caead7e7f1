"""Sets a solve, and a solve with five suggestions, beside BayBE on real experiments, in time and in gap.

`make bench-baybe` runs this in an environment of its own. Both sides get the same samples, in turns. DCL's time is
that of its whole process. BayBE's is that of `Campaign.recommend`, which fits and chooses, in a process that has done
so before. It has its default Gaussian process and acquisition function, and the number of threads that suits it best.
Neither side is told the reagents' structures.
"""

import argparse
import tempfile
import time
import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import geometric_mean, mean

import pandas as pd
import torch
from baybe import Campaign, Settings
from baybe.acquisition import PosteriorMean
from baybe.parameters import CategoricalParameter, NumericalDiscreteParameter
from baybe.recommenders import BotorchRecommender
from baybe.searchspace import SearchSpace
from baybe.targets import NumericalTarget
from product import Product, print_head, print_row
from screens import TASKS, Point, Screen

SUGGESTIONS = 5
DEFAULT_THREADS = torch.get_num_threads()

# linear_operator still asks for this compiler, which torch has dropped. BayBE imports it at the first fit.
# It serves only for conjugate gradients, and tables of this size are factorised instead.
if not hasattr(torch.jit, "script"):
    torch.jit.script = lambda function: function


@dataclass(frozen=True)
class Trial:
    """The time that one side took, and the gap that it reached."""

    seconds: float
    gap: float


def scored(screen: Screen, seconds: float, designs: Sequence[Point], suggest: bool) -> Trial:
    """Score an answer, or the truly best of some experiments and the sample's best row."""
    tried = [*designs, screen.best_row()] if suggest else designs
    return Trial(seconds, min(map(screen.gap, tried), default=1.0))


def run_dcl(product: Product, screen: Screen, seed: int, suggest: bool) -> Trial:
    """Solve from files, as a user does."""
    with tempfile.TemporaryDirectory() as folder:
        command = ["suggest", f"--count={SUGGESTIONS}"] if suggest else []
        run = product.run(*command, str(screen.write(Path(folder, "task"), screen.sample)), f"--seed={seed}")
    found = run.output if suggest else [run.output.get("solution")]
    return scored(screen, run.seconds, [design["x"] for design in found if design], suggest)


def run_baybe(screen: Screen, seed: int, suggest: bool) -> Trial:
    """Seek the greatest outcome: by the posterior mean, or by expected improvement among the designs not yet made."""
    designs = pd.DataFrame([design.x for design in screen.designs])[screen.variables]
    parameters = [
        (CategoricalParameter if screen.categorical(name) else NumericalDiscreteParameter)(
            name, sorted(set(designs[name]))
        )
        for name in screen.variables
    ]
    campaign = Campaign(
        SearchSpace.from_dataframe(designs, parameters),
        NumericalTarget(screen.outcome).to_objective(),
        BotorchRecommender() if suggest else BotorchRecommender(acquisition_function=PosteriorMean()),
        allow_recommending_already_measured=not suggest,
    )
    campaign.toggle_discrete_candidates(designs[~designs.isin(screen.values).all(axis=1)], exclude=True)
    campaign.add_measurements(pd.DataFrame([{**row.x, screen.outcome: row.outcome} for row in screen.sample]))
    with Settings(random_seed=seed):
        start = time.perf_counter()
        chosen = campaign.recommend(SUGGESTIONS if suggest else 1)
        seconds = time.perf_counter() - start
    return scored(screen, seconds, chosen.to_dict("records"), suggest)


def choose_threads(screen: Screen) -> None:
    """Leave torch with one thread or its default number, whichever is faster on this task."""

    def seconds(threads: int) -> float:
        torch.set_num_threads(threads)
        return run_baybe(screen, 0, suggest=True).seconds

    torch.set_num_threads(min(sorted({1, DEFAULT_THREADS}), key=seconds))


def compare(product: Product, tasks: Sequence[str], seeds: int) -> None:
    """Print the table, and the mean gain with suggestions."""
    warming = product.screen(TASKS[-1], 0)  # The first runs import, and read from the disk.
    run_dcl(product, warming, 0, suggest=True)
    run_baybe(warming, 0, suggest=True)
    print_head(
        f"DCL beside BayBE, mean of {seeds} samples",
        ["Task", "Work", "DCL (s)", "BayBE (s)", "Ratio", "DCL's gap", "BayBE's gap", "Best row's gap"],
    )
    gains = {}
    for task in tasks:
        screens = {seed: product.screen(task, seed) for seed in range(1, seeds + 1)}
        choose_threads(screens[1])
        for suggest in (False, True):
            pairs = [(run_dcl(product, s, seed, suggest), run_baybe(s, seed, suggest)) for seed, s in screens.items()]
            ours, theirs = (
                Trial(mean(trial.seconds for trial in side), mean(trial.gap for trial in side))
                for side in zip(*pairs, strict=True)
            )
            gains[task] = theirs.seconds / ours.seconds  # That with suggestions comes last, and stays.
            print_row(
                task,
                f"{SUGGESTIONS} suggestions" if suggest else "solve",
                *(f"{figure:.2f}" for figure in (ours.seconds, theirs.seconds, gains[task], ours.gap)),
                "none*" if screens[1].constraints else f"{theirs.gap:.2f}",
                f"{mean(screen.gap(screen.best_row()) for screen in screens.values()):.2f}",
            )
    least = min(gains, key=gains.__getitem__)
    print(
        "\n*BayBE has no constraint on an outcome. Its time is for seeking the greatest outcome on the same sample."
        f"\n\nA solve with {SUGGESTIONS} suggestions is {geometric_mean(gains.values()):.1f} times as fast, as a"
        f" geometric mean (target: 10). The least ratio is {gains[least]:.1f}, on {least}."
    )


def main() -> None:
    """Run the tasks named on the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tasks", nargs="*", help=f"any of {', '.join(TASKS)}; all by default")
    parser.add_argument("--host", type=Path, required=True, help="the dcl-host to measure")
    parser.add_argument("--bridge", type=Path, required=True, help="the program in bridge/")
    parser.add_argument("--seeds", type=int, default=16, help="samples behind each figure")
    args = parser.parse_intermixed_args()
    if unknown := [task for task in args.tasks if task not in TASKS]:
        parser.error(f"there is no task {unknown[0]!r}; choose from {', '.join(TASKS)}")
    if args.seeds < 1:
        parser.error("give at least 1 seed")
    warnings.filterwarnings("ignore", module="baybe", message=".*deprecated")  # pandas warns it at every call.
    compare(Product(args.host.resolve(), args.bridge.resolve()), args.tasks or TASKS, args.seeds)


if __name__ == "__main__":
    main()
