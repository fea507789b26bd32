"""Chained Lin-Kernighan with 3-opt moves as its steps, also known as Or-3opt.

See Lin and Kernighan, "An Effective Heuristic Algorithm for the Traveling-Salesman Problem", and
Martin, Otto and Felten, "Large-Step Markov Chains for the Traveling Salesman Problem".

A move removes an edge (t1, t2) and goes on in steps. Each step tries every sequential 2-opt and
3-opt exchange on the candidate lists, Or-opt included, while the gain so far stays positive. The
first exchange that shortens the tour ends the move. If there is none, the exchange with the most
gain before closing is made on trial, and its closing edge is the next (t1, t2).
Work is counted in units of about a nanosecond.
"""

cimport cython
from libc.stdint cimport int64_t

from ..core.graph cimport FIXED, NONE, cost_t
from .kicks cimport choose_edges
from .base cimport (
    SWAP,
    TURN_BOTH,
    TWO_FLIPS,
    TWO_OPT,
    Shape,
    activate,
    activate_since,
    flip,
    must_stop,
    reconnect,
    undo,
)
from ..core.neighbours cimport Neighbour
from ..core.stop cimport StopRule
from ..core.tour cimport FORWARD, Visit

cdef enum:
    MOST_STEPS = 50
    FLIPS_A_MOVE = 3 * MOST_STEPS
    MOST_FLIPS = 2048  # A kick's repair is cut short after this many.
    WORK_A_TRY = 19  # The work of trying one t5.
    WORK_A_FLIP = 70
    WORK_A_KICK = 1500
    WORK_A_POLL = 100000


cdef struct Step:
    Shape shape
    int t3, t4, t5, t6
    cost_t gain  # Removed minus added, without the closing edge.


# The steps of the move under way: no later step removes an edge that these added.
cdef struct Chain:
    cost_t start  # The tour's cost before the move.
    int length
    bint final  # No step may follow the next.
    int added[2 * MOST_STEPS][2]


@cython.final
cdef class LinKernighan(LocalSearch):
    """Improves a cycle of at least five nodes. At first every node is active."""

    def __init__(self, neighbours, cycle, int depth, seed):
        LocalSearch.__init__(
            self, neighbours, cycle, seed, MOST_FLIPS + FLIPS_A_MOVE, WORK_A_FLIP, WORK_A_POLL
        )
        self.depth = min(depth, MOST_STEPS)
        cdef int a
        for a in range(self.graph.n):
            activate(self, a)

    def iterate(self, int64_t work, StopRule stop):
        """Kicks and repairs for about that much work. Keeps each result that is not worse."""
        cdef int64_t limit = self.work + work
        cdef cost_t before
        self.next_poll = 0
        with nogil:
            while self.work < limit and not must_stop(self, stop):
                before = self.tour.cost
                kick(self)
                self.repair(before, MOST_FLIPS)

    cdef void improve_at(self, int t1) noexcept nogil:
        """Tries the longer edge of t1 first."""
        cdef Visit edges = self.tour.visits[t1]
        cdef int mark = self.flips
        cdef int longer = edges.cost[1] > edges.cost[0]
        self.work += WORK_A_TRY
        if move(self, t1, edges.link[longer], edges.cost[longer]):
            activate_since(self, mark)
        elif move(self, t1, edges.link[1 - longer], edges.cost[1 - longer]):
            activate_since(self, mark)


cdef bint move(LinKernighan search, int t1, int t2, cost_t gain) noexcept nogil:
    """Shortens the tour by a move that starts by removing (t1, t2), or leaves it as it is."""
    cdef int mark = search.flips
    cdef Chain chain
    cdef Step step = Step(TWO_OPT, NONE, NONE, NONE, NONE, 0)
    cdef int level
    chain.length = 0
    chain.start = search.tour.cost
    for level in range(search.depth):
        chain.final = level == search.depth - 1
        if best_step(search, t1, t2, gain, &chain, &step):
            make(search, t1, t2, &step)
            assert search.tour.cost == chain.start - step.gain + search.graph.cost(step.t6, t1)
            return True
        if step.t6 == NONE or chain.final:
            break
        make(search, t1, t2, &step)
        remember(&chain, t2, step.t3)
        remember(&chain, step.t4, step.t5)
        t2 = step.t6
        gain = step.gain
    undo(search, mark)
    return False


