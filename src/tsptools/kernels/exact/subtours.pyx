"""Exact separation of subtour elimination constraints, by shrinking and minimum cuts.

It finds sets S with d(S) < 2, and finds at least one if any exists. The support graph is contracted
step by step, by two rules that keep at least one violated set. Each contracted node that is a
violated set is reported.

1. A node joins a neighbour if their edge has at least half of the node's x (Padberg and Rinaldi,
   "An Efficient Algorithm for the Minimum Capacity Cut Problem").
2. If no node can, the nodes are ordered by maximum adjacency. The x between a node and all earlier
   nodes is then a lower bound on any cut between it and the previous node (Nagamochi and Ibaraki;
   Stoer and Wagner). If that bound is high enough, the two are joined.
"""

from libc.math cimport INFINITY

from ..core.arena cimport Arena
from .cuts cimport Place, pack_cut
from ..core.disjoint_sets cimport separate, unite
from ..core.graph cimport NONE
from ..core.stop cimport StopRule
from .support cimport Support

cdef double VIOLATED = 2 - 1e-4  # Less of a violation is not worth a row.
cdef double EPSILON = 1e-7


def violated_subtours(Support support, StopRule stop):
    cdef Arena arena = Arena()
    cdef int* sets = arena.ints(support.n)
    cdef int* frontier = arena.ints(support.n)
    cdef double* scratch = <double*>arena.take(support.n, sizeof(double))
    cdef Place* places = <Place*>arena.take(support.original_n, sizeof(Place))
    cdef Support small
    cdef int a
    found = {}
    while support.m and not stop.reached():
        separate(sets, support.n)
        with nogil:
            if not shrink_padberg_rinaldi(support, sets):
                shrink_by_max_adjacency(support, sets, scratch, frontier)
        small = support.contracted(sets)
        for a in range(small.n):
            scratch[a] = INFINITY
        for a in range(support.n):
            scratch[sets[a]] = min(scratch[sets[a]], support.degree[a])
        for a in range(small.n):  # A set is useful only if it is more violated than its parts.
            if small.n > 1 and small.degree[a] < min(VIOLATED, scratch[a] - EPSILON):
                found[cut_around(small, a, places)] = None
        support = small
    return list(found)


cdef bint shrink_padberg_rinaldi(Support support, int* sets) noexcept nogil:
    cdef bint joined = False
    cdef int a, k
    for a in range(support.n):
        for k in range(support.first[a], support.first[a + 1]):
            if 2 * support.arcs[k].x >= support.degree[a] - EPSILON:
                if unite(sets, a, support.arcs[k].to):
                    joined = True
                    break
    return joined


cdef void shrink_by_max_adjacency(
    Support support, int* sets, double* attached, int* frontier
) noexcept nogil:
    """Joins at least the last two nodes of each component."""
    cdef int root, a, k, best, size, previous = NONE
    for a in range(support.n):
        attached[a] = 0
    for root in range(support.n):
        frontier[0] = root
        size = attached[root] == 0
        while size:
            best = 0
            for k in range(size):
                if attached[frontier[k]] > attached[frontier[best]]:
                    best = k
            a = frontier[best]
            size -= 1
            frontier[best] = frontier[size]
            if a != root and attached[a] >= min(VIOLATED, support.degree[a] - EPSILON):
                unite(sets, previous, a)
            attached[a] = -INFINITY
            for k in range(support.first[a], support.first[a + 1]):
                if attached[support.arcs[k].to] == 0 and support.arcs[k].x > 0:
                    frontier[size] = support.arcs[k].to
                    size += 1
                attached[support.arcs[k].to] += support.arcs[k].x
            previous = a


cdef bytes cut_around(Support support, int node, Place* places):
    cdef int a
    for a in range(support.original_n):
        places[a].handle = support.node_of[a] == node
    return pack_cut(places, support.original_n)
