"""Finds sets S with d(S) < 2, by minimum cuts. It finds some whenever there are any.

The graph is contracted step by step, in ways that keep a violated set if there is one, and each
node that comes to be one is reported. A node may join a neighbour that has half its x (Padberg and
Rinaldi, "An Efficient Algorithm for the Minimum Capacity Cut Problem"). When none can, the nodes
are ordered by maximum adjacency: a node's x to those before it is then no more than any cut
between it and the previous one (Nagamochi and Ibaraki; Stoer and Wagner).
"""

from libc.math cimport INFINITY

from ..core.arena cimport Arena
from .cuts cimport Place, packed
from ..core.disjoint_sets cimport separate, unite
from ..core.graph cimport NONE
from ..core.stop cimport StopRule
from .support cimport Support

cdef double VIOLATED = 2 - 1e-4  # Less of a violation is not worth a row.
cdef double NOISE = 1e-7


def violated_subtours(Support support, StopRule stop):
    cdef Arena arena = Arena()
    cdef int* sets = arena.ints(support.n)
    cdef double* scratch = <double*>arena.take(support.n, sizeof(double))
    cdef Place* places = <Place*>arena.take(support.original_n, sizeof(Place))
    cdef Support small
    cdef int a
    found = {}
    while support.m and not stop.reached():
        separate(sets, support.n)
        with nogil:
            if not follow_neighbours(support, sets):
                order_by_adjacency(support, sets, scratch)
        small = support.contracted(sets)
        for a in range(small.n):
            scratch[a] = INFINITY
        for a in range(support.n):
            scratch[sets[a]] = min(scratch[sets[a]], support.degree[a])
        for a in range(small.n):  # A set that only swallowed a violated one would add little.
            if small.n > 1 and small.degree[a] < min(VIOLATED, scratch[a] - NOISE):
                found[cut_round(small, a, places)] = None
        support = small
    return list(found)


cdef bint follow_neighbours(Support support, int* sets) noexcept nogil:
    cdef bint joined = False
    cdef int a, k
    for a in range(support.n):
        for k in range(support.first[a], support.first[a + 1]):
            if 2 * support.arcs[k].x >= support.degree[a] - NOISE:
                if unite(sets, a, support.arcs[k].to):
                    joined = True
                    break
    return joined


cdef void order_by_adjacency(Support support, int* sets, double* attached) noexcept nogil:
    """Joins at least the last two nodes of each component, in O(n^2)."""
    cdef int _, a, k, best, previous = NONE
    for a in range(support.n):
        attached[a] = 0
    for _ in range(support.n):
        best = 0
        for a in range(support.n):
            if attached[a] > attached[best]:
                best = a
        if attached[best] > 0 and attached[best] >= min(VIOLATED, support.degree[best] - NOISE):
            unite(sets, previous, best)
        attached[best] = -INFINITY
        for k in range(support.first[best], support.first[best + 1]):
            attached[support.arcs[k].to] += support.arcs[k].x
        previous = best


cdef bytes cut_round(Support support, int node, Place* places):
    cdef int a
    for a in range(support.original_n):
        places[a].handle = support.node_of[a] == node
    return packed(places, support.original_n)
