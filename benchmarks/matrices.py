"""Cost matrices that are no distances in a plane. Needs SciPy.

The asymmetric families follow Cirasella, Johnson, McGeoch and Zhang, "The Asymmetric Traveling
Salesman Problem: Algorithms, Instance Generators, and Tests", in spirit: their optima do not apply.
"""

from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy.optimize import linear_sum_assignment
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from tsptools import Instance, write


def random_symmetric(rng: Generator, n: int = 3000) -> np.ndarray:
    upper = np.triu(rng.integers(0, 10**6, (n, n)), 1)
    return upper + upper.T


def random_asymmetric(rng: Generator, n: int = 1000) -> np.ndarray:
    return rng.integers(0, 10**6, (n, n))


def embeddings(rng: Generator, n: int = 2000) -> np.ndarray:
    """Ordering vectors so that neighbours are alike."""
    vectors = rng.normal(size=(n, 64))
    return 1e4 * cdist(vectors, vectors)


def hamming(rng: Generator, n: int = 1500) -> np.ndarray:
    """Genetic markers or test patterns: few distinct costs, many ties."""
    bits = rng.random((n, 200)) < 0.1
    return 200 * cdist(bits, bits, "hamming")


def crane(rng: Generator, n: int = 1000) -> np.ndarray:
    """Each job ends near where it began."""
    starts = 1e6 * rng.random((n, 2))
    return cdist(starts + 1e6 * rng.uniform(-1, 1, (n, 2)) / n**0.5, starts)


def tilted(rng: Generator, n: int = 1000) -> np.ndarray:
    """A drill on a table that is slower uphill."""
    x, y = 1e6 * rng.random((2, n))
    return abs(x[:, None] - x) + 2 * np.maximum(y - y[:, None], 0)


def flow_shop(rng: Generator, n: int = 1000) -> np.ndarray:
    """Jobs that pass 50 machines and may not wait."""
    times = rng.integers(0, 1000, (n, 50))
    ends = times.cumsum(axis=1)
    delay = np.zeros((n, n))
    for k in range(50):
        delay = np.maximum(delay, ends[:, k, None] - (ends - times)[:, k])
    return delay + ends[:, -1] - ends[:, -1, None]


def roads(rng: Generator, n: int = 1500, side: int = 70) -> np.ndarray:
    """Shortest paths in a grid of streets, half of them one-way."""
    corner = np.arange(side * side).reshape(side, side)
    arcs = []
    for i in range(side):
        for line in corner[i], corner[:, i]:
            for a, b in pairwise(line):
                length, one_way = rng.integers(50, 150), 0 < i < side - 1 and rng.random() < 0.5
                both = [(b, a, length), (a, b, length)]
                arcs += [both[i % 2]] if one_way else both
    a, b, lengths = np.array(arcs).T
    stops = rng.choice(side * side, n, replace=False)
    costs = shortest_path(csr_matrix((lengths, (a, b))), indices=stops)[:, stops]
    reachable = np.isfinite(costs[0]) & np.isfinite(costs[:, 0])
    return costs[reachable][:, reachable]


_SYMMETRIC = random_symmetric, embeddings, hamming
FAMILIES = {
    f.__name__: f for f in (*_SYMMETRIC, random_asymmetric, crane, tilted, flow_shop, roads)
}


def matrix_file(family: str, seed: int, folder: Path) -> Path:
    path = folder / f"{family}-{seed}.tsp"
    if not path.exists():
        costs = np.rint(FAMILIES[family](np.random.default_rng(seed)))
        np.fill_diagonal(costs, 0)
        write(Instance(matrix=costs, name=path.stem), path)
    return path


def assignment_bound(costs: np.ndarray) -> float:
    others = costs + np.diag(np.full(len(costs), np.inf))
    return costs[linear_sum_assignment(others)].sum()
