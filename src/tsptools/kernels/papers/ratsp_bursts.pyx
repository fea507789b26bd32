"""Iterated local search whose kick is a burst: a short RaTSP walk in one place.

A burst draws 2-opt and 3-opt exchanges along candidate edges near one node. It accepts each with
RaTSP's probability exp(-F / T). As in RaTSP_GA, rejections raise T by a step and an acceptance
lowers it. The step is a multiple of the spacing of the nodes there, so no scale has to be given.

A 3-opt descent follows, from the nodes whose edges changed. If the tour has grown, the burst and
the descent are undone. The time for a burst hardly depends on the size of the instance.
"""

cimport cython
from libc.stdint cimport int64_t

from .acceptance cimport accepts, relaxed_score
from .random_moves cimport (
    JOURNAL_SIZE,
    JOURNAL_MARGIN,
    WORK_A_FLIP,
    WORK_A_POLL,
    Exchange,
    draw_exchange,
    improve,
    make,
    towards_t6,
)
from ..core.graph cimport FIXED, NONE, cost_t
from ..local_search.base cimport LocalSearch, activate, activate_since, must_stop
from ..core.neighbours cimport Neighbour
from ..core.rng cimport random_below
from ..core.stop cimport StopRule

cdef enum:
    MOVES = 12  # Accepted in a burst. More escape deeper minima, and take longer to repair.
    TRIALS = 200  # A burst ends after this many draws, even with fewer moves.
    REJECTIONS = 2  # In a row, before the temperature rises.

cdef double STEP = 5  # The temperature step, in spacings. Colder bursts are mostly undone.
cdef double LEAST = 0.5  # In spacings. In the ratios of F, a shorter edge counts as this long.


@cython.final
cdef class Bursts(LocalSearch):
    cdef double R
    cdef readonly int64_t bursts  # Made so far.

    def __init__(self, neighbours, cycle, double R, seed):
        LocalSearch.__init__(self, neighbours, cycle, seed, JOURNAL_SIZE, WORK_A_FLIP, WORK_A_POLL)
        self.R = R

    def restart(self, const int[::1] cycle, const int[::1] active):
        """Loads another cycle, and activates these nodes."""
        cdef int i
        with nogil:
            self.tour.load(&cycle[0])
            for i in range(active.shape[0]):
                activate(self, active[i])

    def walk(self, const int[::1] centres, int64_t bursts, StopRule stop):
        """Makes that many bursts, each at one of these nodes."""
        cdef int64_t _
        cdef cost_t before
        self.next_poll = 0
        with nogil:
            for _ in range(bursts):
                if must_stop(self, stop):
                    break
                before = self.tour.cost
                burst(self, centres[random_below(&self.rng, centres.shape[0])])
                activate_since(self, 0)
                self.repair(before, JOURNAL_SIZE - JOURNAL_MARGIN)

    cdef void improve_at(self, int t1) noexcept nogil:
        """Makes the first improving 2-opt or 3-opt exchange."""
        cdef Exchange move
        cdef int direction, mark = self.flips
        cdef cost_t gain
        move.t1 = t1
        for direction in range(2):
            move.direction = direction
            move.t2 = self.tour.step(t1, direction)
            gain = find_t3(self, &move)
            if gain > 0:
                improve(self, &move, self.tour.cost - gain)
                activate_since(self, mark)
                return


cdef void burst(Bursts search, int centre) noexcept nogil:
    cdef double spacing = spacing_at(search, centre)
    cdef double T = STEP * spacing
    cdef int _, moves = 0, rejections = 0, t1 = centre
    cdef Exchange move
    search.bursts += 1
    for _ in range(TRIALS):
        if not draw_exchange(search, t1, &move):
            t1 = search.tour.step(t1, random_below(&search.rng, 2))
            continue
        if accepts(&search.rng, score(search, &move, LEAST * spacing), T):
            make(search, &move)
            t1 = move.t3
            moves += 1
            if moves == MOVES:
                return
            rejections = 0
            T = max(STEP * spacing, T - STEP * spacing)
        else:
            rejections += 1
            if rejections == REJECTIONS:
                rejections = 0
                T += STEP * spacing


cdef inline double spacing_at(Bursts search, int a) noexcept nogil:
    """The mean cost of a's candidate edges; at least 1."""
    cdef const Neighbour* row = search.neighbours.of(a)
    cdef double total = 0
    cdef int count = 0
    while row[count].cost < search.graph.scale.forbidden:
        total += row[count].cost
        count += 1
    return max(1.0, total / max(1, count))


cdef inline double score(Bursts search, const Exchange* move, double least) noexcept nogil:
    """F, where t2, t4 and t6 each give up one edge for another."""
    if move.t5 == NONE:
        return (
            term(search, move.t2, move.t1, move.t3, least)
            + term(search, move.t4, move.t3, move.t1, least)
        )
    return (
        term(search, move.t2, move.t1, move.t3, least)
        + term(search, move.t4, move.t3, move.t5, least)
        + term(search, move.t6, move.t5, move.t1, least)
    )


cdef inline double term(Bursts search, int a, int old, int new, double least) noexcept nogil:
    cdef double removed = search.graph.cost(a, old), added = search.graph.cost(a, new)
    return relaxed_score(removed, added, search.R, least)


cdef inline cost_t find_t3(Bursts search, Exchange* move) noexcept nogil:
    """Completes an improving exchange from t1 and t2, and returns its gain; else 0."""
    cdef cost_t removed, gain, closed, first = search.tour.cost_from(move.t1, move.direction)
    cdef const Neighbour* candidate = search.neighbours.of(move.t2)
    cdef int subtour, direction
    search.work += 1
    while candidate.cost < first:
        move.t3 = candidate.node
        for subtour in range(0 if search.tour.adjacent(move.t2, move.t3) else 2):
            direction = move.direction ^ 1 ^ subtour
            removed = search.tour.cost_from(move.t3, direction)
            if removed == FIXED:
                continue
            move.subtour = subtour
            move.t4 = search.tour.step(move.t3, direction)
            move.t5 = NONE
            gain = first - candidate.cost + removed
            closed = 0 if subtour else gain - search.graph.cost(move.t4, move.t1)
            if closed <= 0:
                closed = find_t5(search, move, gain)
            if closed > 0:
                return closed
        candidate += 1
    return 0


cdef inline cost_t find_t5(Bursts search, Exchange* move, cost_t gain) noexcept nogil:
    cdef const Neighbour* candidate = search.neighbours.of(move.t4)
    cdef cost_t removed, closed
    cdef int choice, direction
    search.work += 1
    while candidate.cost < gain:
        search.work += 2
        for choice in range(1 + move.subtour):
            direction = towards_t6(search.tour, move, candidate.node, choice)
            if direction == NONE:
                break
            removed = search.tour.cost_from(candidate.node, direction)
            if removed == FIXED:
                continue
            move.t6 = search.tour.step(candidate.node, direction)
            closed = gain - candidate.cost + removed - search.graph.cost(move.t6, move.t1)
            if closed > 0:
                move.t5 = candidate.node
                return closed
        candidate += 1
    return 0
