"""Separation of domino-parity inequalities (see cuts.pyx), as a search for light odd sets.

Choose an odd number of dominoes and a set of edges F. They form a cut if F and the dominoes' edges
A:B add up, modulo 2, to the edges that leave some set of nodes. That set is the handle, and

    violation = 1 - the sum of the dominoes' weights - x(F).

A set of edges has such a handle if it meets every cycle of the support graph an even number of
times. So each edge gets a vector, with a bit for each fundamental cycle that it lies on. A domino
gets the sum of the vectors of its edges A:B. The chosen vectors must sum to 0 modulo 2, and
odd_sets.pyx finds such choices.

Letchford solves this exactly for planar graphs, as a shortest odd cycle in the dual graph. The
method here is a heuristic, but works on any graph.
"""

cimport cython
from libc.stdint cimport uint32_t, uint64_t

from ..core.arena cimport Arena
from .cuts cimport MOST_TEETH, Place, outside, splits
from .dominoes cimport Domino, Dominoes
from ..core.graph cimport NONE
from ..core.rng cimport Rng, random_bits
from ..core.stop cimport StopRule
from .support cimport Arc, Edge, Support
from .tightening cimport Tightener

import numpy as np


@cython.final
cdef class ParityProblem:
    """Its items are the edges of a contracted support, and then the dominoes."""

    cdef readonly object vectors, weights
    cdef readonly int first_domino
    cdef Support support
    cdef Tightener tightener
    cdef Dominoes dominoes
    cdef int* order  # The nodes, each after its parent in a spanning forest.
    cdef Arc* up  # To each node's parent; `to` is NONE at a root.
    cdef int* sizes  # How many original nodes each node holds.
    cdef Place* places
    cdef Arena arena

    def __init__(self, Support support, int runs, uint64_t seed, StopRule stop):
        self.tightener = Tightener(support)
        self.support = support.with_paths_shrunk()
        cdef int a, n = self.support.n
        self.first_domino = self.support.m
        self.arena = Arena()
        self.order = self.arena.ints(n)
        self.up = <Arc*>self.arena.take(n, sizeof(Arc))
        self.sizes = self.arena.ints(n)
        self.places = <Place*>self.arena.take(n, sizeof(Place))
        for a in range(self.support.original_n):
            self.sizes[self.support.node_of[a]] += 1
        self.support.breadth_first(self.order, self.up)  # So fundamental cycles are short.
        edge_vectors, signatures = self.cycle_vectors(seed)
        self.dominoes = Dominoes(self.support, signatures, runs, seed, stop)
        self.list_items(edge_vectors, stop)

    cdef cycle_vectors(self, uint64_t seed):
        """Each edge's vector, and its signature: the XOR of a random word for each bit set."""
        cdef int n = self.support.n, m = self.support.m
        cdef int i, a, e, w, cycles = 0
        cdef Rng rng = Rng(~seed)
        cdef Edge edge
        non_tree = np.ones(m, np.bool_)
        non_tree[[self.up[a].edge for a in range(n) if self.up[a].to != NONE]] = False
        cdef int words = np.count_nonzero(non_tree) // 64 + 1
        result = np.zeros((m, words + 1), np.uint64)
        cdef uint64_t[:, ::1] vectors = result
        cdef uint64_t[:, ::1] below = np.zeros((n, words + 1), np.uint64)
        for e in np.flatnonzero(non_tree).tolist():
            edge = self.support.edges[e]
            vectors[e, cycles // 64] = 1ULL << cycles % 64
            vectors[e, words] = random_bits(&rng)
            cycles += 1
            for w in range(words + 1):
                below[edge.a, w] ^= vectors[e, w]
                below[edge.b, w] ^= vectors[e, w]
        for i in range(n - 1, -1, -1):
            a = self.order[i]
            if self.up[a].to != NONE:
                for w in range(words + 1):
                    vectors[self.up[a].edge, w] = below[a, w]
                    below[self.up[a].to, w] ^= below[a, w]
        return result[:, :words].copy(), result[:, words].copy()

    cdef list_items(self, edge_vectors, StopRule stop):
        cdef int m = self.support.m, words = edge_vectors.shape[1]
        self.vectors = np.zeros((m + self.dominoes.count, words), np.uint64)
        self.vectors[:m] = edge_vectors
        self.weights = np.ones(m + self.dominoes.count)
        cdef uint64_t[:, ::1] vectors = self.vectors
        cdef double[::1] weights = self.weights
        cdef const Domino* domino
        cdef const int* order
        cdef int i, a, k, w, half, position
        for i in range(m):
            weights[i] = self.support.edges[i].x
        with nogil:
            for i in range(self.dominoes.count):
                if i % 256 == 0 and stop.reached():
                    break
                domino = &self.dominoes.found[i]
                weights[m + i] = domino.weight
                half = domino.size[1] < domino.size[0]
                order = self.dominoes.nodes_of(domino, half)
                for position in range(domino.size[half]):
                    a = order[position]
                    for k in range(self.support.first[a], self.support.first[a + 1]):
                        if self.dominoes.half_of(domino, self.support.arcs[k].to) == 1 - half:
                            for w in range(words):
                                vectors[m + i, w] ^= vectors[self.support.arcs[k].edge, w]

    def cut(self, list items):
        """The cut that an odd set of items stands for, tightened; None if it has too many teeth."""
        cdef int a, i, item, teeth = 0
        cdef Place* places = self.places
        cdef Place above
        for a in range(self.support.n):
            places[a] = outside()
        for item in items:
            if item < self.first_domino:
                self.mark_edge(item)
            elif teeth == MOST_TEETH:
                return None
            else:
                self.add_tooth(&self.dominoes.found[item - self.first_domino], 1u << teeth)
                teeth += 1
        # So far, `handle` marks the nodes whose edge to their parent is in F.
        for i in range(self.support.n):
            a = self.order[i]
            if self.up[a].to != NONE:
                above = places[self.up[a].to]
                places[a].handle ^= above.handle ^ (splits(places[a], above) & 1)
        for a in range(self.support.original_n):
            self.tightener.places[a] = places[self.support.node_of[a]]
        return self.tightener.tightened()

    cdef void mark_edge(self, int e) noexcept:
        cdef int a
        for a in (self.support.edges[e].a, self.support.edges[e].b):
            if self.up[a].to != NONE and self.up[a].edge == e:
                self.places[a].handle = 1

    cdef void add_tooth(self, const Domino* domino, uint32_t bit) noexcept:
        """Any two of A, B and the rest give the same inequality, so the two smallest are used."""
        cdef int sizes[3]
        cdef int a, half, largest = 2
        sizes[0] = sizes[1] = sizes[2] = 0
        for a in range(self.support.n):
            sizes[self.dominoes.half_of(domino, a)] += self.sizes[a]
        for half in range(2):
            if sizes[half] > sizes[largest]:
                largest = half
        for a in range(self.support.n):
            half = self.dominoes.half_of(domino, a)
            if half == (largest + 1) % 3:
                self.places[a].a |= bit
            elif half != largest:
                self.places[a].b |= bit
