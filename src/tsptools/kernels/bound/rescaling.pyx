"""The parts of a graph that turn its costs back into lengths."""

from ..core.graph cimport HUB, NONE, Graph, Pricing

import numpy as np


def repriced(Graph graph, const int[::1] nodes, Pricing pricing):
    """The graph whose node i is nodes[i], with another pricing, which holds for points too."""
    cdef Graph copy = graph.select(nodes)
    copy.pricing = pricing
    copy.plain = False
    return copy


def fixed_pairs(Graph graph):
    """A row for each fixed edge, the lower node first."""
    result = np.empty((graph.n, 2), np.int32)
    cdef int[:, ::1] pairs = result
    cdef int a, k, count = 0
    for a in range(graph.n):
        for k in range(2):
            if graph.nodes[a].fixed[k] > a:
                pairs[count, 0] = a
                pairs[count, 1] = graph.nodes[a].fixed[k]
                count += 1
    return result[:count]


def waived(Graph graph):
    """For each node, what its potential takes off the edges of any cycle that are not fixed.

    An edge to the hub has nothing taken off at either end. Where there is a hub, all nodes have
    the same potential, so the hub's own entry can make up for that.
    """
    result = np.empty(graph.n)
    cdef double[::1] amounts = result
    cdef int a, free
    for a in range(graph.n):
        free = (graph.nodes[a].fixed[0] == NONE) + (graph.nodes[a].fixed[1] == NONE)
        amounts[a] = (-free if graph.roles[a].city == HUB else free) * graph.roles[a].potential
    return result
