cimport cython
from libc.stdint cimport int64_t

from .arena cimport Arena
from .graph cimport NONE, Graph, cost_t
from .neighbours cimport Neighbours
from .rng cimport Rng
from .tour cimport FORWARD, Tour


# Removes (t1, t2), (t3, t4) and (t5, t6); adds (t2, t3), (t4, t5) and (t6, t1). A 2-opt move has
# t5 = NONE, and adds (t4, t1) instead.
cdef struct Exchange:
    int t1, t2, t3, t4, t5, t6
    int direction  # Of the tour, from t1 to t2.
    bint looped  # t4 lies beyond t3, so that (t2, t3) closes a loop, which t5 has to open.


cdef struct Flip:
    int t1, t2, t3, t4


@cython.final
cdef class Draft:
    cdef Graph graph
    cdef Neighbours neighbours
    cdef readonly Tour tour
    cdef int64_t work  # Grows by about one for each edge that is weighed.
    cdef Flip* journal
    cdef int flips  # In the journal.
    cdef int* queue  # A ring of the nodes that wait to be looked at, each at most once.
    cdef unsigned char* queued
    cdef int head
    cdef int waiting
    cdef Arena arena

    cdef void make(self, const Exchange* move) noexcept nogil
    cdef void undo(self, int mark) noexcept nogil
    cdef bint has_room(self) noexcept nogil
    cdef void wake(self, int a) noexcept nogil
    cdef void wake_since(self, int mark) noexcept nogil
    cdef int next_waiting(self) noexcept nogil
    cdef bint draw(self, Rng* rng, int t1, Exchange* move) noexcept nogil

    cdef inline void improve(self, const Exchange* move, cost_t gain) noexcept nogil:
        # Makes an exchange whose gain is known, which a debug build checks.
        gain -= self.tour.cost
        self.make(move)
        assert self.tour.cost == -gain

    cdef inline bint within(self, const Exchange* move, int a) noexcept nogil:
        # Whether a lies on the way from t2 to t3, both included.
        if move.direction == FORWARD:
            return self.tour.between(move.t2, a, move.t3)
        return self.tour.between(move.t3, a, move.t2)

    cdef inline int towards_t6(self, const Exchange* move, int t5, int choice) noexcept nogil:
        # The direction from t5 in which t6 closes a tour, or NONE. A loop leaves the choice, 0 or
        # 1; else only choice 0 has an answer.
        if t5 == move.t1 or self.tour.adjacent(move.t4, t5):
            return NONE
        if not move.looped:
            return NONE if choice else move.direction ^ (not self.within(move, t5))
        if not self.within(move, t5) or (choice and t5 == move.t2):
            return NONE
        return move.direction ^ choice
