"""Minimum 1-trees on candidate edges, for the features of graph networks of model format 2.

A 1-tree is a spanning tree without node 0, plus two edges of node 0. Subgradient ascent pushes
every degree towards 2 (Held and Karp). The share of the iterations in which an edge is in the
1-tree then tends to its value in the subtour LP.

Stored models were trained on exactly these numbers. That is why they do not come from
bound/ascent.pyx, which stays free to be tuned.
"""

from libc.math cimport INFINITY

from ..core.arena cimport Arena
from ..core.boruvka cimport Forest, Link, spanning_tree, take_forest
from ..core.stop cimport StopRule

import numpy as np

cdef double MOMENTUM = 0.4  # More of it damps the zigzag, and overshoots further.


def ascend(
    const int[:, ::1] pairs,
    const double[::1] lengths,
    const double[::1] spacing,
    double[::1] penalties,
    const double[::1] steps,
    StopRule stop,
):
    """Updates the penalties, and returns the frequency of each edge in the 1-trees.

    There is an iteration for each step, which is in units of a node's spacing.
    The pairs must be sorted, each with its lower node first.
    """
    cdef int n = spacing.shape[0], m = pairs.shape[0]
    result = np.zeros(m)
    cdef double[::1] counts = result, direction = np.zeros(n)
    cdef Arena arena = Arena()
    cdef Forest forest = take_forest(arena, n + 1, m)
    cdef int iteration, i, a, b, edge, size, own = np.searchsorted(pairs[:, 0], 1)
    with nogil:
        for iteration in range(steps.shape[0]):
            if stop.reached():
                break
            for edge in range(m):
                a, b = pairs[edge, 0], pairs[edge, 1]
                forest.links[edge] = Link(lengths[edge] + penalties[a] + penalties[b], a, b, edge)
            size = one_tree(forest, own, m)
            for a in range(n):
                direction[a] = MOMENTUM * direction[a] - 2
            for i in range(size):
                edge = forest.tree[i]
                counts[edge] += 1
                direction[pairs[edge, 0]] += 1
                direction[pairs[edge, 1]] += 1
            for a in range(n):
                penalties[a] += steps[iteration] * spacing[a] * direction[a]
    return result / steps.shape[0]


cdef int one_tree(Forest forest, int own, int count) noexcept nogil:
    """Returns the size of the 1-tree. The first `own` links are those of node 0."""
    cdef Link* links = forest.links
    cdef int size, i, k
    forest.links += own
    size = spanning_tree(&forest, count - own)
    for k in range(min(2, own)):
        for i in range(k + 1, own):
            if links[i].weight < links[k].weight:
                links[i], links[k] = links[k], links[i]
        forest.tree[size + k] = links[k].edge
    return size + min(2, own)


def alpha_nearness(const int[:, ::1] pairs, const double[::1] weights, int n):
    """By how much each edge would make the minimum spanning tree heavier (Helsgaun).

    That is its weight minus the greatest weight on the tree's path between its ends. Kruskal's
    algorithm with union by size keeps that weight on a path of at most log n parents.
    """
    result = np.zeros(weights.shape[0])
    cdef double[::1] alphas = result, joined_at = np.full(n, INFINITY)
    cdef const Py_ssize_t[::1] order = np.argsort(weights, kind="stable")
    cdef int[::1] parent = np.zeros(n, np.int32), size = np.ones(n, np.int32)
    cdef double heaviest
    cdef bint tied
    cdef int i, a, b
    with nogil:
        for i in range(order.shape[0]):
            a, b = pairs[order[i], 0], pairs[order[i], 1]
            heaviest = -INFINITY
            while a != b and min(joined_at[a], joined_at[b]) < INFINITY:
                tied = joined_at[b] == joined_at[a]
                if size[b] < size[a] if tied else joined_at[b] < joined_at[a]:
                    a, b = b, a
                heaviest, a = joined_at[a], parent[a]
            if a == b:
                alphas[order[i]] = weights[order[i]] - heaviest
                continue
            if size[a] > size[b]:
                a, b = b, a
            parent[a], joined_at[a] = b, weights[order[i]]
            size[b] += size[a]
    return result
