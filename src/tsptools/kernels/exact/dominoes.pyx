"""Samples the teeth from which cuts are built (see cuts.pyx): light pairs of sets, or dominoes.

A run contracts the support edge by edge, always one whose union has few edges leaving it, with some
noise. Any two adjacent groups on the way are a domino. Two dominoes can stand in for each other if
their edges A:B differ by a cut, so only the lightest of each such class is kept. The class is told
by a signature: the XOR of numbers on the edges, chosen so that those of any cut cancel.

A run takes O(nm) with a small constant.
"""

cimport cython

from ..core.graph cimport NONE
from ..core.rng cimport random_unit
from ..core.stop cimport StopRule

cdef double HEAVIEST = 0.8  # A cut has less than 1 to spend on all its teeth and edges.
cdef double MOST_NOISE = 1.5  # The runs go from nearly greedy up to this.
cdef int MOST_PER_NODE = 60, MOST = 100_000  # Dominoes, which bounds their memory.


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
        self.groups = <Group*>self.arena.take(support.n, sizeof(Group))
        self.bonds = <Bond*>self.arena.take(support.m, sizeof(Bond))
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
            self.groups[a] = Group(self.support.degree[a], a, 1, NONE)
            self.successor[a] = NONE
        self.bond_count = self.support.m
        for e in range(self.bond_count):
            self.bonds[e].a = self.support.edges[e].a
            self.bonds[e].b = self.support.edges[e].b
            self.bonds[e].x = self.support.edges[e].x
            self.bonds[e].signature = signatures[e]
            self.offer(run, &self.bonds[e], noise)
        while self.bond_count:
            self.merge(run, least_ranked(self.bonds, self.bond_count), noise)
        for a in range(self.support.n):
            node = a if self.groups[a].size else NONE
            while node != NONE:
                order[placed] = node
                position[node] = placed
                placed += 1
                node = self.successor[node]

    cdef void merge(self, int run, int chosen, double noise) noexcept nogil:
        """Appends one group of a bond to the other. Their bonds gather at the end of the array."""
        cdef int a = self.bonds[chosen].a, b = self.bonds[chosen].b
        cdef Group* group = &self.groups[a]
        group.degree += self.groups[b].degree - 2 * self.bonds[chosen].x
        self.successor[group.tail] = b
        group.tail = self.groups[b].tail
        group.size += self.groups[b].size
        self.groups[b].size = 0

        cdef Bond* bonds = self.bonds
        cdef Bond bond
        cdef int e, other, twin, gathered = self.bond_count
        for e in range(self.bond_count - 1, -1, -1):
            if (bonds[e].a == a) | (bonds[e].a == b) | (bonds[e].b == a) | (bonds[e].b == b):
                gathered -= 1
                bonds[e], bonds[gathered] = bonds[gathered], bonds[e]
        cdef int kept = gathered
        for e in range(gathered, self.bond_count):
            bond = bonds[e]
            other = bond.b if bond.a == a or bond.a == b else bond.a
            if other == a or other == b:
                continue
            twin = self.groups[other].bond
            if twin == NONE:
                self.groups[other].bond = kept
                bonds[kept] = Bond(a, other, bond.x, 0, bond.signature)
                kept += 1
            else:
                bonds[twin].x += bond.x
                bonds[twin].signature ^= bond.signature
        self.bond_count = kept
        for e in range(gathered, kept):
            self.groups[bonds[e].b].bond = NONE
            self.offer(run, &bonds[e], noise)

    cdef void offer(self, int run, Bond* bond, double noise) noexcept nogil:
        """Ranks a new bond, and keeps it as a domino if it is the lightest of its class."""
        cdef const Group* a = &self.groups[bond.a]
        cdef const Group* b = &self.groups[bond.b]
        cdef double weight = max(0.0, a.degree + b.degree - bond.x - 3)
        bond.rank = a.degree + b.degree - 2 * bond.x + noise * random_unit(&self.rng)
        if weight > HEAVIEST or a.size + b.size == self.support.n or not bond.signature:
            return
        cdef size_t slot = bond.signature & self.slot_mask
        while self.slots[slot] and self.found[self.slots[slot] - 1].signature != bond.signature:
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
            domino.signature = bond.signature
            domino.run = run
            domino.head[0], domino.head[1] = bond.a, bond.b
            domino.size[0], domino.size[1] = a.size, b.size


cdef inline int least_ranked(const Bond* bonds, int count) noexcept nogil:
    cdef double least = bonds[0].rank
    cdef int e, best = 0
    for e in range(1, count):
        if bonds[e].rank < least:
            least = bonds[e].rank
            best = e
    return best
