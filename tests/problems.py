"""Random small problems with every kind of constraint, and their optima by brute force."""

from itertools import permutations

import numpy as np

from tsptools.model.instance import Instance

POINT_METRICS = ["euclidean", "haversine", "EUC_2D", "CEIL_2D", "MAN_2D", "MAX_2D", "ATT", "GEO"]


def random_problem(seed, n):
    """Points or a matrix; perhaps a path, with ends, and fixed and forbidden edges."""
    rng = np.random.default_rng(seed)
    options = {"open": rng.random() < 0.5}
    ends = rng.permutation(n).tolist()
    if rng.random() < 0.4:
        options["start"] = ends[0]
    if options["open"] and rng.random() < 0.4:
        options["end"] = ends[-1]
    if n > 1 and rng.random() < 0.5:
        options["fixed_edges"] = [rng.permutation(n)[:2] for _ in range(rng.integers(1, 4))]
    if rng.random() < 0.4:
        coords = rng.integers(0, rng.choice([3, 80]), (n, 2))
        return Instance(coords, metric=str(rng.choice(POINT_METRICS)), **options)
    matrix = rng.integers(rng.choice([-20, 0]), rng.choice([3, 50]), (n, n)).astype(float)
    matrix *= rng.choice([1, 0.1, 1e-12, 1e15])
    matrix[rng.random((n, n)) < rng.choice([0, 0.2, 0.5])] = np.inf
    if rng.random() < 0.5:
        matrix = np.triu(matrix, 1) + np.triu(matrix, 1).T
    return Instance(matrix=matrix, **options)


def brute_force(instance):
    """The least length of all orders that meet the constraints; infinite if none does."""
    cities = np.arange(instance.n)
    tours = np.array(list(permutations(cities)))
    a, b = (tours[:, :-1], tours[:, 1:]) if instance.open else (tours, np.roll(tours, -1, axis=1))
    lengths = instance.distances(cities[:, None], cities)[a, b].sum(axis=1)
    for column, city in ((0, instance.start), (-1, instance.end)):
        if city is not None:
            lengths[tours[:, column] != city] = np.inf
    for i, j in instance.fixed_edges:
        used = (a == i) & (b == j) | instance.symmetric & (a == j) & (b == i)
        lengths[~used.any(axis=1)] = np.inf
    return lengths.min()
