"""The parts of a trust region. The sides of an interval may be infinite; every other number is finite."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from ._arrays import Floats
from ._models import Function


@dataclass(eq=False)
class Box:
    """lower <= x <= upper."""

    lower: Floats
    upper: Floats


@dataclass(eq=False)
class Hull:
    """The convex combinations of the rows of points."""

    points: Floats
    caps: Floats | None = None
    """An upper bound on each row's multiplier. They must sum to at least 1."""


@dataclass(eq=False)
class Polyhedron:
    """lower <= a @ x <= upper."""

    a: Floats
    lower: Floats
    upper: Floats


@dataclass(eq=False)
class Ellipsoid:
    """center + u @ axes, with ‖u‖₂ <= 1. With fewer axes than coordinates it is flat."""

    center: Floats
    axes: Floats


@dataclass(eq=False)
class Ball:
    """center + radii * u, with ‖u‖ₚ <= 1, for p from 1 to infinity. A radius of zero fixes its coordinate."""

    center: Floats
    radii: Floats
    p: float = 2.0


@dataclass(eq=False)
class Level:
    """The general set lower <= f(x) <= upper, over `inputs` coordinates."""

    inputs: int
    f: Function
    lower: float = -math.inf
    upper: float = math.inf


@dataclass(eq=False)
class EnlargedHull:
    """A point of the hull plus a point of each ball: their Minkowski sum."""

    hull: Hull
    balls: Sequence[Ball]


@dataclass(eq=False)
class Union:
    """The points in at least one member. A box needs finite sides, and a polyhedron variables with finite bounds."""

    members: Sequence["Set"]
    """Boxes, hulls, enlarged hulls, ellipsoids, balls and polyhedra."""


@dataclass(eq=False)
class Projection:
    """The points, over `inputs` coordinates, with x[coordinates] in the set. The other coordinates are free."""

    inputs: int
    coordinates: Sequence[int]
    set: "Set"
    """Any form but a projection."""


Set: TypeAlias = Box | Hull | Polyhedron | Ellipsoid | Ball | Level | EnlargedHull | Union | Projection
