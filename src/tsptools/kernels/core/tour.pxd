cimport cython

from .arena cimport Arena
from .graph cimport Graph, cost_t

cdef enum:
    BACKWARD = 0
    FORWARD = 1


cdef struct Visit:
    int link[2]  # The node's two neighbours: towards lower slots, and towards higher ones.
    int segment
    int slot
    cost_t cost[2]  # Of the edges to them.


# The slots low..high, which the tour passes through upwards or, if reversed, downwards.
cdef struct Segment:
    int reversed
    int origin  # A node's position is origin + slot, or origin - slot if reversed.
    int low, high
    int link[2]  # The segments before and after it.


@cython.final
cdef class Tour:
    cdef Graph graph
    cdef int n
    cdef readonly cost_t cost
    cdef Visit* visits  # By node.
    cdef int* slots  # The node in each slot.
    cdef int* spare  # Room for the next `slots`.
    cdef Segment* segments
    cdef int segment_count, segment_limit
    cdef int segment_size  # Of a fresh segment.
    cdef Arena arena

    cdef void load(self, const int* cycle) noexcept nogil
    cdef void store(self, int* cycle) noexcept nogil
    cdef void exchange(self, int t1, int t2, int t3, int t4) noexcept nogil

    cdef inline int side(self, int a, int direction) noexcept nogil:
        # The index into a's `link` and `cost` for that direction of the tour.
        return direction ^ self.segments[self.visits[a].segment].reversed

    cdef inline int step(self, int a, int direction) noexcept nogil:
        return self.visits[a].link[self.side(a, direction)]

    cdef inline cost_t cost_from(self, int a, int direction) noexcept nogil:
        return self.visits[a].cost[self.side(a, direction)]

    cdef inline int position(self, int a) noexcept nogil:
        # Rises by 1 along the tour, modulo n, and lies in [0, 2n).
        cdef const Segment* segment = &self.segments[self.visits[a].segment]
        return segment.origin + (self.visits[a].slot ^ -segment.reversed) + segment.reversed

    cdef inline bint between(self, int a, int b, int c) noexcept nogil:
        # Whether b lies on the way forward from a to c, both included.
        cdef int start = self.position(a)
        return <unsigned>(self.position(b) - start) <= <unsigned>(self.position(c) - start)

    cdef inline bint adjacent(self, int a, int b) noexcept nogil:
        return (self.visits[a].link[0] == b) | (self.visits[a].link[1] == b)