cdef bint best_step(
    LinKernighan search, int t1, int t2, cost_t gain, const Chain* chain, Step* best
) noexcept nogil:
    """Finds a step that closes with a gain (True), else the best one to go on from, if any."""
    cdef int ahead = search.tour.step(t1, FORWARD) == t2
    cdef const Neighbour* third = search.neighbours.of(t2)
    cdef const Visit* visit
    cdef int t3, t4, side, k
    cdef cost_t gain2
    best.t6 = NONE
    best.gain = 0
    while third.cost < gain:
        t3 = third.node
        visit = &search.tour.visits[t3]
        if not search.tour.adjacent(t2, t3):
            for k in range(2):
                side = search.tour.side(t3, ahead ^ k ^ 1)
                t4 = visit.link[side]
                if visit.cost[side] == FIXED or was_added(chain, t3, t4):
                    continue
                gain2 = gain - third.cost + visit.cost[side]
                if k == 0 and search.graph.is_below(t1, t4, gain2):
                    best[0] = Step(TWO_OPT, t3, t4, t4, t4, gain2)
                    return True
                if third_exchange(search, t1, t2, t3, t4, ahead, k == 0, gain2, chain, best):
                    return True
        third += 1
    return False


cdef inline bint third_exchange(
    LinKernighan search,
    int t1,
    int t2,
    int t3,
    int t4,
    int ahead,
    bint closable,
    cost_t gain,
    const Chain* chain,
    Step* best,
) noexcept nogil:
    """Tries each t5 and t6. Unless `closable`, the path from t2 to t3 has become a cycle of its
    own, which (t5, t6) must open."""
    cdef const Neighbour* fifth = search.neighbours.of(t4)
    cdef int start = search.tour.position(t2 if ahead else t3)
    cdef unsigned span = search.tour.position(t3 if ahead else t2) - start
    cdef int t5
    cdef bint allowed, inside  # Neither can be predicted, so they cause as few branches as may be.
    cdef Step step
    step.t3 = t3
    step.t4 = t4
    while fifth.cost < gain:
        t5 = step.t5 = fifth.node
        step.gain = gain - fifth.cost
        fifth += 1
        search.work += WORK_A_TRY
        allowed = (search.tour.adjacent(t4, t5) == 0) & (t5 != t1)
        inside = <unsigned>(search.tour.position(t5) - start) <= span
        if closable:
            step.shape = TWO_FLIPS
            if try_t6(search, t1, step, ahead ^ inside ^ 1, allowed, chain, best):
                return True
        elif allowed & inside:
            step.shape = SWAP
            if try_t6(search, t1, step, ahead, True, chain, best):
                return True
            step.shape = TURN_BOTH
            if try_t6(search, t1, step, 1 - ahead, t5 != t2, chain, best):
                return True
    return False


cdef inline bint try_t6(
    LinKernighan search,
    int t1,
    Step step,
    int direction,
    bint allowed,
    const Chain* chain,
    Step* best,
) noexcept nogil:
    """Completes a step by the t6 in that direction from t5. True if it closes with a gain."""
    cdef int side = search.tour.side(step.t5, direction)
    cdef cost_t removed = search.tour.visits[step.t5].cost[side]
    step.t6 = search.tour.visits[step.t5].link[side]
    step.gain = (step.gain + removed) * (allowed & (removed != FIXED))
    if search.graph.is_below(t1, step.t6, step.gain):
        best[0] = step
        return True
    if not chain.final and step.gain > max(best.gain, search.neighbours.of(step.t6).cost):
        if not was_added(chain, step.t5, step.t6):
            best[0] = step
    return False


cdef inline void remember(Chain* chain, int a, int b) noexcept nogil:
    chain.added[chain.length][0] = min(a, b)
    chain.added[chain.length][1] = max(a, b)
    chain.length += 1


cdef inline bint was_added(const Chain* chain, int a, int b) noexcept nogil:
    cdef int low = min(a, b), high = max(a, b)
    cdef bint found = False
    cdef int i
    for i in range(chain.length):
        found |= (chain.added[i][0] == low) & (chain.added[i][1] == high)
    return found


cdef void make(LinKernighan search, int t1, int t2, const Step* step) noexcept nogil:
    reconnect(search, step.shape, t1, t2, step.t3, step.t4, step.t5, step.t6)


cdef void kick(LinKernighan search) noexcept nogil:
    """A double bridge on four edges near one another: A B C D becomes A D C B.

    No sequential move undoes it, and no path changes direction.
    """
    cdef int[4] a, b
    cdef int k
    search.work += WORK_A_KICK
    if not choose_edges(search.tour, search.neighbours, &search.rng, a):
        return
    for k in range(4):
        b[k] = search.tour.step(a[k], FORWARD)
    flip(search, a[0], b[0], b[3], a[3])
    flip(search, a[0], a[3], a[2], b[2])
    flip(search, a[3], a[2], a[1], b[1])
    flip(search, a[2], a[1], b[3], b[0])
    for k in range(4):
        activate(search, a[k])
        activate(search, b[k])
