"""Contraction of fixed edges: a cycle as a sequence of pieces.

A piece is a path of fixed edges, or a single node without any. It is named by the node at which the
cycle enters it. Methods that permute cities permute pieces instead, and so keep every fixed edge.
In an asymmetric problem, the pieces of a valid cycle make a valid cycle in any order, as long as
each is entered at the same node.
"""

from libc.stdint cimport uint64_t

from .fragments cimport Fragments, FragmentNode
from .graph cimport NONE
from .rng cimport Rng, random_bits, shuffle

import numpy as np


def entries(Fragments fragments, const int[::1] cycle):
    """The pieces in the order of a cycle that holds them all."""
    result = np.empty(fragments.count, np.int32)
    cdef int[::1] found = result
    cdef const FragmentNode* at
    cdef int i, count = 0, before = cycle[cycle.shape[0] - 1]
    with nogil:
        for i in range(cycle.shape[0]):
            at = &fragments.nodes[cycle[i]]
            if at.link[0] != before and at.link[1] != before:
                found[count] = cycle[i]
                count += 1
            before = cycle[i]
    return result


def expanded(Fragments fragments, const int[::1] entries):
    """The cycle through the pieces in this order."""
    result = np.empty(fragments.graph.n, np.int32)
    cdef int[::1] cycle = result
    cdef const FragmentNode* at
    cdef int i, node, before, count = 0
    with nogil:
        for i in range(entries.shape[0]):
            node = entries[i]
            before = NONE
            while node != NONE:
                cycle[count] = node
                count += 1
                at = &fragments.nodes[node]
                node, before = at.link[at.link[0] == before], node
    return result


def shuffled(Fragments fragments, const int[::1] cycle, uint64_t seed):
    """The pieces of a cycle, in a random order."""
    cdef int[::1] order = entries(fragments, cycle)
    cdef Rng rng = Rng(seed)
    with nogil:
        shuffle(&rng, &order[0], order.shape[0])
    return expanded(fragments, order)


def seeds(uint64_t seed):
    """An endless supply of unrelated seeds."""
    cdef Rng rng = Rng(seed)
    while True:
        yield random_bits(&rng)
