from libc.stdint cimport int64_t

from ..core.arena cimport Arena
from ..core.graph cimport Graph, cost_t
from ..core.neighbours cimport Neighbours
from ..core.rng cimport Rng
from ..core.stop cimport StopRule
from ..core.tour cimport Tour


# A 2-opt move, as `Tour.exchange` takes it.
cdef struct Flip:
    int t1, t2, t3, t4


# The ways to remove (t1, t2), (t3, t4) and (t5, t6), and add (t2, t3), (t4, t5) and (t6, t1).
cdef enum Shape:
    TWO_OPT  # t1 t2 .. t4 t3, which closes with (t4, t1) and has no t5.
    TWO_FLIPS  # The same, then another 2-opt move from t4.
    SWAP  # t1 t2 .. t5 t6 .. t3 t4: the two paths change places.
    TURN_BOTH  # t1 t2 .. t6 t5 .. t3 t4: each of the two is reversed.


cdef class LocalSearch:
    cdef Graph graph
    cdef Neighbours neighbours
    cdef readonly Tour tour
    cdef readonly int64_t work  # Done so far, in each search's own unit.
    cdef int work_a_flip
    cdef int work_a_poll  # Between two checks of the stop rule.
    cdef int64_t next_poll  # The work at which the next check is due.
    cdef Flip* journal  # The flips that may yet be undone.
    cdef int flips  # How many. Setting it to 0 makes them final.
    cdef int* queue  # A ring of the active nodes, which are yet to be tried as t1.
    cdef int head, active
    cdef unsigned char* queued  # By node.
    cdef Rng rng
    cdef Arena arena

    cdef void improve_at(self, int t1) noexcept nogil
    cdef void repair(self, cost_t before, int most_flips) noexcept nogil


cdef inline bint must_stop(LocalSearch search, StopRule stop) noexcept nogil:
    if search.work < search.next_poll:
        return False
    search.next_poll = search.work + search.work_a_poll
    return stop.reached()


cdef inline void flip(LocalSearch search, int t1, int t2, int t3, int t4) noexcept nogil:
    if t2 != t4 and t1 != t3:
        search.tour.exchange(t1, t2, t3, t4)
        search.journal[search.flips] = Flip(t1, t2, t3, t4)
        search.flips += 1
        search.work += search.work_a_flip


cdef inline void reconnect(
    LocalSearch search, Shape shape, int t1, int t2, int t3, int t4, int t5, int t6
) noexcept nogil:
    if shape == TWO_OPT:
        flip(search, t1, t2, t3, t4)
    elif shape == TWO_FLIPS:
        flip(search, t1, t2, t3, t4)
        flip(search, t1, t4, t5, t6)
    elif shape == TURN_BOTH:
        flip(search, t1, t2, t5, t6)
        flip(search, t2, t5, t4, t3)
    else:
        flip(search, t1, t2, t4, t3)
        flip(search, t1, t3, t5, t6)
        flip(search, t3, t5, t4, t2)


cdef inline void undo(LocalSearch search, int mark) noexcept nogil:
    # Goes back to the tour as it was when the journal held `mark` flips.
    cdef const Flip* made
    while search.flips > mark:
        search.flips -= 1
        made = &search.journal[search.flips]
        search.tour.exchange(made.t1, made.t4, made.t3, made.t2)
        search.work += search.work_a_flip


cdef inline void activate(LocalSearch search, int a) noexcept nogil:
    cdef int tail = search.head + search.active
    if not search.queued[a]:
        search.queued[a] = True
        search.queue[tail if tail < search.graph.n else tail - search.graph.n] = a
        search.active += 1


cdef inline void activate_since(LocalSearch search, int mark) noexcept nogil:
    # Activates the nodes of every flip after the first `mark`.
    cdef int i
    for i in range(mark, search.flips):
        activate(search, search.journal[i].t1)
        activate(search, search.journal[i].t2)
        activate(search, search.journal[i].t3)
        activate(search, search.journal[i].t4)


cdef inline int next_active(LocalSearch search) noexcept nogil:
    cdef int a = search.queue[search.head]
    search.head = search.head + 1 if search.head + 1 < search.graph.n else 0
    search.active -= 1
    search.queued[a] = False
    return a
