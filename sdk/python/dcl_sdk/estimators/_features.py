"""The columns that a model reads, in terms of a request's inputs."""

import contextlib
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from .._arrays import Floats
from .._columns import Column, categories
from ._errors import MismatchError, UnsupportedError
from ._values import Levels, Value, below, staircase


@dataclass(eq=False)
class Feature:
    """A number at one position, or a variable with a label for each of its positions. Without a position it is 0."""

    positions: list[int]
    column: Column | None = None
    labels: list[Any] = field(default_factory=list)
    natural: bool = False
    """Whether the model wants the user's units, even of an input that arrives as a logarithm."""
    dtype: str = ""
    """That of its column in a DataFrame, if it is no plain number."""

    def value(self) -> Value:
        if self.labels:
            value = Value.levels(self.positions, np.array([_number(label) for label in self.labels]))
        elif not self.positions:
            value = Value()
        else:
            value = Value.input(self.positions[0])
            if self.natural and self.column is not None and self.column.log:
                value = 10**value - self.column.shift
        value.feature = self
        return value

    def read(self, x: Floats) -> Any:
        """Return its number or label in each row."""
        if self.labels:
            labels = np.array(self.labels, dtype=object if any(isinstance(v, str) for v in self.labels) else None)
            return labels[np.argmax(x[:, self.positions], axis=1)]
        if not self.positions:
            return np.zeros(len(x))
        numbers = x[:, self.positions[0]]
        return self.column.natural(numbers) if self.natural and self.column is not None else numbers


def variables(inputs: Sequence[Column], *, natural: bool) -> list[Feature]:
    """Return one feature for each of the user's variables."""
    groups, features = categories(inputs), []
    for j, column in enumerate(inputs):
        if column.type != "category":
            features.append(Feature([j], column, natural=natural))
        elif j == (positions := groups[column.name])[0]:
            labels = _typed([inputs[k].category for k in positions])
            features.append(
                Feature(positions, column, labels, natural, "category" if isinstance(labels[0], str) else "")
            )
    return features


def numbered(inputs: int) -> list[Feature]:
    return [Feature([j]) for j in range(inputs)]


def _typed(labels: list[str]) -> list[Any]:
    """Give the labels the type that they would have in a DataFrame read from the table."""
    if {label.lower() for label in labels} <= {"true", "false"}:
        typed: list[Any] = [label.lower() == "true" for label in labels]
    else:
        typed = [_number(label) for label in labels]
        if not np.isfinite(typed).all():
            return labels
        typed = [int(v) for v in typed] if all(v.is_integer() for v in typed) else typed
    return typed if len(set(typed)) == len(labels) else labels


def _number(label: Any) -> float:
    with contextlib.suppress(TypeError, ValueError):
        return float(label)
    return np.nan


def table(features: Sequence[Feature], x: Floats, names: Sequence[str] | None) -> Any:
    """Return the rows as a model takes them: a DataFrame if there are names, and otherwise an array."""
    columns = [feature.read(x) for feature in features]
    if names is None:
        return np.column_stack(columns)
    import pandas as pd

    for k, feature in enumerate(features):
        if feature.dtype == "category":
            whole = not feature.labels and (columns[k] % 1 == 0).all()
            columns[k] = pd.Categorical(columns[k].astype(np.int64) if whole else columns[k], feature.labels or None)
    return pd.DataFrame(dict(zip(names, columns, strict=True)))


def find(label: Any, known: Sequence[Any]) -> int | None:
    """Return the place of a label among a model's own. Only if none is equal do type, case and spaces not count."""
    for key in (str, _number, lambda v: str(v).strip().casefold()):
        if places := [k for k, other in enumerate(known) if key(other) == key(label)]:
            return places[0] if len(places) == 1 else None
    return None


def lookup(value: Value, known: Sequence[Any], heights: Floats, otherwise: Floats | None) -> list[Value]:
    """Return the row heights[k] where the value is the category known[k].

    For any other category it is `otherwise`, or an error if the model has no such row. The value's feature takes on
    the model's own labels, so that the model can be asked about it.
    """
    feature, rows = value.feature, np.vstack([heights, 0 * heights[0] if otherwise is None else otherwise])
    column = feature.column if feature else None
    name = column.name if column else "a column"
    if feature is not None:
        feature.dtype = "category"
    if isinstance(value.origin, Levels):
        labels = feature.labels if feature else value.origin.table.tolist()
        places = [find(label, known) for label in labels]
        if unknown := [label for label, k in zip(labels, places, strict=True) if k is None]:
            message = f"the model does not know {listed(unknown)} as {name}; it knows {listed(known)}"
            if otherwise is None or (column and len(unknown) == len(labels)):
                raise MismatchError(f"{message}. Spell the table's categories as the model does, or remove those rows")
            if feature is not None and feature.natural:
                warnings.warn(message, stacklevel=1)
        if feature is not None:
            feature.labels = [label if k is None else known[k] for label, k in zip(labels, places, strict=True)]
        return [Value.levels(value.origin.positions, h) for h in rows[[-1 if k is None else k for k in places]].T]
    if column and (column.type == "continuous" or column.log):
        raise MismatchError(f"the model takes {name} as a category; give it `type: categorical` in the problem")
    if not all(isinstance(k, Real | np.bool_) for k in known):
        if column:
            raise MismatchError(f"{name} is a number in the problem, but the model knows it as {listed(known)}")
        raise UnsupportedError(f"cannot convert a model with the categories {listed(known)} unless `inputs` is given")
    numbers = np.array(known, dtype=np.float64)
    order = np.argsort(numbers)[: np.isfinite(numbers).sum()]
    edges = np.column_stack([below(numbers[order]), numbers[order]]).ravel()
    cells = np.append(np.column_stack([np.full(len(order), -1), order]), -1)
    return [staircase(value, edges, h) for h in rows[cells].T]


def code(value: Value, known: Sequence[Any], *, strict: bool = False) -> Value:
    """Return the place of a category among the known ones, or -1."""
    places = np.arange(len(known), dtype=np.float64)[:, None]
    return lookup(value, known, places, None if strict else np.array([-1.0]))[0]


def among(codes: Value, chosen: Sequence[int]) -> Value:
    """Return 1 where the whole part of a code is one of those chosen, and otherwise 0."""
    starts = sorted({*chosen, *(k + 1 for k in chosen)})
    return staircase(codes, below(starts), [0, *(start in chosen for start in starts)])


def listed(items: Sequence[Any], most: int = 12) -> str:
    shown = ", ".join(repr(str(item)) for item in items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most} more"
