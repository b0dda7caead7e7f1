"""Tasks on real experiments: a run gets a sample, and its answer is looked up in the whole table."""

import csv
import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from statistics import median
from typing import Any

TASKS = ("arylation-cost", "arylation-best", "barrel-light", "barrel-best")

Point = Mapping[str, Any]


def write_problem(path: Path, header: Sequence[str], rows: Iterable[Iterable[object]], **keys: object) -> Path:
    """Write a table, and a problem file with the keys beside it. Return the problem file."""
    with path.with_suffix(".csv").open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(header)
        table.writerows(rows)
    problem = path.with_suffix(".json")
    problem.write_text(json.dumps({"data": path.with_suffix(".csv").name, **keys}))
    return problem


@dataclass(frozen=True)
class Design:
    """A design with its outcome, its objective, and whether it meets the constraints."""

    x: Point
    outcome: float
    objective: float
    holds: bool


@dataclass(frozen=True)
class Screen:
    """A task with one sample. Each variable takes only its `values`, and `designs` holds the truth."""

    variables: list[str]
    values: dict[str, list[Any]]
    outcome: str
    objective: str
    maximize: bool
    constraints: list[str]
    sample: list[Design]
    designs: list[Design]

    def categorical(self, name: str) -> bool:
        """Tell a category from a number."""
        return isinstance(self.values[name][0], str)

    def write(self, path: Path, rows: Sequence[Design]) -> Path:
        """Write the task on some rows in a form that every release reads. Return the problem file."""
        variables = [
            {"name": name, **({"type": "categorical"} if self.categorical(name) else {"values": self.values[name]})}
            for name in self.variables
        ]
        return write_problem(
            path,
            [*self.variables, self.outcome],
            ([*self._key(row.x), row.outcome] for row in rows),
            variables=variables,
            learned=[self.outcome],
            constraints=self.constraints,
            **{"maximize" if self.maximize else "minimize": self.objective},
        )

    def best_row(self) -> Point:
        """Return what sorting the sample gives."""
        return min(self.sample, key=lambda row: (not (row.holds and self._allows(row.x)), self._cost(row))).x

    def gap(self, x: Point) -> float:
        """Return 0 at the true optimum, and 1 at the median design that holds or for anything worse."""
        costs = self._true_costs
        best, middle = min(costs.values()), median(costs.values())
        cost = costs.get(self._key(x), middle)
        return min((cost - best) / (middle - best), 1.0)

    @cached_property
    def _true_costs(self) -> dict[tuple[Any, ...], float]:
        return {self._key(d.x): self._cost(d) for d in self.designs if d.holds and self._allows(d.x)}

    def _allows(self, x: Point) -> bool:
        return all(x[name] in self.values[name] for name in self.variables)

    def _cost(self, design: Design) -> float:
        return -design.objective if self.maximize else design.objective

    def _key(self, x: Point) -> tuple[Any, ...]:
        return tuple(x[name] for name in self.variables)
