"""Heuristic minimum-weight decoding of a binary linear code, by Gaussian elimination modulo 2.

Each item has a bit vector and a weight, and some items are marked. An odd set is a set of items
whose vectors sum to 0, with an odd number of marked items. Domino-parity and zero-half separation
both need light odd sets, and finding the lightest is hard in general.

Elimination takes the items from light to heavy, with some noise. An item that depends on the
earlier ones forms a circuit with them, as an edge closes a cycle in a minimum spanning tree. Light
odd circuits are then made lighter by adding even circuits to them.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcpy, memset

from ..core.arena cimport Arena
from .cuts cimport lowest_bit, popcount
from ..core.graph cimport NONE
from ..core.stop cimport StopRule

import numpy as np

cdef int MOST_CIRCUITS = 12  # The most that are added up to form one odd set.


# An item outside the basis, with the basic items that cancel it.
cdef struct Circuit:
    int item
    bint odd
    double weight


@cython.final
cdef class Circuits:
    """Row i of `vectors` belongs to item i; the items from `first_marked` on are marked."""

    cdef const double[::1] weights
    cdef int first_marked, words, rank, count
    cdef uint64_t* reduced  # Per basic item: a vector, then the basic items that sum to it.
    cdef int* pivot  # For each bit, the basic item whose reduced vector starts with it, or NONE.
    cdef int* basic  # The items of the basis.
    cdef double* basic_weights
    cdef uint64_t* marked  # A bit for each marked basic item.
    cdef Circuit* circuits
    cdef uint64_t* members  # For each circuit, a bit for each of its basic items.
    cdef Arena arena

    def __init__(
        self,
        const uint64_t[:, ::1] vectors,
        const double[::1] weights,
        int first_marked,
        const Py_ssize_t[::1] order,
        StopRule stop,
    ):
        self.weights = weights
        self.first_marked = first_marked
        self.words = vectors.shape[1]
        cdef int i, bits = 64 * self.words
        self.arena = Arena()
        self.reduced = <uint64_t*>self.arena.take(bits + 1, 16 * self.words)
        self.pivot = self.arena.ints(bits)
        self.basic = self.arena.ints(bits)
        self.basic_weights = <double*>self.arena.take(bits, sizeof(double))
        self.marked = <uint64_t*>self.arena.take(self.words, 8)
        self.circuits = <Circuit*>self.arena.take(order.shape[0], sizeof(Circuit))
        self.members = <uint64_t*>self.arena.take(order.shape[0], 8 * self.words)
        with nogil:
            for i in range(bits):
                self.pivot[i] = NONE
            for i in range(order.shape[0]):
                if i % 256 == 0 and stop.reached():
                    break
                self.eliminate(order[i], &vectors[order[i], 0])

    cdef void eliminate(self, int item, const uint64_t* vector) noexcept nogil:
        cdef Py_ssize_t words = self.words
        cdef uint64_t* row = &self.reduced[2 * words * self.rank]
        cdef const uint64_t* other
        cdef int w, k, bit, marks = item >= self.first_marked
        memcpy(row, vector, 8 * words)
        memset(row + words, 0, 8 * words)
        for w in range(words):
            while row[w]:
                bit = 64 * w + lowest_bit(row[w])
                if self.pivot[bit] == NONE:
                    self.pivot[bit] = self.rank
                    self.basic[self.rank] = item
                    self.basic_weights[self.rank] = self.weights[item]
                    row[words + self.rank // 64] ^= 1ULL << self.rank % 64
                    self.marked[self.rank // 64] |= <uint64_t>marks << self.rank % 64
                    self.rank += 1
                    return
                other = &self.reduced[2 * words * self.pivot[bit]]
                for k in range(w, 2 * words):
                    row[k] ^= other[k]
        row += words
        for w in range(words):
            marks += popcount(row[w] & self.marked[w])
        memcpy(&self.members[words * self.count], row, 8 * words)
        self.circuits[self.count] = Circuit(
            item, marks % 2, self.weights[item] + self.shared_weight(row, row)
        )
        self.count += 1

    cdef inline double shared_weight(self, const uint64_t* a, const uint64_t* b) noexcept nogil:
        cdef double total = 0
        cdef uint64_t bits
        cdef int w
        for w in range(self.words):
            bits = a[w] & b[w]
            while bits:
                total += self.basic_weights[64 * w + lowest_bit(bits)]
                bits &= bits - 1
        return total

    def odd(self):
        """The odd circuits, and their weights."""
        cdef int c
        odd = [c for c in range(self.count) if self.circuits[c].odd]
        return np.array(odd, np.intp), np.array([self.circuits[c].weight for c in odd])

    def improved(self, int start):
        """The items, in rising order, of an odd set that is no heavier than an odd circuit."""
        cdef Arena arena = Arena()
        cdef uint64_t* chosen = <uint64_t*>arena.take(self.words, 8)
        cdef int c, w, k
        items = set()
        c = start
        while c != NONE:
            items ^= {self.circuits[c].item}
            for w in range(self.words):
                chosen[w] ^= self.members[<Py_ssize_t>c * self.words + w]
            c = self.best_even_circuit(chosen) if len(items) < MOST_CIRCUITS else NONE
            if c != NONE and self.circuits[c].item in items:
                break
        for k in range(self.rank):
            if chosen[k // 64] >> k % 64 & 1:
                items.add(self.basic[k])
        return tuple(sorted(items))

    cdef int best_even_circuit(self, const uint64_t* chosen) noexcept nogil:
        """The even circuit that takes the most weight off a set of basic items, or NONE."""
        cdef double gain, most = 1e-9
        cdef double total = self.shared_weight(chosen, chosen)
        cdef int c, best = NONE
        for c in range(self.count):
            if self.circuits[c].odd or self.circuits[c].weight + most >= 2 * total:
                continue
            gain = 2 * self.shared_weight(chosen, &self.members[<Py_ssize_t>c * self.words])
            gain -= self.circuits[c].weight
            if gain > most:
                most = gain
                best = c
        return best
