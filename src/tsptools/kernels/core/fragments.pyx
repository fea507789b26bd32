"""Greedy edge construction, also called the multiple-fragment heuristic.

Disjoint paths, the fragments, grow together until few are left. They start as the graph's fixed
edges. An edge is taken if it joins the ends of two different paths, which takes O(1) to check.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from .graph cimport NONE
from .neighbours cimport Neighbour, Neighbours
from .rng cimport Rng, random_below, random_unit, shuffle
from .stop cimport StopRule

import numpy as np

cdef int GREEDY_WIDTH = 6  # More expensive candidates are seldom taken, and slow to sort.
cdef int SKIP_ONE_IN = 4  # Skipping the nearest makes first cycles more varied, and longer.


@cython.final
cdef class Fragments:
    def __init__(self, Graph graph):
        self.graph = graph
        self.count = graph.n
        self.arena = Arena()
        self.nodes = <FragmentNode*>self.arena.take(graph.n, sizeof(FragmentNode))
        cdef int a, b, k
        cdef int refused = 0
        with nogil:
            for a in range(graph.n):
                self.nodes[a].link[0] = self.nodes[a].link[1] = NONE
                self.nodes[a].far_end = a
            for a in range(graph.n):
                for k in range(2):
                    b = graph.nodes[a].fixed[k]
                    if b > a and not self.join(a, b):
                        refused += 1
        self.cyclic = refused > 0 and self.count > 1

    cdef bint join(self, int a, int b) noexcept nogil:
        cdef FragmentNode* u = &self.nodes[a]
        cdef FragmentNode* v = &self.nodes[b]
        if u.link[1] != NONE or v.link[1] != NONE or u.far_end == b or a == b:
            return False
        u.link[u.link[0] != NONE] = b
        v.link[v.link[0] != NONE] = a
        cdef int first = u.far_end, last = v.far_end
        self.nodes[first].far_end = last
        self.nodes[last].far_end = first
        self.count -= 1
        return True

    def add(self, const int[::1] a, const int[::1] b):
        """Takes each of these edges that fits, in the order given."""
        cdef Py_ssize_t i
        with nogil:
            for i in range(a.shape[0]):
                self.join(a[i], b[i])

    def add_exploring(self, const int[::1] a, const int[::1] b, double epsilon, uint64_t seed):
        """As `add`, but epsilon-greedy: with that probability, a step takes a random edge."""
        cdef Rng rng = Rng(seed)
        cdef Py_ssize_t i = 0
        cdef int n = self.graph.n
        with nogil:
            while self.count > 1 and i < a.shape[0]:
                if random_unit(&rng) < epsilon:
                    while not join_any(self, random_below(&rng, n), &rng):
                        pass
                else:
                    while i < a.shape[0] and not self.join(a[i], b[i]):
                        i += 1

    def add_cheapest(self, Neighbours neighbours, const int[::1] subset, StopRule stop):
        """Greedy matching on the candidates of a subgraph, whose node i is subset[i] here."""
        cdef int width = min(neighbours.width, GREEDY_WIDTH)
        keys_array = np.empty(<Py_ssize_t>subset.shape[0] * width, np.uint64)
        cdef uint64_t[::1] keys = keys_array
        cdef Py_ssize_t i, count = 0
        cdef int a, k
        with nogil:
            for a in range(subset.shape[0]):
                for k in range(width):
                    if neighbours.of(a)[k].node == NONE:
                        break
                    keys[count] = sort_key(neighbours.of(a)[k].cost, a * width + k)
                    count += 1
        if stop.reached():
            return
        keys_array[:count].sort()
        with nogil:
            for i in range(count):
                if i % 4096 == 0 and stop.reached():
                    break
                a = <unsigned>keys[i] // width
                k = <unsigned>keys[i] % width
                if self.nodes[subset[a]].link[1] == NONE:
                    self.join(subset[a], subset[neighbours.of(a)[k].node])

    def add_at_random(self, Neighbours neighbours, uint64_t seed):
        """In random order, each node takes its cheapest free candidate. Two such passes are made.

        Each seed gives another set of mostly short edges, in O(n).
        """
        cdef Rng rng = Rng(seed)
        cdef int[::1] turns = np.arange(self.graph.n, dtype=np.int32)
        cdef const Neighbour* candidate
        cdef int _, i, a
        with nogil:
            shuffle(&rng, &turns[0], self.graph.n)
            for _ in range(2):
                for i in range(self.graph.n):
                    a = turns[i]
                    if self.nodes[a].link[1] != NONE:
                        continue
                    candidate = neighbours.of(a)
                    if candidate.node != NONE and random_below(&rng, SKIP_ONE_IN) == 0:
                        candidate += 1
                    while candidate.node != NONE and not self.join(a, candidate.node):
                        candidate += 1

    def ends(self):
        """The nodes that can take another edge."""
        result = np.empty(2 * self.count, np.int32)
        cdef int[::1] ends = result
        cdef int a, count = 0
        for a in range(self.graph.n):
            if self.nodes[a].link[1] == NONE:
                ends[count] = a
                count += 1
        return result[:count]

    def contracted(self):
        """The ends, and a graph of them in which each path is a fixed edge."""
        result = self.ends()
        cdef const int[::1] ends = result
        cdef Graph graph = self.graph.select(ends)
        cdef int[::1] renamed = np.empty(self.graph.n, np.int32)
        cdef int i, far
        for i in range(graph.n):
            renamed[ends[i]] = i
        for i in range(graph.n):
            far = self.nodes[ends[i]].far_end
            graph.nodes[i].fixed[0] = NONE if far == ends[i] else renamed[far]
            graph.nodes[i].fixed[1] = NONE
        return result, graph

    def cycle(self):
        """Joins the paths in the order of their node numbers, entering each at its cheaper end.

        Nodes are numbered along a space-filling curve or a tour, so these joins are short.
        """
        result = np.empty(self.graph.n, np.int32)
        cdef int[::1] cycle = result
        cdef int a, node, far, before, last = NONE, count = 0
        with nogil:
            for a in range(self.graph.n):
                node = a
                far = self.nodes[a].far_end
                if self.nodes[a].link[1] != NONE or far < a:
                    continue
                if far != a and last != NONE:
                    if self.graph.cost(last, far) < self.graph.cost(last, a):
                        node = far
                before = NONE
                while node != NONE:
                    cycle[count] = last = node
                    count += 1
                    node = self.nodes[last].link[self.nodes[last].link[0] == before]
                    before = last
        return result


cdef inline bint join_any(Fragments fragments, int a, Rng* rng) noexcept nogil:
    return fragments.join(a, random_below(rng, fragments.graph.n))


cdef inline uint64_t sort_key(float cost, unsigned index) noexcept nogil:
    """The cost above the index: the bits of a positive float sort as it does."""
    cdef unsigned bits
    memcpy(&bits, &cost, sizeof(bits))
    return <uint64_t>bits << 32 | index
