"""Edge frequencies in the minimum spanning trees of a Held-Karp subgradient ascent.

Each iteration finds the tree, and moves each node's penalty in the direction of degree - 2. That
pushes the tree towards a path. The frequencies tell the graph network what a few layers cannot see:
which edges hold distant regions together. Steps are in units of each node's own spacing, so the
unit of length does not matter. The number of iterations is fixed, so the time is O(m log n).

Stored models were trained on exactly these frequencies. That is why they do not come from
bound/ascent.pyx, which stays free to be tuned.
"""

from libc.math cimport INFINITY

from ..core.arena cimport Arena
from ..core.disjoint_sets cimport separate, unite

import numpy as np

cdef int ITERATIONS = 75  # Twice as many hardly improve the frequencies.
cdef double FIRST_STEP = 0.15, LAST_STEP = 0.005  # In spacings; they shrink geometrically.
cdef double MOMENTUM = 0.4  # More of it damps the zigzag, and overshoots further.


cdef struct Link:
    float weight
    int a, b  # The components that it joins.
    int edge


cdef struct Forest:
    int n
    Link* links  # Those that still join two components.
    int* component
    int* lightest  # For each component, the place in `links` of its best edge.
    float* least  # And that edge's weight.
    int* tree  # The edges taken.


def tree_frequencies(const int[:, ::1] pairs, const double[::1] lengths, const double[::1] spacing):
    """Each edge's frequency in each third of the iterations, and the final penalties."""
    cdef int n = spacing.shape[0], m = pairs.shape[0]
    result = np.zeros((3, m), np.float32), np.zeros(n)
    cdef float[:, ::1] frequencies = result[0]
    cdef double[::1] penalties = result[1], direction = np.zeros(n)
    cdef Arena arena = Arena()
    cdef Forest forest = Forest(
        n, <Link*>arena.take(m + 1, sizeof(Link)), arena.ints(n), arena.ints(n),
        <float*>arena.take(n, sizeof(float)), arena.ints(n),
    )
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


cdef int spanning_tree(Forest* forest, int count) noexcept nogil:
    """Boruvka's algorithm. It overwrites the `count` links, and returns the size of the tree."""
    cdef Link link
    cdef int i, a, kept, size = 0
    separate(forest.component, forest.n)
    while count:
        for i in range(count):
            forest.least[forest.links[i].a] = forest.least[forest.links[i].b] = INFINITY
        for i in range(count):
            offer(forest, forest.links[i].a, i)
            offer(forest, forest.links[i].b, i)
        for i in range(count):
            link = forest.links[i]
            if (forest.lightest[link.a] == i) | (forest.lightest[link.b] == i):
                if unite(forest.component, link.a, link.b):
                    forest.tree[size] = link.edge
                    size += 1
        for a in range(forest.n):
            # One step reaches the root, because a parent has a lower number than its child.
            forest.component[a] = forest.component[forest.component[a]]
        kept = 0
        for i in range(count):
            link = forest.links[i]
            link.a = forest.component[link.a]
            link.b = forest.component[link.b]
            forest.links[kept] = link
            kept += link.a != link.b
        count = kept
    return size


cdef inline void offer(Forest* forest, int component, int i) noexcept nogil:
    cdef float weight = forest.links[i].weight
    cdef int better = -(weight < forest.least[component])  # A mask: a branch would be mispredicted.
    forest.lightest[component] = i & better | forest.lightest[component] & ~better
    forest.least[component] = min(forest.least[component], weight)
