"""Edge frequencies in the minimum spanning trees of a Held-Karp subgradient ascent.

Each iteration finds the tree, and moves each node's penalty in the direction of degree - 2. That
pushes the tree towards a path. The frequencies tell the graph network what a few layers cannot see:
which edges hold distant regions together. Steps are in units of each node's own spacing, so the
unit of length does not matter. The number of iterations is fixed, so the time is O(m log n).

Stored models were trained on exactly these frequencies. That is why they do not come from
bound/ascent.pyx, which stays free to be tuned.
"""

from ..core.arena cimport Arena
from ..core.boruvka cimport Forest, Link, spanning_tree, take_forest

import numpy as np

cdef int ITERATIONS = 75  # Twice as many hardly improve the frequencies.
cdef double FIRST_STEP = 0.15, LAST_STEP = 0.005  # In spacings; they shrink geometrically.
cdef double MOMENTUM = 0.4  # More of it damps the zigzag, and overshoots further.


def tree_frequencies(const int[:, ::1] pairs, const double[::1] lengths, const double[::1] spacing):
    """Each edge's frequency in each third of the iterations, and the final penalties."""
    cdef int n = spacing.shape[0], m = pairs.shape[0]
    result = np.zeros((3, m), np.float32), np.zeros(n)
    cdef float[:, ::1] frequencies = result[0]
    cdef double[::1] penalties = result[1], direction = np.zeros(n)
    cdef Arena arena = Arena()
    cdef Forest forest = take_forest(arena, n, m)
    cdef double step = FIRST_STEP
    cdef int iteration, i, a, b, edge
    with nogil:
        for iteration in range(ITERATIONS):
            for edge in range(m):
                a = pairs[edge, 0]
                b = pairs[edge, 1]
                forest.links[edge] = Link(lengths[edge] + penalties[a] + penalties[b], a, b, edge)
            for a in range(n):
                direction[a] = MOMENTUM * direction[a] - 2
            for i in range(spanning_tree(&forest, m)):
                edge = forest.tree[i]
                frequencies[3 * iteration // ITERATIONS, edge] += 3.0 / ITERATIONS
                direction[pairs[edge, 0]] += 1
                direction[pairs[edge, 1]] += 1
            for a in range(n):
                penalties[a] += step * spacing[a] * direction[a]
            step *= (LAST_STEP / FIRST_STEP) ** (1.0 / ITERATIONS)
    return result
