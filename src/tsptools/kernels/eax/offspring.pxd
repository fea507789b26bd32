cimport cython
from libc.stdint cimport int64_t

from ..core.arena cimport Arena
from .population cimport Links, Member


# Takes out the edge (a, b) and puts in (b, c).
cdef struct Change:
    int a, b, c
    Links before[2]  # Of a and b.


# A path of the parent's order that the changes have left whole.
cdef struct Stretch:
    int loop
    int following  # Another stretch of that loop, or NONE.


cdef struct Loop:
    int size
    int first  # Stretch.


@cython.final
cdef class Offspring:
    cdef int n
    cdef int64_t work  # Done so far, in units of about a nanosecond.
    cdef Member* parent
    cdef Change* changes
    cdef int change_count
    cdef int shift  # An offset counts places from here, so that no stretch wraps round.
    cdef int* bounds  # Stretch s has the offsets from bounds[s] up to bounds[s + 1].
    cdef Stretch* stretches
    cdef int stretch_count
    cdef Loop* loops
    cdef int loop_count
    cdef int* buffer
    cdef Arena arena

    cdef void begin(self, Member* parent) noexcept nogil
    cdef void exchange(self, const int* cycle, int length) noexcept nogil
    cdef void find_loops(self) noexcept nogil
    cdef int smallest_loop(self) noexcept nogil
    cdef void merge(self, int small, int large) noexcept nogil
    cdef void undo(self, int changes) noexcept nogil
    cdef void adopt(self) noexcept nogil

    cdef inline bint has(self, int a, int b) noexcept nogil:
        return (self.parent.links[a].low == b) | (self.parent.links[a].high == b)

    cdef inline int offset_of(self, int node) noexcept nogil:
        cdef int offset = self.parent.place[node] - self.shift
        return offset + self.n if offset < 0 else offset

    cdef inline int node_at(self, int offset) noexcept nogil:
        cdef int place = self.shift + offset
        return self.parent.order[place - self.n if place >= self.n else place]

    cdef inline int stretch_at(self, int offset) noexcept nogil:
        cdef int half, s = 0, count = self.stretch_count
        while count > 1:
            half = count >> 1
            s += half if self.bounds[s + half] <= offset else 0
            count -= half
        return s

    cdef inline int loop_of(self, int node) noexcept nogil:
        return self.stretches[self.stretch_at(self.offset_of(node))].loop
