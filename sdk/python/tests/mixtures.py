"""A small table with numbers and categories, as a DataFrame and as the request that a host would make of it."""

from dataclasses import replace

import numpy as np
import pandas as pd

import dcl_sdk as dcl
from dcl_sdk import _decode, _encode

NUMBERS = ["dose", "heat", "time"]
CATEGORIES = {"solvent": ["water", "ethanol", "toluene", "acetone", "hexane", "DMSO"], "grade": [10, 2, 5]}


def rows(count, seed):
    random = np.random.default_rng(seed)
    frame = pd.DataFrame(random.uniform([1, 20, 0.5], [9, 80, 4], (count, 3)), columns=NUMBERS)
    for name, labels in CATEGORIES.items():
        frame[name] = pd.Categorical(random.choice(labels, count))
    return frame


def strength(frame):
    solvent = frame["solvent"].isin(["water", "toluene", "DMSO"]) + 0.5 * (frame["grade"] == 5)
    return (20 + 2 * frame["dose"] + 5 * np.sin(frame["heat"] / 15) + frame["time"] ** 2 + 8 * solvent).to_numpy()


TRAIN, FRESH = rows(120, 0), rows(60, 1)
Y = strength(TRAIN) + np.random.default_rng(2).normal(size=len(TRAIN))
PASSED = (np.median(Y) < Y).astype(np.int64)


def described(names):
    columns = []
    for name in names:
        labels = CATEGORIES.get(name)
        columns += [dcl.Column(name, name, "category", str(c)) for c in labels] if labels else [dcl.Column(name, name)]
    return columns


def encoded(frame, inputs):
    def one(c):
        if c.type == "category":
            return frame[c.name].astype(str) == c.category
        return np.log10(frame[c.name] + c.shift) if c.log else frame[c.name]

    return np.column_stack([one(c) for c in inputs]).astype(np.float64)


def request(names=NUMBERS, y=Y, changed=None, **fields):
    """`changed` has new fields for some variables' columns."""
    inputs = [replace(c, **(changed or {}).get(c.name, {})) for c in described(names)]
    binary = y is PASSED
    fields.setdefault("outcome", dcl.Column("strength", "strength", "binary" if binary else "continuous"))
    return dcl.FitRequest(encoded(TRAIN, inputs), y.astype(np.float64), binary=binary, inputs=inputs, **fields)


def fitted(learner, asked):
    """Fit, and cross the wire as the host's copy does."""
    (model,) = learner.fit(asked)
    return _decode.model(_encode.model(model))


def splits(f):
    """Return the input and the threshold of each split that a function makes on its own inputs."""
    if isinstance(f, dcl.Ensemble):
        return [(t.input[i], t.threshold[i]) for t in f.trees for i in np.flatnonzero(t.left)]
    if not hasattr(f, "inner"):
        return []
    passed = {k: g.steps()[0].value for k, g in enumerate(f.inner) if isinstance(g, dcl.Expr) and len(g.steps()) == 1}
    return [s for g in f.inner for s in splits(g)] + [(int(passed[k]), at) for k, at in splits(f.outer) if k in passed]


def trial_rows(f, inputs):
    """Return fresh rows, and some of them moved onto each split of a number and to the next double."""
    cuts = sorted({(inputs[j].name, at) for j, at in splits(f) if inputs[j].type != "category" and abs(at) < 1e30})
    moved = FRESH.iloc[np.arange(8 * len(cuts)) // 2 % len(FRESH)].reset_index(drop=True)
    numbers = moved[NUMBERS].to_numpy(copy=True)
    for k, (name, at) in enumerate(cuts):
        numbers[8 * k : 8 * k + 8, NUMBERS.index(name)] = [at, np.nextafter(at, np.inf)] * 4
    moved[NUMBERS] = numbers
    return pd.concat([FRESH, moved], ignore_index=True)
