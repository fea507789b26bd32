cimport cython
from libc.stdint cimport int64_t

from ..core.arena cimport Arena
from .population cimport Links, Member


# Takes out the edge (a, b) and puts in (b, c).
cdef struct Change:
    int a, b, c
    Links before[2]  # Of a and b.


# A path of the parent's order that the changes have left whole.
cdef struct Segment:
    int ends[2]  # Its first and last node.
    int beyond[2]  # The nodes outside it that these are linked to.
    int subtour
    int following  # Another segment of that subtour, or NONE.


cdef struct Subtour:
    int size
    int first  # Segment.


@cython.final
cdef class Offspring:
    cdef int n
    cdef int64_t work  # Done so far, in units of about a nanosecond.
    cdef Member* parent
    cdef Change* changes
    cdef int change_count
    cdef int shift  # An offset counts positions from here, so that no segment wraps round.
    cdef int* bounds  # Segment s has the offsets from bounds[s] up to bounds[s + 1].
    cdef Segment* segments
    cdef int segment_count
    cdef int* segment_ending  # By node. It is up to date only for the ends of segments.
    cdef Subtour* subtours
    cdef int subtour_count
    cdef int* buffer
    cdef Arena arena

    cdef void begin(self, Member* parent) noexcept nogil
    cdef void exchange(self, const int* cycle, int length) noexcept nogil
    cdef void find_subtours(self) noexcept nogil
    cdef int smallest_subtour(self) noexcept nogil
    cdef void merge(self, int small, int large) noexcept nogil
    cdef void undo(self, int kept) noexcept nogil
    cdef void adopt(self) noexcept nogil

    cdef inline bint has(self, int a, int b) noexcept nogil:
        return (self.parent.links[a].low == b) | (self.parent.links[a].high == b)

    cdef inline int offset_of(self, int node) noexcept nogil:
        cdef int offset = self.parent.position[node] - self.shift
        return offset + self.n if offset < 0 else offset

    cdef inline int node_at(self, int offset) noexcept nogil:
        cdef int position = self.shift + offset
        return self.parent.order[position - self.n if position >= self.n else position]

    cdef inline int segment_at(self, int offset) noexcept nogil:
        cdef int half, s = 0, count = self.segment_count
        while count > 1:
            half = count >> 1
            s += half if self.bounds[s + half] <= offset else 0
            count -= half
        return s

    cdef inline int subtour_of(self, int node) noexcept nogil:
        return self.segments[self.segment_at(self.offset_of(node))].subtour
