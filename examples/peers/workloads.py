"""The runs that people wait for, as arguments that this build and the released one both take."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path

import numpy as np
from product import Floats, Product
from screens import TASKS, write_problem

# These stand in for a folder of problem files. The release has them too.
EXAMPLES = ("concrete", "diet", "ellipse", "lobes", "peaks", "powell", "rosenbrock", "welded-beam")

# Each problem and learner that is timed, with the example that stands in if there is no such file.
LEARNERS = (("diet", "cart", "diet"), ("slump", "mlp", "concrete"))

# Pairs of which the second has ten times as much of something.
TENFOLD = (
    ("levels-10", "levels-100"),
    ("levels-100", "levels-1000"),
    ("outcomes-1", "outcomes-10"),
    ("rows-100000", "rows-1000000"),
)


@dataclass(frozen=True)
class Workload:
    """One row of the comparison. `arguments` takes a seed, and writes the files that the run needs."""

    name: str
    groups: tuple[str, ...]
    arguments: Callable[[int], list[str]]
    # The released build does not end this one in any time that is worth waiting for.
    endless: bool = False


def names(prefix: str, count: int) -> list[str]:
    """Return numbered names of columns."""
    return [f"{prefix}{k + 1}" for k in range(count)]


def write_numbers(path: Path, x: Floats, y: Floats, limit: str, priced: int) -> Path:
    """Write a problem whose cost is the sum of the first inputs, with one limit on each outcome."""
    inputs, outcomes = names("x", x.shape[1]), names("y", y.shape[1])
    return write_problem(
        path,
        inputs + outcomes,
        (row.tolist() for row in np.column_stack([x, y]).round(6)),
        variables=inputs,
        learned=outcomes,
        minimize=" + ".join(inputs[:priced]),
        constraints=[f"{name} {limit}" for name in outcomes],
    )


def with_levels(levels: int, path: Path) -> Path:
    """Write 3,000 rows of five numbers and a category, each level of which shifts the outcome."""
    rng, rows, inputs = np.random.default_rng(1), 3000, names("x", 5)
    x = rng.random((rows, 5))
    level = rng.permutation(np.arange(rows) % levels)
    y = np.sin(2 * x[:, 0]) + x[:, 1] * x[:, 2] + 0.5 * x[:, 3] - (x[:, 4] - 0.5) ** 2
    y += rng.normal(0, 0.3, levels)[level] + rng.normal(0, 0.05, rows)
    return write_problem(
        path,
        [*inputs, "kind", "y"],
        ([*x[i].round(6), f"k{level[i]}", y[i].round(6)] for i in range(rows)),
        variables=[*inputs, {"name": "kind", "type": "categorical"}],
        learned=["y"],
        minimize=" + ".join(inputs),
        constraints=["y >= 1.4"],
    )


def with_outcomes(outcomes: int, path: Path) -> Path:
    """Write 2,000 rows of five numbers, with the first of ten outcomes that each weigh them in another way."""
    rng, rows, k = np.random.default_rng(1), 2000, np.arange(10)
    x = rng.random((rows, 5))
    weights = rng.random((10, 5)) + 0.2
    weights /= weights.sum(1, keepdims=True)
    y = np.sin(1.5 * x @ weights.T) + 0.2 * x[:, k % 5] * x[:, (k + 1 + k // 5) % 5] + rng.normal(0, 0.03, (rows, 10))
    return write_numbers(path, x, y[:, :outcomes], ">= 0.65", priced=5)


def with_inputs(inputs: int, path: Path) -> Path:
    """Write 5,000 rows in which ten inputs matter much, and the others a little."""
    rng, rows = np.random.default_rng(1), 5000
    x = rng.random((rows, inputs))
    y = ((x[:, :10] - 0.6) ** 2).sum(1) + 0.5 * x[:, 10:].mean(1) + rng.normal(0, 0.05, rows)
    return write_numbers(path, x, y[:, None], "<= 0.9", priced=10)


def with_rows(rows: int, path: Path) -> Path:
    """Write a noisy, concave outcome of ten inputs."""
    rng = np.random.default_rng(1)
    x = rng.random((rows, 10))
    y = 1 - ((x - 0.6) ** 2) @ np.linspace(0.5, 1.5, 10) / 10 + rng.normal(0, 0.002, rows)
    return write_numbers(path, x, y[:, None], ">= 0.9", priced=10)


GENERATED: dict[str, tuple[Callable[[int, Path], Path], tuple[int, ...]]] = {
    "levels": (with_levels, (10, 100, 1000)),
    "outcomes": (with_outcomes, (1, 10)),
    "inputs": (with_inputs, (100,)),
    "rows": (with_rows, (100_000, 1_000_000)),
}


def workloads(product: Product, problems: Path | None, scratch: Path) -> list[Workload]:
    """Return every workload. `problems` is a folder of problem files, and tables are written into `scratch`."""
    files = {path.stem: str(path) for path in sorted(problems.glob("*.yaml"))} if problems else {}

    def given(*arguments: str) -> Callable[[int], list[str]]:
        return lambda _: list(arguments)

    def once(write: Callable[[], Path]) -> Callable[[int], list[str]]:
        written = cache(write)
        return lambda _: [str(written())]

    def sample(task: str, seed: int) -> list[str]:
        screen = product.screen(task, seed)
        return [str(screen.write(scratch / task, screen.sample))]

    def whole_table() -> Path:
        screen = product.screen("arylation-cost", 1)
        return screen.write(scratch / "arylation", screen.designs)

    found = [
        Workload(name, ("default", "problems"), given(files.get(name, f"--example={name}")))
        for name in files or EXAMPLES
    ]
    found += [Workload(task, ("default", "real"), partial(sample, task)) for task in TASKS]
    found.append(Workload("arylation-whole", (), once(whole_table)))
    for name, learner, example in LEARNERS:
        arguments = given(files.get(name, f"--example={example}"), f"--learner={learner}")
        found.append(Workload(f"{name if name in files else example}-{learner}", ("learners",), arguments))
    for group, (write, sizes) in GENERATED.items():
        for size in sizes:
            name = f"{group}-{size}"
            found.append(Workload(name, (group,), once(partial(write, size, scratch / name)), name == "levels-1000"))
    return found


def pick(found: Sequence[Workload], wanted: Sequence[str]) -> list[Workload]:
    """Return the workloads that have one of the names or groups."""
    known = dict.fromkeys(word for workload in found for word in (*workload.groups, workload.name))
    if unknown := [word for word in wanted if word not in known]:
        raise ValueError(f"there is no run or group {unknown[0]!r}; choose from {', '.join(known)}")
    return [workload for workload in found if {workload.name, *workload.groups} & set(wanted)]
