cimport cython
from libc.stdint cimport uint16_t

from ..core.arena cimport Arena
from ..core.graph cimport Graph, cost_t

cdef enum:
    FREQUENCY_SLOTS = 32  # A cache line for each node.


# A node's two neighbours in a cycle.
cdef struct Links:
    int low, high


cdef struct Member:
    cost_t cost
    int* order  # The cycle.
    int* position  # Where each node is in it.
    Links* links


# Memory for the positions and links of one member.
cdef struct Room:
    int* position
    Links* links


@cython.final
cdef class Population:
    cdef readonly Graph graph
    cdef readonly int size
    cdef list cycles
    cdef bint packed
    cdef Member* members
    cdef Arena arena

    cdef Member* member(self, int m, Room room) noexcept nogil
    cdef bint is_sound(self, const Member* member) noexcept nogil


cdef inline Room take_room(Arena arena, int n):
    return Room(arena.ints(n), <Links*>arena.take(n, sizeof(Links)))


cdef inline Links linking(int a, int b) noexcept nogil:
    return Links(min(a, b), max(a, b))


cdef inline uint16_t* frequency_of(uint16_t* frequencies, int a, int b) noexcept nogil:
    # How many members have an edge. Edges between distant node numbers may share a slot. They
    # then look more frequent than they are, which does little harm.
    cdef unsigned slot = <unsigned>abs(a - b) % FREQUENCY_SLOTS
    return &frequencies[<Py_ssize_t>min(a, b) * FREQUENCY_SLOTS + slot]
