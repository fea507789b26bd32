# Sequential 2-opt and 3-opt exchanges, for the searches that draw their moves at random. These
# searches count about one unit of work for each edge that they evaluate.

from ..core.graph cimport FIXED, NONE, cost_t
from ..local_search.base cimport SWAP, TURN_BOTH, TWO_FLIPS, TWO_OPT, LocalSearch, Shape, reconnect
from ..core.neighbours cimport Neighbour
from ..core.rng cimport random_below, random_bits
from ..core.tour cimport FORWARD, Tour

cdef enum:
    JOURNAL_SIZE = 16384
    JOURNAL_MARGIN = 1024  # More flips than any one move or burst of moves takes.
    WORK_A_FLIP = 8
    WORK_A_DRAW = 6
    WORK_A_POLL = 20000  # Between two checks of the stop rule.


# Removes (t1, t2), (t3, t4) and (t5, t6); adds (t2, t3), (t4, t5) and (t6, t1). A 2-opt move has
# t5 = NONE, and adds (t4, t1) instead.
cdef struct Exchange:
    int t1, t2, t3, t4, t5, t6
    int direction  # Of the tour, from t1 to t2.
    bint subtour  # t4 comes after t3, so (t2, t3) closes a subtour. (t5, t6) must lie on it.


cdef inline bint has_room(LocalSearch search) noexcept nogil:
    return search.flips < JOURNAL_SIZE - JOURNAL_MARGIN


cdef inline void make(LocalSearch search, const Exchange* move) noexcept nogil:
    cdef Shape shape
    if move.subtour:
        shape = SWAP if search.tour.step(move.t5, move.direction) == move.t6 else TURN_BOTH
    else:
        shape = TWO_OPT if move.t5 == NONE else TWO_FLIPS
    reconnect(search, shape, move.t1, move.t2, move.t3, move.t4, move.t5, move.t6)


cdef inline void improve(LocalSearch search, const Exchange* move, cost_t expected) noexcept nogil:
    # Makes an exchange. A debug build checks that the tour then has the expected cost.
    make(search, move)
    assert search.tour.cost == expected


cdef inline bint within(Tour tour, const Exchange* move, int a) noexcept nogil:
    # Whether a lies on the way from t2 to t3, both included.
    if move.direction == FORWARD:
        return tour.between(move.t2, a, move.t3)
    return tour.between(move.t3, a, move.t2)


cdef inline int towards_t6(Tour tour, const Exchange* move, int t5, int choice) noexcept nogil:
    # The direction from t5 in which t6 closes a tour, or NONE. If the move has a subtour, `choice`
    # (0 or 1) selects one of two directions. Otherwise there is only choice 0.
    if t5 == move.t1 or tour.adjacent(move.t4, t5):
        return NONE
    if not move.subtour:
        return NONE if choice else move.direction ^ (not within(tour, move, t5))
    if not within(tour, move, t5) or (choice and t5 == move.t2):
        return NONE
    return move.direction ^ choice


cdef inline bint draw_exchange(LocalSearch search, int t1, Exchange* move) noexcept nogil:
    # Draws an exchange from t1 along candidate edges. False if it cannot be made.
    cdef unsigned bits = random_bits(&search.rng)
    search.work += WORK_A_DRAW
    move.t1 = t1
    move.direction = unfixed(search.tour, t1, bits & 1)
    if move.direction == NONE:
        return False
    move.t2 = search.tour.step(t1, move.direction)
    move.t3 = any_candidate(search, move.t2)
    if move.t3 == NONE or search.tour.adjacent(move.t2, move.t3):
        return False
    cdef int direction = unfixed(search.tour, move.t3, bits >> 1 & 1)
    if direction == NONE:
        return False
    move.t4 = search.tour.step(move.t3, direction)
    move.subtour = direction == move.direction
    if not move.subtour and bits & 4:
        move.t5 = move.t6 = NONE
        return True
    move.t5 = any_candidate(search, move.t4)
    if move.t5 == NONE:
        return False
    direction = towards_t6(search.tour, move, move.t5, move.subtour and bits & 8 != 0)
    if direction == NONE or search.tour.cost_from(move.t5, direction) == FIXED:
        return False
    move.t6 = search.tour.step(move.t5, direction)
    return True


cdef inline int unfixed(Tour tour, int a, int direction) noexcept nogil:
    # That direction from a, or the other if its edge is fixed, or NONE if both are.
    if tour.cost_from(a, direction) != FIXED:
        return direction
    return NONE if tour.cost_from(a, 1 - direction) == FIXED else 1 - direction


cdef inline int any_candidate(LocalSearch search, int a) noexcept nogil:
    cdef const Neighbour* row = search.neighbours.of(a)
    if row.node == NONE:  # The stop rule left this row unfilled: only its first entry is valid.
        return NONE
    return row[random_below(&search.rng, search.neighbours.width)].node
