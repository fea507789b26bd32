"""A tour under revision, for the searches that draw their moves at random.

It makes sequential 2-opt and 3-opt exchanges, takes them back at what they cost to make, and keeps
a queue of the nodes whose edges have changed. It has no opinion on which exchange is good.
"""

cimport cython

from .graph cimport FIXED
from .neighbours cimport Neighbour
from .rng cimport random_below, random_bits

cdef enum:
    JOURNAL_SIZE = 16384
    ROOM = 1024  # More flips than any one move or burst of moves takes.
    WORK_A_FLIP = 8
    WORK_A_DRAW = 6


@cython.final
cdef class Draft:
    """Needs at least five nodes."""

    def __init__(self, Neighbours neighbours, const int[::1] cycle):
        self.graph = neighbours.graph
        self.neighbours = neighbours
        self.tour = Tour(self.graph, cycle)
        self.arena = Arena()
        self.journal = <Flip*>self.arena.take(JOURNAL_SIZE, sizeof(Flip))
        self.queue = self.arena.ints(self.graph.n)
        self.queued = <unsigned char*>self.arena.take(self.graph.n, 1)

    def restart(self, const int[::1] cycle, const int[::1] doubtful):
        """Takes another cycle, in which these nodes wait to be looked at."""
        cdef int i
        with nogil:
            self.tour.load(&cycle[0])
            self.flips = 0
            self.work += self.graph.n
            for i in range(doubtful.shape[0]):
                self.wake(doubtful[i])

    cdef void make(self, const Exchange* move) noexcept nogil:
        cdef int t1 = move.t1, t2 = move.t2, t3 = move.t3, t4 = move.t4, t5 = move.t5, t6 = move.t6
        if not move.looped:
            flip(self, t1, t2, t3, t4)
            if t5 != NONE:
                flip(self, t1, t4, t5, t6)
        elif self.tour.step(t5, move.direction) == t6:  # t2..t5 and t6..t3 change places.
            flip(self, t1, t2, t4, t3)
            flip(self, t1, t3, t5, t6)
            flip(self, t3, t5, t4, t2)
        else:  # t2..t6 and t5..t3 are each reversed.
            flip(self, t1, t2, t5, t6)
            flip(self, t2, t5, t4, t3)

    cdef void undo(self, int mark) noexcept nogil:
        """Goes back to the tour as it was when the journal held `mark` flips."""
        cdef const Flip* made
        self.work += WORK_A_FLIP * (self.flips - mark)
        while self.flips > mark:
            self.flips -= 1
            made = &self.journal[self.flips]
            self.tour.exchange(made.t1, made.t4, made.t3, made.t2)

    cdef bint has_room(self) noexcept nogil:
        return self.flips < JOURNAL_SIZE - ROOM

    cdef void wake(self, int a) noexcept nogil:
        if not self.queued[a]:
            self.queued[a] = True
            self.queue[(self.head + self.waiting) % self.graph.n] = a
            self.waiting += 1

    cdef void wake_since(self, int mark) noexcept nogil:
        cdef int i
        for i in range(mark, self.flips):
            self.wake(self.journal[i].t1)
            self.wake(self.journal[i].t2)
            self.wake(self.journal[i].t3)
            self.wake(self.journal[i].t4)

    cdef int next_waiting(self) noexcept nogil:
        cdef int a = self.queue[self.head]
        self.head = self.head + 1 if self.head + 1 < self.graph.n else 0
        self.waiting -= 1
        self.queued[a] = False
        return a

    cdef bint draw(self, Rng* rng, int t1, Exchange* move) noexcept nogil:
        """Draws an exchange from t1 along candidate edges. False if it cannot be made."""
        cdef unsigned coins = random_bits(rng)
        self.work += WORK_A_DRAW
        move.t1 = t1
        move.direction = unfixed(self.tour, t1, coins & 1)
        if move.direction == NONE:
            return False
        move.t2 = self.tour.step(t1, move.direction)
        move.t3 = any_candidate(self.neighbours, rng, move.t2)
        if move.t3 == NONE or self.tour.adjacent(move.t2, move.t3):
            return False
        cdef int direction = unfixed(self.tour, move.t3, coins >> 1 & 1)
        if direction == NONE:
            return False
        move.t4 = self.tour.step(move.t3, direction)
        move.looped = direction == move.direction
        if not move.looped and coins & 4:
            move.t5 = move.t6 = NONE
            return True
        move.t5 = any_candidate(self.neighbours, rng, move.t4)
        if move.t5 == NONE:
            return False
        direction = self.towards_t6(move, move.t5, move.looped and coins & 8 != 0)
        if direction == NONE or self.tour.cost_from(move.t5, direction) == FIXED:
            return False
        move.t6 = self.tour.step(move.t5, direction)
        return True


cdef inline void flip(Draft draft, int t1, int t2, int t3, int t4) noexcept nogil:
    if t2 != t4 and t1 != t3:
        draft.tour.exchange(t1, t2, t3, t4)
        draft.journal[draft.flips] = Flip(t1, t2, t3, t4)
        draft.flips += 1
        draft.work += WORK_A_FLIP


cdef inline int unfixed(Tour tour, int a, int direction) noexcept nogil:
    """That direction from a, or the other if its edge is fixed, or NONE if both are."""
    if tour.cost_from(a, direction) != FIXED:
        return direction
    return NONE if tour.cost_from(a, 1 - direction) == FIXED else 1 - direction


cdef inline int any_candidate(Neighbours neighbours, Rng* rng, int a) noexcept nogil:
    cdef const Neighbour* row = neighbours.of(a)
    # Rows that a stop has cut short hold nothing past their first entry.
    return NONE if row.node == NONE else row[random_below(rng, neighbours.width)].node
