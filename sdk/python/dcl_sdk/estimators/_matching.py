"""Finds a model's columns among a problem's variables, by name."""

import difflib
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import product

from .._columns import Column
from ._errors import MismatchError
from ._features import Feature, listed, variables
from ._original import Original

_SPELLINGS: Sequence[Callable[[str], str]] = (
    str,
    lambda name: re.sub(r"\s", "_", name),  # LightGBM
    lambda name: re.sub(r"\W", "_", name),  # skl2onnx
    str.casefold,
    lambda name: re.sub(r"[\W_]", "", name).casefold(),
)
"""From strict to loose. The first that finds a name decides."""


def match(
    original: Original,
    inputs: Sequence[Column],
    columns: Sequence[str] | Mapping[str, str] = (),
    ignore: Sequence[str] = (),
) -> list[Feature]:
    """Return a feature for each of the model's columns. `columns` lists them all in order, or renames some."""
    if not inputs:
        raise MismatchError("the request does not name its inputs, so the model's columns cannot be found")
    own = variables(inputs, natural=True)
    dummies = {j: _dummy(feature, j) for feature in own if feature.labels for j in feature.positions}
    headers = [(inputs[f.positions[0]].header, f) for f in own] + _dummy_names(inputs, dummies, lambda c: c.header)
    names = [(inputs[f.positions[0]].name, f) for f in own] + _dummy_names(inputs, dummies, lambda c: c.name)
    categorical = {word for c in inputs if c.type == "category" for word in (c.name, c.header)}

    features, lacking = [], []
    wanted = _wanted(original, columns, [inputs[f.positions[0]].name for f in own])
    for name in wanted:
        if found := _find(name, headers, names):
            features.append(found)
        elif name in original.unused or ("=" in name and name.partition("=")[0] in categorical):
            features.append(Feature([]))
        else:
            lacking.append(name)
    if lacking:
        raise MismatchError(_lacking(lacking, inputs))
    for k, feature in enumerate(features):
        if feature in features[:k]:
            both = listed([wanted[features.index(feature)], wanted[k]])
            raise MismatchError(
                f"the model's columns {both} match the same variable; name them in the option `columns`"
            )

    ignored = [_find(name, names, headers) for name in ignore]
    if None in ignored:
        raise MismatchError(f"the option `ignore` names {ignore[ignored.index(None)]!r}, which the problem lacks")
    read = [feature for feature, name in zip(features, wanted, strict=True) if name not in original.unused]
    spare = []
    for feature in own:
        if feature in read or feature in ignored:
            continue
        name = inputs[feature.positions[0]].name
        absent = [inputs[j].category for j in feature.positions if dummies.get(j) not in read]
        if len(absent) == len(feature.positions):
            spare.append(name)
        elif len(absent) > 1:  # An encoder may drop one.
            raise MismatchError(
                f"the model has no 0/1 columns for the categories {listed(absent)} of {name}, and so cannot tell "
                f"them apart; remove their rows, or accept that with the option ignore={name}"
            )
    if spare:
        raise MismatchError(
            f"the problem has {listed(spare)}, which the model does not read; "
            f"if the outcome does not depend on that, say so with the option ignore={','.join(spare)}"
        )
    return features


def _dummy(variable: Feature, position: int) -> Feature:
    return Feature(variable.positions, variable.column, [float(j == position) for j in variable.positions])


def _dummy_names(
    inputs: Sequence[Column], dummies: Mapping[int, Feature], stem: Callable[[Column], str]
) -> list[tuple[str, Feature]]:
    """Return what one-hot encoders call each category."""
    patterns = ("{}_{}", "{}={}", "{}[T.{}]", "{}[{}]", "{}_{}.0")
    return [(p.format(stem(inputs[j]), inputs[j].category), f) for j, f in dummies.items() for p in patterns]


def _wanted(original: Original, columns: Sequence[str] | Mapping[str, str], names: Sequence[str]) -> list[str]:
    if isinstance(columns, Mapping):
        if unknown := [name for name in columns if name not in (original.names or ())]:
            raise MismatchError(f"the option `columns` renames {listed(unknown)}, but the model has no such column")
        return [columns.get(name, name) for name in original.names or ()]
    if not columns:
        if original.names is None:
            count = "" if original.width is None else f" {original.width}"
            raise MismatchError(
                f"the model has no names for its{count} columns; list them, in the order that it was trained on, "
                f"in the option `columns`. The problem has {listed(names)}"
            )
        return original.names
    if original.width not in (None, len(columns)):
        raise MismatchError(f"the option `columns` lists {len(columns)} columns, but the model has {original.width}")
    return list(columns)


def _find(name: str, *lists: Sequence[tuple[str, Feature]]) -> Feature | None:
    stems = (name, name.split("__", 1)[-1])  # A ColumnTransformer puts the name of its step first.
    for stem, spell in product(stems, _SPELLINGS):
        for known in lists:
            found = {feature: text for text, feature in known if text and spell(text) == spell(stem) != ""}
            if len(found) > 1:
                raise MismatchError(
                    f"the model's column {name!r} could be any of {listed(list(found.values()))}; "
                    f"say which with the option columns={name}:NAME"
                )
            if found:
                return next(iter(found))
    return None


def _lacking(lacking: Sequence[str], inputs: Sequence[Column]) -> str:
    names = list(dict.fromkeys(column.name for column in inputs))
    near = [*difflib.get_close_matches(lacking[0], names, 1), "NAME"][0]
    advice = (
        f"Add it under `variables` or `context`, or if it has another name use the option columns={lacking[0]}:{near}"
    )
    for column in inputs:
        if column.type == "category" and lacking[0].startswith(prefix := f"{column.header or column.name}_"):
            advice = (
                f"If it is a category of {column.name} that the table lacks, "
                f"use the option columns={lacking[0]}:{column.name}={lacking[0].removeprefix(prefix)}"
            )
    return f"the model needs {listed(lacking)}, which the problem lacks; the problem has {listed(names)}. {advice}"
