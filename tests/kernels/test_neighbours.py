"""Neighbour search against sorting all distances."""

import numpy as np
import pytest

from tsptools.kernels.core.graph import NONE
from tsptools.kernels.core.neighbours import Neighbours, bridges, nearby
from tsptools.kernels.core.stop import StopRule
from tsptools.model.instance import Instance
from tsptools.solvers.common.reduction import Reduction

RNG = np.random.default_rng(0)
INSTANCES = {
    "plane": Instance(RNG.random((300, 2))),
    "space": Instance(RNG.random((300, 3))),
    "grid with twins": Instance(RNG.integers(0, 12, (300, 2)), metric="EUC_2D"),
    "line": Instance(RNG.random((300, 2)) * [1, 0]),
    "date line": Instance(RNG.random((300, 2)) * [9, 2] + [0, 179], metric="haversine"),
    "pole": Instance(RNG.random((300, 2)) * [1, 360] + [89, -180], metric="haversine"),
    "matrix": Instance(matrix=RNG.random((100, 100))),
}


@pytest.mark.parametrize("rough", [False, True])
@pytest.mark.parametrize("instance", INSTANCES.values(), ids=INSTANCES)
def test_the_nearest_are_found(instance, rough):
    stop = StopRule()
    graph = Reduction(instance, stop).graph
    table = Neighbours(graph, nearby(graph, 6, stop, rough=rough), 6, stop).table()
    nodes = np.arange(graph.n, dtype=np.int32)
    for a in nodes:
        costs = graph.costs(np.full_like(nodes, a), nodes)
        least = sorted(costs[(nodes != a) & (costs >= 0)])[:6]
        assert costs[table[a]].tolist() == pytest.approx(least, rel=1e-4 * rough, abs=0)


@pytest.mark.parametrize("n", [3, 8, 9, 17, 500])
@pytest.mark.parametrize("axes", [2, 3])
def test_a_rough_search_finds_the_nearest_point_of_each_sector(n, axes):
    stop = StopRule()
    graph = Reduction(Instance(np.random.default_rng(n).random((n, axes)) ** 3), stop).graph
    points, table = graph.points().T, nearby(graph, 2, stop, sectors=True, rough=True)
    for a, row in enumerate(table):
        sectors = (points > points[a]) @ [1, 2, 4]
        sectors[a] = NONE
        distances = np.linalg.norm(points - points[a], axis=1)
        for sector in set(sectors) - {NONE}:
            found = [distances[b] for b in row if b != NONE and sectors[b] == sector]
            assert min(found) == pytest.approx(distances[sectors == sector].min(), rel=1e-4)


def test_sectors_reach_from_one_cluster_to_the_next():
    points = RNG.random((200, 2)) + np.repeat([[0, 0], [1000, 1000]], 100, axis=0)
    stop = StopRule()
    graph = Reduction(Instance(points), stop).graph
    for sectors in (False, True):
        table = nearby(graph, 5, stop, sectors=sectors)
        crossing = (table != NONE) & ((table < 100) != (np.arange(200) < 100)[:, None])
        assert crossing.any() == sectors


@pytest.mark.parametrize("rough", [False, True])
def test_a_search_that_is_stopped_finds_nothing(rough):
    graph = Reduction(Instance(RNG.random((5000, 2))), StopRule()).graph
    assert (nearby(graph, 5, StopRule(0), rough=rough) == NONE).all()


def test_bridges_lead_to_the_nearest_nodes_of_other_clusters():
    places = np.array([0, 1, 2, 10, 11, 12, 30, 31, 32])
    graph = Reduction(Instance(matrix=abs(places - places[:, None])), StopRule()).graph
    table = bridges(graph, nearby(graph, 2, StopRule()), 1, StopRule())
    assert table.ravel().tolist() == [3, 3, 3, 2, 2, 2, 5, 5, 5]
    assert bridges(graph, nearby(graph, 3, StopRule()), 1, StopRule()) is None
