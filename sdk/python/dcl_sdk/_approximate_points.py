"""Points where a search may go, given the rows of a request."""

from collections.abc import Sequence

import numpy as np

from ._arrays import Floats, Ints
from ._columns import Column, categories

# Each point starts as a blend of this many rows. A corner of a hull's face is a blend of few.
_PARENTS = 3
# Below 1, most blends lie near one of their rows or on an edge between two.
_CONCENTRATION = 0.5
# The shares of points that then move a little in any direction, and towards a random point of the box. The rest stay
# in the hull, which is the default region.
_AROUND, _OUTWARDS = 0.25, 0.2
# A small move, in deviations of each column.
_STEP = 0.3
# How far the box is widened on each side, as a share of its width: some regions reach a little beyond their rows.
_OVERHANG = 0.05
# The share of points whose category comes from an unrelated row, which gives combinations that no row has.
_CROSSED = 0.3


def draw_points(x: Floats, columns: Sequence[Column], count: int, random: np.random.Generator) -> Floats:
    """Return independent points between and around the rows x, more of them near the first rows.

    A column without a description is continuous. No point passes zero in a column whose rows do not, since many
    functions are undefined there. A category or a discrete number takes only values that some row has. Context is
    only blended between rows, because no search moves it.
    """

    def rows(*shape: int) -> Ints:  # Half of them come from the nearest third.
        return (len(x) * random.random(shape) ** 1.5).astype(np.int64)

    parents, shares = rows(count, _PARENTS), random.dirichlet([_CONCENTRATION] * _PARENTS, count)
    lower, upper = x.min(axis=0), x.max(axis=0)
    blends = np.clip(np.einsum("ip,ipj->ij", shares, x[parents]), lower, upper)

    overhang = _OVERHANG * (upper - lower)
    least = np.where(lower >= 0, np.maximum(lower - overhang, lower / 2), lower - overhang)
    most = np.where(upper <= 0, np.minimum(upper + overhang, upper / 2), upper + overhang)
    kind = random.random((count, 1))
    around = _STEP * x.std(axis=0) * random.standard_normal(blends.shape)
    outwards = random.random((count, 1)) * (random.uniform(least, most, blends.shape) - blends)
    points: Floats = np.clip(blends + around * (kind < _AROUND) + outwards * (kind > 1 - _OUTWARDS), least, most)

    for j, column in enumerate(columns):
        if column.context:
            points[:, j] = blends[:, j]
        if column.type == "discrete":
            values = np.unique(x[:, j])
            points[:, j] = values[np.searchsorted((values[:-1] + values[1:]) / 2, points[:, j])]
    main = parents[np.arange(count), shares.argmax(axis=1)]
    for group in categories(columns).values():
        source = np.where(random.random(count) < _CROSSED, rows(count), main)
        points[:, group] = x[source][:, group]
    return points
