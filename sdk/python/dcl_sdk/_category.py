"""Regions on inputs of which some are categorical. The Go SDK has the same rules."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from ._arrays import Floats
from ._columns import categories
from ._components import RegionRequest
from ._sets import Ball, Box, Ellipsoid, EnlargedHull, Hull, Level, Polyhedron, Projection, Set, Union

_LEVEL = 0.01
"""A pairing is ruled out if rows that were drawn without regard to it would avoid it less often than this."""
_MAX_SIZE = 20_000_000
"""The most numbers that the host takes in one set."""


def on_numbers(request: RegionRequest, build: Callable[[RegionRequest], Sequence[Set]]) -> list[Set]:
    """Let a region take categorical inputs: call build without their columns, and add what the rows say of them.

    A category is allowed only if a row has it. Two categories may go together, unless the rows clearly avoid that
    pair. A category may go with any value of a number, unless its rows clearly keep to the low or the high values.
    These rules exclude no row.

    If all inputs are categorical, build is not called. If none is, or the request is plain, the result is build's.
    """
    variables = list(categories(request.inputs).values())
    if request.plain or not variables:
        return list(build(request))
    inputs, columns = len(request.inputs), [j for variable in variables for j in variable]
    numbers = [j for j, column in enumerate(request.inputs) if column.type != "category"]
    shapes: list[Set] = []
    if numbers:
        described = [request.inputs[j] for j in numbers]
        inner = replace(request, x=request.x[:, numbers], center=request.center[numbers], inputs=described)
        shapes = [_project(shape, numbers, inputs) for shape in build(inner)]
    x = request.x if request.weights is None else request.x[request.weights > 0]
    lower, upper = x.min(axis=0), x.max(axis=0)
    present = Projection(inputs, columns, Box(lower[columns], upper[columns]))

    bounds = np.array([_free(inputs), *(_bounds(shape)[:, :inputs] for shape in shapes)])
    least, most = bounds[:, 0].max(axis=0), bounds[:, 1].min(axis=0)
    finite = np.isfinite(most - least)
    lower, upper = np.where(finite, np.minimum(lower, least), lower), np.where(finite, np.maximum(upper, most), upper)
    rules = [rule for a, b in combinations(variables, 2) for rule in min(_avoids(x, b, a), _avoids(x, a, b), key=len)]
    for j in numbers:
        rules += [*_ceilings(x, variables, j, 1, upper[j]), *_ceilings(x, variables, j, -1, -lower[j])]
    size = max(_MAX_SIZE // inputs, 1)
    return [*shapes, present, *(_half_spaces(np.array(rules[i : i + size])) for i in range(0, len(rules), size))]


def _project(shape: Set, numbers: list[int], inputs: int) -> Projection:
    """Take a set over the numbers, and perhaps the outcomes, to all the inputs."""
    outcomes = _bounds(shape).shape[1] - len(numbers)
    if outcomes < 0:
        raise ValueError(f"a set has {len(numbers) + outcomes} coordinates, but the request has {len(numbers)} numbers")
    coordinates = [*numbers, *range(inputs, inputs + outcomes)]
    if isinstance(shape, Projection):
        return Projection(inputs + outcomes, [coordinates[k] for k in shape.coordinates], shape.set)
    return Projection(inputs + outcomes, coordinates, shape)


def _free(coordinates: int) -> Floats:
    return np.tile([[-np.inf], [np.inf]], coordinates)


def _bounds(shape: Set) -> Floats:
    """Return the lower and the upper sides of a box that holds the set, as two rows."""
    sides = np.array([[-1.0], [1.0]])
    match shape:
        case Box():
            bounds = np.array([shape.lower, shape.upper], dtype=np.float64)
        case Hull():
            bounds = np.array([np.min(shape.points, axis=0), np.max(shape.points, axis=0)])
        case Ball():
            bounds = shape.center + sides * shape.radii
        case Ellipsoid():
            bounds = shape.center + sides * np.linalg.norm(shape.axes, axis=0)
        case EnlargedHull():
            bounds = sum(map(_bounds, shape.balls), _bounds(shape.hull))
        case Union():
            members = np.array([_bounds(member) for member in shape.members])
            bounds = np.array([members[:, 0].min(axis=0), members[:, 1].max(axis=0)])
        case Projection():
            bounds = _free(shape.inputs)
            bounds[:, list(shape.coordinates)] = _bounds(shape.set)
        case Polyhedron():
            bounds = _free(np.shape(shape.a)[-1])
        case Level():
            bounds = _free(shape.inputs)
        case _:
            raise TypeError(f"build must return sets, but returned a value of type {type(shape).__name__}")
    return bounds


# A rule is a row of coefficients, one for each input, followed by the upper side.


def _avoids(x: Floats, first: list[int], second: list[int]) -> list[Floats]:
    """Return, for each level of the first variable, that it and the levels that it avoids sum to at most 1.

    By chance, k rows all miss a level that has the share s with probability (1 - s) ** k.
    """
    k, m = x[:, first].sum(axis=0)[:, None], x[:, second].sum(axis=0)
    chance = np.minimum((1 - m / len(x)) ** k, (1 - k / len(x)) ** m)
    avoided = (x[:, first].T @ x[:, second] == 0) & (chance < _LEVEL)
    levels = np.flatnonzero(avoided.any(axis=1))
    rules = np.zeros((len(levels), x.shape[1] + 1))
    rules[:, second], rules[:, -1] = avoided[levels], 1
    rules[np.arange(len(levels)), np.array(first)[levels]] = 1
    return list(rules)


def _ceilings(x: Floats, variables: list[list[int]], j: int, sign: int, top: float) -> Iterator[Floats]:
    """Yield, for each variable that needs it, a ceiling on sign * x[j] that depends on the level.

    Say that the k rows of a level lie in the lowest share f of all rows. If they were drawn from the lowest share q,
    that has the probability (f / q) ** k. The ceiling is the greatest value within the largest plausible q.
    """
    values = sign * x[:, j]
    ordered = np.sort(values)
    for variable in variables:
        rule = np.zeros(x.shape[1] + 1)
        for column in variable:
            if len(own := values[x[:, column] == 1]) == 0:
                continue
            out = int(np.searchsorted(ordered, own.max(), side="right") / _LEVEL ** (1 / len(own)))
            if out < len(ordered):  # The first row out takes its ties along.
                rule[column] = top - ordered[np.searchsorted(ordered, ordered[out]) - 1]
        if rule.any():
            rule[j], rule[-1] = sign, top
            yield rule


def _half_spaces(rules: Floats) -> Projection:
    used = np.flatnonzero(rules[:, :-1].any(axis=0))
    polyhedron = Polyhedron(rules[:, used], np.full(len(rules), -np.inf), rules[:, -1])
    return Projection(rules.shape[1] - 1, used.tolist(), polyhedron)
