import numpy as np
import pytest
from problems import POINT_METRICS

from tsptools.kernels.bound.one_tree import OneTrees
from tsptools.kernels.core.graph import FIXED
from tsptools.kernels.core.stop import StopRule
from tsptools.model.instance import Instance
from tsptools.solvers.bound.integer_costs import IntegerCosts
from tsptools.solvers.common.reduction import Reduction


def weights_of(graph, pi):
    a, b = np.indices((graph.n, graph.n), np.int32).reshape(2, -1)
    costs = graph.costs(a, b)
    return np.where(costs == FIXED, -(2**55), costs + pi[a] + pi[b]).reshape(graph.n, graph.n)


def kruskal(weights):
    """The weight of the minimum 1-tree."""
    last = len(weights) - 1
    total = int(np.sort(weights[last, :last])[:2].sum())
    part = np.arange(last)
    a, b = np.triu_indices(last, 1)
    for k in np.argsort(weights[a, b]):
        if part[a[k]] != part[b[k]]:
            part[part == part[a[k]]] = part[b[k]]
            total += int(weights[a[k], b[k]])
    return total


@pytest.mark.parametrize("metric", [*POINT_METRICS, "GEOM", "EXACT_2D", "matrix"])
@pytest.mark.parametrize("seed", range(4))
def test_no_one_tree_is_cheaper_under_any_penalties(metric, seed):
    rng = np.random.default_rng(seed)
    points = rng.integers(0, [6, 80][seed % 2], (90, 2))
    data = {"matrix": rng.integers(0, 30, (40, 40))} if metric == "matrix" else {"coords": points}
    instance = Instance(**data, metric=metric, open=seed > 1, start=3, fixed_edges=[(1, 2), (2, 9)])
    int_costs = IntegerCosts(Reduction(instance, StopRule()))
    graph = int_costs.graph
    trees = OneTrees(graph, StopRule())
    for spread in (1, int_costs.largest // 50, int_costs.largest):
        pi = rng.integers(-spread + 1, spread, graph.n)
        tree = trees.minimum(pi, StopRule())
        weights = weights_of(graph, pi)
        assert sum(weights[tree[:, 0], tree[:, 1]].tolist()) == kruskal(weights)
