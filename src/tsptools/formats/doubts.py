"""Warns of values that are valid, but that seem to be mistakes. Any reader may call these."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tsptools.formats.stream import Stream
from tsptools.formats.text import excerpt
from tsptools.model.arrays import Floats
from tsptools.model.instance import Instance

# A stray is this far from the middle, and this many times as far as most other stops.
_STRAY_KM = 1000
_STRAY_RATIO = 10
_MOST_STRAYS = 0.1  # As a share of the stops. More are a second region.
_SAMPLE = 1001


def warn_of_strays(
    stream: Stream, instance: Instance, lines: Sequence[int] | NDArray[np.int64] | None = None
) -> None:
    """Warns of a stop on the globe that is at 0,0 or absurdly far from the rest.

    ``lines`` has each city's line in the file, if the reader knows it.
    """
    coords, n = instance.coords, instance.n
    if coords is None or instance.metric != "haversine" or n < 3:
        return
    at_zero = (coords[:, 0] == 0) & (coords[:, 1] == 0)
    located = np.flatnonzero(~at_zero)
    if not len(located):
        return
    sample = located[:: 1 + len(located) // _SAMPLE]
    middle = sample[np.abs(coords[sample] - np.median(coords[sample], axis=0)).sum(axis=1).argmin()]
    km = instance.distances(middle, np.arange(n))
    radius = np.sort(km[sample])[-1 - max(n > 3, int(_MOST_STRAYS * len(sample)))]
    # 0,0 is a fair point of a grid, where other points lie on the equator too.
    lost = at_zero & (km > _STRAY_KM) & coords[located, 0].all()
    strays = np.flatnonzero(lost if lost.any() else km > max(_STRAY_KM, _STRAY_RATIO * radius))
    if not len(strays):
        return
    city = int(strays[0])
    if at_zero[city]:
        fault = "is at 0,0, which looks like a failed look-up of its address"
    else:
        swapped = np.abs(coords[city, ::-1] - coords[middle]).sum()
        nearer = 2 * swapped < np.abs(coords[city] - coords[middle]).sum()
        cause = "its latitude and longitude seem to be swapped" if nearer else "is it misplaced?"
        fault = f"is {km[city]:,.0f} km from the other stops ({cause})"
    name = excerpt(instance.labels[city]) if instance.labels else city + 1
    others = f" and {len(strays) - 1:,} more like it" if len(strays) > 1 else ""
    line = None if lines is None else int(lines[city])
    stream.warn(f"city {name} {fault}: correct or remove it{others}", line)


def warn_of_placeholders(stream: Stream, matrix: Floats, *, zeros_too: bool = True) -> None:
    """Warns if one negative value, or many zeros, seem to stand for missing roads."""
    n = len(matrix)
    negatives: set[float] = set()
    zeros, highest = 0, 0.0
    for i, row in enumerate(matrix):
        costs = np.delete(row, i)
        negatives.update(np.unique(costs[costs < 0])[:2].tolist())
        highest = max(highest, costs.max(initial=0, where=costs < np.inf))
        # Two cities in one place have a zero between them too, but they have equal rows.
        if len(same := np.flatnonzero(costs == 0)):
            other = same[0] + (same[0] >= i)
            zeros += len(same) * bool(np.delete(row != matrix[other], [i, other]).any())
    if len(negatives) == 1 and highest > 0:
        value = negatives.pop()
    elif zeros_too and not negatives and highest > 1 and n > 3 and zeros >= n:
        value = 0
    else:
        return
    stream.warn(
        f'{value:g} seems to mean "no road", but is used as a cost: '
        "to forbid those edges, write inf instead or leave the cells empty"
    )


def is_region(points: Floats) -> bool:
    """Whether the points lie together and away from the origin, as places in degrees do."""
    if len(points) < 3:
        return False
    gap = np.abs(points).min(axis=0)
    near = 5  # Made-up points begin nearer to an axis than this. Few real places do.
    return bool(((gap > near) & (2 * gap > np.ptp(np.abs(points), axis=0))).any())
