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


@pytest.mark.parametrize("instance", INSTANCES.values(), ids=INSTANCES)
def test_the_nearest_are_found(instance):
    stop = StopRule()
    graph = Reduction(instance, stop).graph
    table = Neighbours(graph, nearby(graph, 6, stop), 6, stop).table()
    nodes = np.arange(graph.n, dtype=np.int32)
    for a in nodes:
        costs = graph.costs(np.full_like(nodes, a), nodes)
        assert costs[table[a]].tolist() == sorted(costs[(nodes != a) & (costs >= 0)])[:6]


def test_sectors_reach_from_one_cluster_to_the_next():
    points = RNG.random((200, 2)) + np.repeat([[0, 0], [1000, 1000]], 100, axis=0)
    stop = StopRule()
    graph = Reduction(Instance(points), stop).graph
    for sectors in (False, True):
        table = nearby(graph, 5, stop, sectors=sectors)
        crossing = (table != NONE) & ((table < 100) != (np.arange(200) < 100)[:, None])
        assert crossing.any() == sectors


def test_a_search_that_is_stopped_finds_nothing():
    graph = Reduction(Instance(RNG.random((5000, 2))), StopRule()).graph
    assert (nearby(graph, 5, StopRule(0)) == NONE).all()


def test_bridges_lead_to_the_nearest_nodes_of_other_clusters():
    places = np.array([0, 1, 2, 10, 11, 12, 30, 31, 32])
    graph = Reduction(Instance(matrix=abs(places - places[:, None])), StopRule()).graph
    table = bridges(graph, nearby(graph, 2, StopRule()), 1, StopRule())
    assert table.ravel().tolist() == [3, 3, 3, 2, 2, 2, 5, 5, 5]
    assert bridges(graph, nearby(graph, 3, StopRule()), 1, StopRule()) is None
