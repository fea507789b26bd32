"""Perturbs a tour by taking out the edges around a few places. The rest stays as fixed paths.

Each path is contracted to one fixed edge between its ends. So what is left to solve is a smaller
problem of the same kind, and the part of an optimal tour that was taken out is optimal for it.
"""

from typing import NamedTuple

import numpy as np

from tsptools.model.arrays import Cities, Floats

NO_EDGES: Cities = np.empty((0, 2), np.int32)


class Perturbed(NamedTuple):
    kept: Cities
    """The edges that stay."""
    cities: Cities
    """Those that lost an edge, in the order of the tour."""
    fixed: Cities
    """The ends of each path, as positions in `cities`."""


def perturbed(
    points: Floats, tour: Cities, freed: int, places: int, rng: np.random.Generator
) -> Perturbed:
    """Takes out both edges of the ``freed`` cities that are nearest to up to ``places`` cities."""
    along = points[tour].view(np.complex128)[:, 0]
    centres = rng.choice(along, rng.integers(places) + 1)
    distances = np.abs(along - centres[:, None]).min(axis=0)
    is_free = np.zeros(len(tour), bool)
    is_free[np.argsort(distances, kind="stable")[:freed]] = True
    stays = ~(is_free | np.roll(is_free, -1))  # The edge to the next city.
    is_end = ~(stays & np.roll(stays, 1))
    starts = np.flatnonzero(stays[is_end]).astype(np.int32)
    fixed = np.column_stack([starts, (starts + 1) % np.int32(is_end.sum())])
    return Perturbed(np.column_stack([tour, np.roll(tour, -1)])[stays], tour[is_end], fixed)
