"""AB-cycles: the edges in which tours A and B differ, split into alternating cycles.

Every node has as many such edges of A as of B, so a walk that takes them in turn can always go on.
When it returns to a node after an even number of steps, that part is cut off as a cycle. After one
quick pass over the nodes, the work is linear in the number of differing edges.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memcmp

from ..core.graph cimport NONE
from ..core.rng cimport random_below, random_bits


@cython.final
cdef class ABCycles:
    def __init__(self, int n):
        self.n = n
        self.arena = Arena()
        self.nodes = self.arena.ints(3 * n)
        self.starts = self.arena.ints(n)
        self.remaining = <Remaining*>self.arena.take(n, sizeof(Remaining))
        self.differing = self.arena.ints(n + 1)
        self.walk = self.arena.ints(2 * n + 1)
        self.through = self.arena.ints(2 * n)
        cdef int i
        for i in range(2 * n):
            self.through[i] = NONE

    cdef void find(self, const Links* a, const Links* b, Rng* rng) noexcept nogil:
        cdef int* differing = self.differing
        cdef int i, node, count = 0
        cdef uint64_t bits = 0
        for node in range(self.n):
            differing[count] = node
            count += memcmp(&a[node], &b[node], sizeof(Links)) != 0
        for i in range(count):
            bits = random_bits(rng) if i & 63 == 0 else bits
            node = differing[i]
            prepare(&self.remaining[node], 0, a[node], b[node], (bits >> (i & 63)) & 1)
            prepare(&self.remaining[node], 1, b[node], a[node], False)
        self.differences = count
        self.count = 0
        cdef int first = random_below(rng, count)
        for i in range(first, first + count):
            node = differing[i if i < count else i - count]
            while self.remaining[node].left[0][0] != NONE:
                trace(self, node)

    cdef void index(self) noexcept nogil:
        """Fills `through`, which must be emptied again before the next `find`."""
        cdef int* slots
        cdef int c, i
        for c in range(self.count):
            for i in range(self.length(c)):
                slots = &self.through[2 * self.of(c, 0)[i]]
                slots[slots[0] != NONE] = c

    cdef void unindex(self) noexcept nogil:
        cdef int i
        for i in range(self.differences):
            self.through[2 * self.differing[i]] = self.through[2 * self.differing[i] + 1] = NONE


cdef inline void prepare(
    Remaining* remaining, int parent, Links own, Links other, bint swapped
) noexcept nogil:
    """Lists the edges that only this parent has, in the order in which they will be taken."""
    cdef bint has_low = (own.low != other.low) & (own.low != other.high)
    cdef bint has_high = (own.high != other.low) & (own.high != other.high)
    cdef int first = own.low if has_low & ~(has_high & swapped) else own.high
    remaining.left[parent][0] = first
    remaining.left[parent][1] = own.low ^ own.high ^ first if has_low & has_high else NONE
    remaining.seen[parent] = NONE


cdef inline void trace(ABCycles cycles, int node) noexcept nogil:
    """Walks from a node until all of the walk has gone into cycles."""
    cdef Remaining* remaining = cycles.remaining
    cdef int* walk = cycles.walk
    cdef int* left
    cdef int parent, origin, length = 0
    while True:
        parent = length & 1
        walk[length] = origin = node
        remaining[origin].seen[parent] = length
        length += 1
        left = remaining[origin].left[parent]
        node = left[0]
        left[0] = left[1]
        left[1] = NONE
        left = remaining[node].left[parent]
        left[0] = left[1] if left[0] == origin else left[0]
        left[1] = NONE
        if remaining[node].seen[1 - parent] != NONE:
            length = cut_off(cycles, remaining[node].seen[1 - parent], length)
            if length == 0:
                return


cdef inline int cut_off(ABCycles cycles, int first, int length) noexcept nogil:
    """Moves walk[first:length] into a new cycle, and returns the length that is left."""
    cdef int* cycle = &cycles.nodes[cycles.starts[cycles.count]]
    cdef int i, odd = first & 1
    cycles.walk[length] = cycles.walk[first]
    for i in range(first + odd, length + odd):
        cycles.remaining[cycles.walk[i]].seen[i & 1] = NONE
        cycle[i - first - odd] = cycles.walk[i]
    cycle[length - first] = cycle[0]
    cycle[length - first + 1] = cycle[1]
    cycles.starts[cycles.count + 1] = cycles.starts[cycles.count] + length - first + 2
    cycles.count += 1
    return first
