"""A cycle as a row of pieces: the paths of a `Fragments`, each named by the node it is entered at.

Methods that permute cities permute pieces instead, and so keep every fixed edge. In an asymmetric
problem, pieces that are entered as they were in one valid cycle make a valid cycle in any order.
"""

from libc.stdint cimport uint64_t

from .fragments cimport Fragments, Piece
from .graph cimport NONE
from .rng cimport Rng, random_bits, shuffle

import numpy as np


def entries(Fragments fragments, const int[::1] cycle):
    """The pieces in the order of a cycle that holds them all."""
    result = np.empty(fragments.count, np.int32)
    cdef int[::1] found = result
    cdef const Piece* piece
    cdef int i, count = 0, before = cycle[cycle.shape[0] - 1]
    with nogil:
        for i in range(cycle.shape[0]):
            piece = &fragments.pieces[cycle[i]]
            if piece.link[0] != before and piece.link[1] != before:
                found[count] = cycle[i]
                count += 1
            before = cycle[i]
    return result


def strung(Fragments fragments, const int[::1] entries):
    """The cycle through the pieces in this order."""
    result = np.empty(fragments.graph.n, np.int32)
    cdef int[::1] cycle = result
    cdef const Piece* piece
    cdef int i, node, before, count = 0
    with nogil:
        for i in range(entries.shape[0]):
            node = entries[i]
            before = NONE
            while node != NONE:
                cycle[count] = node
                count += 1
                piece = &fragments.pieces[node]
                node, before = piece.link[piece.link[0] == before], node
    return result


def shuffled(Fragments fragments, const int[::1] cycle, uint64_t seed):
    """The pieces of a cycle, strung in a random order."""
    cdef int[::1] order = entries(fragments, cycle)
    cdef Rng rng = Rng(seed)
    with nogil:
        shuffle(&rng, &order[0], order.shape[0])
    return strung(fragments, order)


def seeds(uint64_t seed):
    """An endless supply of unrelated seeds."""
    cdef Rng rng = Rng(seed)
    while True:
        yield random_bits(&rng)
