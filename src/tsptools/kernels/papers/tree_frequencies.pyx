"""How often each edge is in the shortest spanning tree, as the tree is pushed towards a path.

Each round charges a node for every tree edge beyond two and finds the tree again, as Held and
Karp's ascent does. The votes tell the graph network what no few layers can see: which edges hold
distant parts together. Steps are in each node's own spacing, and their number is fixed, so the
votes are independent of scale and take O(m log n).

Stored models were trained on exactly these votes. That is why they do not come from ascent.pyx,
which stays free to be tuned.
"""

from libc.math cimport INFINITY

from ..core.arena cimport Arena
from ..core.disjoint_sets cimport separate, unite

import numpy as np

cdef int ROUNDS = 75  # Twice as many give hardly better votes.
cdef double FIRST_STEP = 0.15, LAST_STEP = 0.005  # In spacings; they shrink geometrically.
cdef double MOMENTUM = 0.4  # More of it damps the zigzag, and overshoots further.


cdef struct Link:
    float weight
    int a, b  # The parts that it joins.
    int edge


cdef struct Forest:
    int n
    Link* links  # Those that still join two parts.
    int* part
    int* lightest  # For each part, the place in `links` of its best edge.
    float* least  # And that edge's weight.
    int* tree  # The edges taken.


def tree_votes(const int[:, ::1] pairs, const double[::1] lengths, const double[::1] spacing):
    """Each edge's share of the trees in each third of the rounds, and the last charges."""
    cdef int n = spacing.shape[0], m = pairs.shape[0]
    result = np.zeros((3, m), np.float32), np.zeros(n)
    cdef float[:, ::1] votes = result[0]
    cdef double[::1] charges = result[1], push = np.zeros(n)
    cdef Arena arena = Arena()
    cdef Forest forest = Forest(
        n, <Link*>arena.take(m + 1, sizeof(Link)), arena.ints(n), arena.ints(n),
        <float*>arena.take(n, sizeof(float)), arena.ints(n),
    )
    cdef double step = FIRST_STEP
    cdef int turn, i, a, b, edge
    with nogil:
        for turn in range(ROUNDS):
            for edge in range(m):
                a = pairs[edge, 0]
                b = pairs[edge, 1]
                forest.links[edge] = Link(lengths[edge] + charges[a] + charges[b], a, b, edge)
            for a in range(n):
                push[a] = MOMENTUM * push[a] - 2
            for i in range(span(&forest, m)):
                edge = forest.tree[i]
                votes[3 * turn // ROUNDS, edge] += 3.0 / ROUNDS
                push[pairs[edge, 0]] += 1
                push[pairs[edge, 1]] += 1
            for a in range(n):
                charges[a] += step * spacing[a] * push[a]
            step *= (LAST_STEP / FIRST_STEP) ** (1.0 / ROUNDS)
    return result


cdef int span(Forest* forest, int count) noexcept nogil:
    """Boruvka's algorithm on so many links, which it uses up. Returns the size of the tree."""
    cdef Link link
    cdef int i, a, kept, size = 0
    separate(forest.part, forest.n)
    while count:
        for i in range(count):
            forest.least[forest.links[i].a] = forest.least[forest.links[i].b] = INFINITY
        for i in range(count):
            offer(forest, forest.links[i].a, i)
            offer(forest, forest.links[i].b, i)
        for i in range(count):
            link = forest.links[i]
            if (forest.lightest[link.a] == i) | (forest.lightest[link.b] == i):
                if unite(forest.part, link.a, link.b):
                    forest.tree[size] = link.edge
                    size += 1
        for a in range(forest.n):
            forest.part[a] = forest.part[forest.part[a]]  # Roots have the lowest numbers.
        kept = 0
        for i in range(count):
            link = forest.links[i]
            link.a = forest.part[link.a]
            link.b = forest.part[link.b]
            forest.links[kept] = link
            kept += link.a != link.b
        count = kept
    return size


cdef inline void offer(Forest* forest, int part, int i) noexcept nogil:
    cdef float weight = forest.links[i].weight
    cdef int better = -(weight < forest.least[part])  # A mask: a branch would be mispredicted.
    forest.lightest[part] = i & better | forest.lightest[part] & ~better
    forest.least[part] = min(forest.least[part], weight)
