"""Changing an instance, and exchanging it with tsplib95."""

import numpy as np
import pytest
import tsplib95

from tsptools.model.errors import DataError
from tsptools.model.instance import Instance

POINTS = [(0, 0), (30.5, 40), (30, 0), (0, 40.25)]
ASYM = [[0, 9, 1, np.inf], [9, 0, 9, 1], [9, 1.5, 0, 9], [1, 9, 9, 0]]


def all_distances(instance):
    cities = np.arange(instance.n)
    return instance.distances(cities[:, None], cities).tolist()


def test_new_constraints_are_checked_and_share_the_matrix():
    instance = Instance(matrix=ASYM)
    path = instance.replace(open=True, end=3)
    assert (path.open, path.end, instance.open) == (True, 3, False)
    assert path.matrix is instance.matrix
    with pytest.raises(DataError, match="start is city 5"):
        instance.replace(start=4)


def test_a_new_metric_decides_symmetry_anew():
    instance = Instance(POINTS, matrix=ASYM)
    assert (instance.symmetric, instance.replace(metric="euclidean").symmetric) == (False, True)


@pytest.mark.parametrize(
    "instance",
    [
        *(Instance(POINTS, metric=name) for name in ("EUC_2D", "ATT", "euclidean", "haversine")),
        Instance(matrix=ASYM, fixed_edges=[(0, 2)]),
        Instance(POINTS, metric="CEIL_2D", name="box", fixed_edges=[(0, 3)]),
    ],
)
def test_to_tsplib95_and_back(instance):
    problem = instance.to_tsplib95()
    nodes = list(problem.get_nodes())
    assert [[problem.get_weight(a, b) for b in nodes] for a in nodes] == all_distances(instance)
    back = Instance.from_tsplib95(problem)
    assert (back.name, all_distances(back)) == (instance.name, all_distances(instance))
    assert back.fixed_edges.tolist() == instance.fixed_edges.tolist()


@pytest.mark.parametrize(("name", "length"), [("gr666", 423710), ("gr17", 4722), ("bays29", 5752)])
def test_from_a_file_that_tsplib95_loaded(tsplib, name, length):
    instance = Instance.from_tsplib95(tsplib95.load(tsplib / f"{name}.tsp"))
    assert instance.length(range(instance.n)) == length


def test_other_problems_are_refused():
    with pytest.raises(DataError, match="TYPE CVRP"):
        Instance.from_tsplib95(tsplib95.parse("TYPE: CVRP"))
    with pytest.raises(DataError, match="no open paths"):
        Instance(POINTS, open=True).to_tsplib95()
