"""Random instances in the unit square.

Instance i depends only on the seed and i. The numbers come from SplitMix64, as in the kernels, and
pass through nothing but correctly rounded arithmetic, so every platform and every version of NumPy
gives the same doubles. Experiments are cited by their seed: the draws here must never change.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tsptools.model.arrays import Floats
from tsptools.model.instance import Instance

_GAMMA = np.uint64(0x9E3779B97F4A7C15)

# The DIMACS challenge's clusters: 100 cities each, with a deviation of 1 / sqrt(n).
_CLUSTER_SIZE = 100
_FEWEST_CLUSTERS = 4  # Or a small instance would be a single blob.
_BELL_TERMS = 6  # Uniform draws summed to one bell curve; log and cos differ between platforms.


class _Draws:
    """The SplitMix64 sequence of one instance."""

    def __init__(self, seed: int, index: int) -> None:
        self._state = _mix(_mix(np.array([seed], np.uint64) + _GAMMA) + np.uint64(index))

    def bits(self, count: int) -> NDArray[np.uint64]:
        states = self._state + _GAMMA * np.arange(1, count + 1, dtype=np.uint64)
        self._state = states[-1:]
        return _mix(states)

    def points(self, count: int) -> Floats:
        return (self.bits(2 * count) >> 11).astype(np.float64).reshape(count, 2) * 2.0**-53


def _mix(z: NDArray[Any]) -> NDArray[Any]:
    z = (z ^ (z >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> 27)) * np.uint64(0x94D049BB133111EB)
    mixed: NDArray[Any] = z ^ (z >> 31)
    return mixed


def _uniform(draws: _Draws, n: int) -> Floats:
    return draws.points(n)


def _clustered(draws: _Draws, n: int) -> Floats:
    """Bell-shaped clouds round uniform centres, reflected at the sides of the square."""
    clusters = max(_FEWEST_CLUSTERS, n // _CLUSTER_SIZE)
    deviation = 1 / math.sqrt(clusters * _CLUSTER_SIZE)
    centres = draws.points(clusters)[draws.bits(n) % clusters]
    bell = sum(draws.points(n) - 0.5 for _ in range(_BELL_TERMS))
    points: Floats = np.abs(centres + bell * (deviation * math.sqrt(12 / _BELL_TERMS)))
    return np.minimum(points, 2 - points)


def _grid(draws: _Draws, n: int) -> Floats:
    """A random n of the points of the smallest square lattice that has so many."""
    side = math.isqrt(n - 1) + 1
    chosen = np.argsort(draws.bits(side * side), kind="stable")[:n]
    points: Floats = np.column_stack(np.divmod(chosen, side)) / max(1, side - 1)
    return points


KINDS: dict[str, Callable[[_Draws, int], Floats]] = {
    "uniform": _uniform,
    "clustered": _clustered,
    "grid": _grid,
}


def generate(kind: str, sizes: range, seed: int, index: int) -> Instance:
    """The instance at an index, from 0, of a seed's sequence. Each size is equally likely."""
    draws = _Draws(seed, index)
    n = sizes[int(draws.bits(1)[0]) % len(sizes)]
    return Instance(KINDS[kind](draws, n), name=f"{kind}{n}-s{seed}-{index + 1}")
