"""The random-walk kick: four edges near one another for a double bridge, so repair stays local."""

from ..core.graph cimport FIXED, NONE
from ..core.rng cimport random_below
from ..core.tour cimport FORWARD

cdef enum:
    WALK = 50  # Steps from one edge to the next. Wider kicks take longer to repair.
    MOST_TRIES = 12


cdef bint choose_edges(Tour tour, Neighbours neighbours, Rng* rng, int* tails) noexcept nogil:
    """Four nodes in tour order whose forward edges are not fixed, found by one random walk."""
    cdef int a = random_below(rng, tour.n)
    cdef int _, k, count = 0
    for _ in range(MOST_TRIES):
        if tour.cost_from(a, FORWARD) == FIXED:
            a = tour.step(a, FORWARD)
        if tour.cost_from(a, FORWARD) != FIXED and is_new(a, tails, count):
            k = count
            while k > 0 and tour.position(tails[k - 1]) > tour.position(a):
                tails[k] = tails[k - 1]
                k -= 1
            tails[k] = a
            count += 1
            if count == 4:
                return True
        a = random_walk(tour, neighbours, rng, a)
    return False


cdef inline bint is_new(int a, const int* nodes, int count) noexcept nogil:
    cdef int k
    for k in range(count):
        if nodes[k] == a:
            return False
    return True


cdef inline int random_walk(Tour tour, Neighbours neighbours, Rng* rng, int a) noexcept nogil:
    cdef int _, b
    for _ in range(WALK):
        b = neighbours.of(a)[random_below(rng, neighbours.width)].node
        a = tour.step(a, FORWARD) if b == NONE else b
    return a
