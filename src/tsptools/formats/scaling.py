"""Cost scaling for TSPLIB output: fits distances into the 32-bit integers of other solvers.

LKH multiplies every weight by 100 and adds penalties, so weights must stay near 10^7.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tsptools.formats.numbers import all_whole, blocks, format_number
from tsptools.formats.rounding import rounding_distorts
from tsptools.model.arrays import Floats
from tsptools.model.errors import warn
from tsptools.model.instance import Instance

_SCALED_SIZE = 1e6
_LARGEST_WEIGHT = 1e7
_LARGEST_INTEGER = 2**31 - 1
_FORBIDDEN_FACTOR = 10  # Allowed weights leave room for a forbidden weight this many times larger.
_COARSE_WEIGHT = 100  # Below this, rounding changes a weight noticeably.


class Weights(NamedTuple):
    """How a matrix's costs become whole weights."""

    power: int | None
    """The costs are multiplied by 10**power and rounded. None means that they stay as they are."""
    forbidden: int | None
    """The weight of a forbidden edge, if there is one."""

    def rows(self, matrix: Floats) -> Iterator[Floats]:
        """The weights, some rows at a time, with zeros on the diagonal."""
        for costs in _without_diagonal(matrix):
            weights = np.rint(_scaled(costs, self.power or 0))
            yield np.where(np.isinf(costs), self.forbidden or 0, weights) + 0.0  # No -0.


def fit_points(coords: Floats) -> tuple[Floats, list[str]]:
    """Scales the points so that their distances can be rounded. Also returns notes for COMMENT."""
    extent = float(np.ptp(coords, axis=0).max())
    power = _power_to_fit(extent, _SCALED_SIZE)
    notes = [scale_note(power)]
    if np.abs(coords).max() > 10 * extent > 0:  # Some programs read only seven digits.
        origin = coords.min(axis=0)
        coords = coords - origin
        notes.append(f"origin at {' '.join(map(format_number, origin))}")
    coords = _scaled(coords, power)
    if rounding_distorts(Instance(coords, metric=f"EUC_{coords.shape[1]}D")):
        _warn_of_coarseness()
    return coords, notes


def fit_matrix(matrix: Floats) -> Weights:
    largest = spread = 0.0
    has_forbidden = False
    cheapest = []
    for costs in _without_diagonal(matrix):
        has_forbidden |= bool(np.isinf(costs).any())
        costs[np.isinf(costs)] = 0
        sizes = np.abs(costs)
        largest = max(largest, sizes.max())
        spread += np.ptp(costs, axis=1).sum()
        cheapest += sizes.min(axis=1, where=sizes > 0, initial=np.inf).tolist()
    typical = sorted(cheapest)[len(cheapest) // 2]  # The edges of good tours are about this long.

    whole = all_whole(matrix)
    limit = (_LARGEST_WEIGHT if whole else _SCALED_SIZE) / (
        _FORBIDDEN_FACTOR if has_forbidden else 1
    )
    fit = _power_to_fit(largest, limit)
    coarse = typical * 10.0**fit < _COARSE_WEIGHT
    exact = whole and (
        fit >= 0 or (coarse and largest * _LARGEST_WEIGHT / limit <= _LARGEST_INTEGER)
    )
    if coarse and not exact:
        _warn_of_coarseness()
    scale = 1 if exact else 10.0**fit
    # At this weight a tour with the edge is longer than any without it, rounding included.
    prohibitive = (largest + spread) * scale + len(matrix) + 1
    cap = max(_LARGEST_WEIGHT, _FORBIDDEN_FACTOR * largest * scale)
    return Weights(
        None if exact else fit, math.ceil(min(prohibitive, cap)) if has_forbidden else None
    )


def scale_note(power: int) -> str:
    return f"scale 1e{power}: divide lengths by this to get the original's"


def _without_diagonal(matrix: Floats) -> Iterator[Floats]:
    for first, rows in blocks(matrix):
        costs = rows.copy()
        np.fill_diagonal(costs[:, first:], 0)
        yield costs


def _power_to_fit(size: float, limit: float) -> int:
    """The highest power of ten by which ``size`` can be multiplied and stay within ``limit``."""
    return min(300, math.floor(math.log10(limit) - math.log10(size))) if size else 0


def _scaled(values: Floats, power: int) -> Floats:
    return values * 10.0**power if power >= 0 else values / 10.0**-power


def _warn_of_coarseness() -> None:
    cause = "the distances differ too widely for TSPLIB's integers: the short ones lose accuracy"
    warn(cause)
