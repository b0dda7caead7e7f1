"""Times this build beside the released one, by the wall clock of the whole process."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import geometric_mean, mean, median

from product import Product, Run, print_head, print_row
from workloads import TENFOLD, Workload


@dataclass
class Runs:
    """The runs of one build on one workload, a seed each."""

    runs: list[Run] = field(default_factory=list)

    @property
    def seconds(self) -> float:
        """The mean, since a comparison waits for the sum of its runs."""
        return mean(run.seconds for run in self.runs)

    @property
    def cut_short(self) -> bool:
        """Whether the time limit ended any run."""
        return any(run.output["stop"] == "time-limit" for run in self.runs)

    def time(self) -> str:
        """Word the seconds."""
        return f"{'over ' if self.cut_short else ''}{self.seconds:.2f}"

    def memory(self) -> str:
        """Word the highest peak."""
        return f"{max(run.megabytes for run in self.runs):.0f}"

    def answer(self) -> str:
        """Word the median objective, and count the verdicts."""
        found = [run.output.get("solution") for run in self.runs]
        verdicts = Counter(solution["verdict"] if solution else "no point" for solution in found)
        objectives = [solution["objective"] for solution in found if solution]
        counts = ", ".join(f"{count} {verdict}" for verdict, count in verdicts.most_common())
        return f"{median(objectives):.5g}; {counts}" if objectives else counts


def ratio(first: Runs, second: Runs) -> str:
    """Word how many times as long the first takes. A run that was cut short gives only a bound."""
    if first.cut_short and second.cut_short:
        return "unknown"
    return f"{'over ' if first.cut_short else 'under ' if second.cut_short else ''}{first.seconds / second.seconds:.2f}"


def measure(released: Product, current: Product, workload: Workload, seeds: int, limit: float) -> tuple[Runs, Runs]:
    """Run both builds in turns. Each goes first at every other seed, which cancels a drift in the machine's speed."""
    old, new = Runs(), Runs()
    turns = [(released, old, [f"--time-limit={limit}"] if workload.endless else []), (current, new, [])]
    for seed in range(1, seeds + 1):
        arguments = workload.arguments(seed)
        for product, runs, flags in turns if seed % 2 else reversed(turns):
            runs.runs.append(product.run(*arguments, f"--seed={seed}", *flags))
    return old, new


def compare(released: Product, current: Product, workloads: Sequence[Workload], seeds: int, limit: float) -> None:
    """Print the table, the mean gain on the default runs, and what ten times the size costs."""
    for product in (released, current):  # The first start reads the executable from the disk.
        product.run("--example=ellipse", "--preset=paper", "--max-iter=1")
    print_head(
        f"This build beside the release: mean seconds, median objective and highest peak over {seeds} seeds",
        ["Run", "Release (s)", "Now (s)", "Ratio", "Release's answer", "Answer now", "Release (MB)", "Now (MB)"],
    )
    measured, gains = {}, {}
    for workload in workloads:
        old, new = measured[workload.name] = measure(released, current, workload, seeds, limit)
        times = (old.time(), new.time(), ratio(old, new))
        print_row(workload.name, *times, old.answer(), new.answer(), old.memory(), new.memory())
        if "default" in workload.groups:
            gains[workload.name] = old.seconds / new.seconds
    if gains:
        least = min(gains, key=gains.__getitem__)
        print(
            f"\nThe {len(gains)} default runs are {geometric_mean(gains.values()):.2f} times as fast, as a geometric"
            f" mean (target: 2). The least ratio is {gains[least]:.2f}, on {least} (target: 1)."
        )
    if pairs := [pair for pair in TENFOLD if set(pair) <= set(measured)]:
        print_head("What ten times the size costs (target: at most 12)", ["From", "To", "Release", "Now"])
        for small, large in pairs:
            print_row(small, large, *map(ratio, measured[large], measured[small]))
