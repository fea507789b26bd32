"""Cost scaling for proofs: gives a graph a new scale, and reads what its costs leave out."""

from ..core.graph cimport DUMMY, NONE, Graph, CostScale

import numpy as np


def rescaled(Graph graph, const int[::1] nodes, CostScale scale):
    """The graph whose node i is nodes[i], with a new scale. The scale applies to points too."""
    cdef Graph copy = graph.select(nodes)
    copy.scale = scale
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


def potential_offsets(Graph graph):
    """For each node, the total that its potential subtracts from a cycle's non-fixed edges.

    Nothing is subtracted from an edge to a dummy node, at either end. In a graph with a dummy node
    all nodes have the same potential, so a negative entry for the dummy node corrects the sum.
    """
    result = np.empty(graph.n)
    cdef double[::1] amounts = result
    cdef int a, free
    for a in range(graph.n):
        free = (graph.nodes[a].fixed[0] == NONE) + (graph.nodes[a].fixed[1] == NONE)
        amounts[a] = (-free if graph.roles[a].city == DUMMY else free) * graph.roles[a].potential
    return result
