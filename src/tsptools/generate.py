"""Random instances in the unit square.

Instance i depends only on the seed and i. The random numbers come from SplitMix64, as in the
kernels. All arithmetic on them is correctly rounded, so every platform and every version of NumPy
gives the same doubles. Experiments are cited by their seed, so its instances must never change.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tsptools.model.arrays import Floats
from tsptools.model.instance import Instance

_GAMMA = np.uint64(0x9E3779B97F4A7C15)

# The DIMACS challenge's clusters: 100 cities each, with a standard deviation of 1 / sqrt(n).
_CLUSTER_SIZE = 100
_FEWEST_CLUSTERS = 4  # Otherwise a small instance would be a single cluster.
# The sum of this many uniform numbers is nearly normal (the Irwin-Hall distribution). The exact
# Box-Muller method needs log and cos, whose results differ between platforms.
_NORMAL_TERMS = 6


class _SplitMix64:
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


def _uniform(rng: _SplitMix64, n: int) -> Floats:
    return rng.points(n)


def _clustered(rng: _SplitMix64, n: int) -> Floats:
    """Nearly normal clusters around uniform centres, reflected at the sides of the square."""
    clusters = max(_FEWEST_CLUSTERS, n // _CLUSTER_SIZE)
    deviation = 1 / math.sqrt(clusters * _CLUSTER_SIZE)
    centres = rng.points(clusters)[rng.bits(n) % clusters]
    offsets = sum(rng.points(n) - 0.5 for _ in range(_NORMAL_TERMS))
    points: Floats = np.abs(centres + offsets * (deviation * math.sqrt(12 / _NORMAL_TERMS)))
    return np.minimum(points, 2 - points)


def _grid(rng: _SplitMix64, n: int) -> Floats:
    """n random points of the smallest square lattice that has at least n points."""
    side = math.isqrt(n - 1) + 1
    chosen = np.argsort(rng.bits(side * side), kind="stable")[:n]
    points: Floats = np.column_stack(np.divmod(chosen, side)) / max(1, side - 1)
    return points


KINDS: dict[str, Callable[[_SplitMix64, int], Floats]] = {
    "uniform": _uniform,
    "clustered": _clustered,
    "grid": _grid,
}


def generate(kind: str, sizes: range, seed: int, index: int) -> Instance:
    """A seed's instance number ``index``, counted from 0. Each size is equally likely."""
    rng = _SplitMix64(seed, index)
    n = sizes[int(rng.bits(1)[0]) % len(sizes)]
    return Instance(KINDS[kind](rng, n), name=f"{kind}{n}-s{seed}-{index + 1}")
