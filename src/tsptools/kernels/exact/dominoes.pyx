"""Samples light dominoes, the teeth of domino-parity inequalities, by random contraction.

A domino is a pair of disjoint sets of nodes, A and B (see cuts.pyx). A run contracts the support
graph edge by edge. It picks the edge whose contraction gives the supernode with the least x leaving
it, plus some noise. Any two adjacent supernodes during the run form a domino.

Two dominoes are equivalent if their edges A:B differ by the edges that leave some set. Only the
lightest domino of each class is kept. A signature identifies the class: it is the XOR of numbers on
the edges A:B. The numbers are chosen so that the XOR over the edges leaving any set is 0.

A run takes O(nm) with a small constant.
"""

cimport cython

from ..core.graph cimport NONE
from ..core.rng cimport random_unit
from ..core.stop cimport StopRule

cdef double HEAVIEST = 0.8  # In a violated cut, all teeth and edges together weigh less than 1.
cdef double MOST_NOISE = 1.5  # The runs go from nearly greedy up to this.
cdef int MOST_PER_NODE = 60, MOST = 100_000  # Dominoes. This limits their memory.


@cython.final
cdef class Dominoes:
    def __init__(
        self,
        Support support,
        const uint64_t[::1] signatures,
        int runs,
        uint64_t seed,
        StopRule stop,
    ):
        self.support = support
        self.rng = Rng(seed)
        self.capacity = min(MOST, MOST_PER_NODE * support.n)
        self.slot_mask = (2 << int(self.capacity).bit_length()) - 1
        self.arena = Arena()
        self.found = <Domino*>self.arena.take(self.capacity, sizeof(Domino))
        self.slots = self.arena.ints(self.slot_mask + 1)
        self.orders = self.arena.ints(<Py_ssize_t>runs * support.n)
        self.positions = self.arena.ints(<Py_ssize_t>runs * support.n)
        self.successor = self.arena.ints(support.n)
        self.supernodes = <Supernode*>self.arena.take(support.n, sizeof(Supernode))
        self.links = <Link*>self.arena.take(support.m, sizeof(Link))
        cdef int run
        with nogil:
            for run in range(runs):
                if stop.reached() or not support.m:
                    break
                self.run(run, MOST_NOISE * (run + 1) / runs, &signatures[0])

    cdef void run(self, int run, double noise, const uint64_t* signatures) noexcept nogil:
        cdef int* order = &self.orders[<Py_ssize_t>run * self.support.n]
        cdef int* position = &self.positions[<Py_ssize_t>run * self.support.n]
        cdef int a, e, node, placed = 0
        for a in range(self.support.n):
            self.supernodes[a] = Supernode(self.support.degree[a], a, 1, NONE)
            self.successor[a] = NONE
        self.link_count = self.support.m
        for e in range(self.link_count):
            self.links[e].a = self.support.edges[e].a
            self.links[e].b = self.support.edges[e].b
            self.links[e].x = self.support.edges[e].x
            self.links[e].signature = signatures[e]
            self.offer(run, &self.links[e], noise)
        while self.link_count:
            self.merge(run, least_ranked(self.links, self.link_count), noise)
        for a in range(self.support.n):
            node = a if self.supernodes[a].size else NONE
            while node != NONE:
                order[placed] = node
                position[node] = placed
                placed += 1
                node = self.successor[node]

    cdef void merge(self, int run, int chosen, double noise) noexcept nogil:
        """Contracts a link. The links of the new supernode move to the end of the array."""
        cdef int a = self.links[chosen].a, b = self.links[chosen].b
        cdef Supernode* merged = &self.supernodes[a]
        merged.degree += self.supernodes[b].degree - 2 * self.links[chosen].x
        self.successor[merged.tail] = b
        merged.tail = self.supernodes[b].tail
        merged.size += self.supernodes[b].size
        self.supernodes[b].size = 0

        cdef Link* links = self.links
        cdef Link link
        cdef int e, other, parallel, gathered = self.link_count
        for e in range(self.link_count - 1, -1, -1):
            if (links[e].a == a) | (links[e].a == b) | (links[e].b == a) | (links[e].b == b):
                gathered -= 1
                links[e], links[gathered] = links[gathered], links[e]
        cdef int kept = gathered
        for e in range(gathered, self.link_count):
            link = links[e]
            other = link.b if link.a == a or link.a == b else link.a
            if other == a or other == b:
                continue
            parallel = self.supernodes[other].link
            if parallel == NONE:
                self.supernodes[other].link = kept
                links[kept] = Link(a, other, link.x, 0, link.signature)
                kept += 1
            else:
                links[parallel].x += link.x
                links[parallel].signature ^= link.signature
        self.link_count = kept
        for e in range(gathered, kept):
            self.supernodes[links[e].b].link = NONE
            self.offer(run, &links[e], noise)

    cdef void offer(self, int run, Link* link, double noise) noexcept nogil:
        """Ranks a new link, and keeps it as a domino if it is the lightest of its class."""
        cdef const Supernode* a = &self.supernodes[link.a]
        cdef const Supernode* b = &self.supernodes[link.b]
        cdef double weight = max(0.0, a.degree + b.degree - link.x - 3)
        link.rank = a.degree + b.degree - 2 * link.x + noise * random_unit(&self.rng)
        if weight > HEAVIEST or a.size + b.size == self.support.n or not link.signature:
            return
        cdef size_t slot = link.signature & self.slot_mask
        while self.slots[slot] and self.found[self.slots[slot] - 1].signature != link.signature:
            slot = (slot + 1) & self.slot_mask
        if not self.slots[slot]:
            if self.count == self.capacity:
                return
            self.found[self.count].weight = 2 * HEAVIEST
            self.count += 1
            self.slots[slot] = self.count
        cdef Domino* domino = &self.found[self.slots[slot] - 1]
        cdef int growth = a.size + b.size - domino.size[0] - domino.size[1]
        if weight + 1e-6 * growth < domino.weight:  # Of equally light ones, the smallest.
            domino.weight = weight
            domino.signature = link.signature
            domino.run = run
            domino.head[0], domino.head[1] = link.a, link.b
            domino.size[0], domino.size[1] = a.size, b.size


cdef inline int least_ranked(const Link* links, int count) noexcept nogil:
    cdef double least = links[0].rank
    cdef int e, best = 0
    for e in range(1, count):
        if links[e].rank < least:
            least = links[e].rank
            best = e
    return best
