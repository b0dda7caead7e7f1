"""What a request says of its columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

import numpy as np

from ._arrays import Floats


@dataclass(frozen=True)
class Column:
    """One column of a request's inputs or outcomes."""

    name: str
    """That of the variable or the outcome."""
    header: str = ""
    """That of its column in the user's table."""
    type: Literal["continuous", "discrete", "category", "binary"] = "continuous"
    """An answer may give a discrete number only whole or listed values. A binary column is a pass/fail outcome."""
    category: str = ""
    """A column of the type "category" is 1 where its variable has this category, and otherwise 0."""
    context: bool = False
    """Whether the problem gives the value, so that no solver chooses it."""
    log: bool = False
    """Whether the column holds log10(value + shift), not the user's value."""
    shift: float = 0.0

    def natural(self, values: Floats) -> Floats:
        """Take numbers of the column to the user's units."""
        return np.power(10.0, values) - self.shift if self.log else values


def categories(columns: Sequence[Column]) -> dict[str, list[int]]:
    """Return the positions of the columns of each categorical variable, by its name."""
    positions = (j for j, column in enumerate(columns) if column.type == "category")
    return {name: list(group) for name, group in groupby(positions, lambda j: columns[j].name)}
