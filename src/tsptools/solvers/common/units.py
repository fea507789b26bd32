"""Converts temperatures, which users give as lengths, into the kernels' costs."""

import numpy as np

from tsptools.kernels.core.neighbours import Neighbours, nearby
from tsptools.kernels.core.stop import StopRule
from tsptools.model.metrics import METRICS
from tsptools.solvers.common.reduction import Reduction


def cost_or(length: float | None, reduction: Reduction, default: float) -> float:
    """The length as a cost that is finite and above 0. Without a length, the default cost."""
    return default if length is None else min(max(length * _cost_of_one(reduction), 1e-300), 1e300)


def cost_of_a_degree(reduction: Reduction, degrees_an_edge: float, stop: StopRule) -> float:
    """The unit of a temperature that a paper gives for TSPLIB's whole-number lengths.

    For such lengths it is 1. For others it is such that a tour's typical edge, taken to be the
    median one to a second nearest neighbour, is that many units long.
    """
    graph, stats = reduction.graph, reduction.stats
    if METRICS[reduction.instance.metric].rounded or (stats and stats.whole):
        return _cost_of_one(reduction)
    second_nearest = Neighbours(graph, nearby(graph, 2, stop), 2, stop).table()[:, 1]
    nodes = np.flatnonzero(second_nearest >= 0).astype(np.int32)
    costs = graph.costs(nodes, second_nearest[nodes])
    costs = costs[(costs > 0) & (costs < graph.scale["forbidden"])]
    return float(np.median(costs)) / degrees_an_edge if len(costs) else 1.0


def _cost_of_one(reduction: Reduction) -> float:
    scale = reduction.graph.scale
    return max(scale["factor"], scale["fine_factor"]) * 2.0 ** min(reduction.doublings, 1023)
