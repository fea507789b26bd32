"""Edge assembly crossover, after Nagata and Kobayashi, "A Powerful Genetic Algorithm Using Edge
Assembly Crossover for the Traveling Salesman Problem".

The edges in which two parents differ fall into alternating cycles. A parent takes a cycle by giving
up its own edges in it for the other's, and patching the loops that this leaves.

The paper keeps the best of some thirty children of a pair. Here both parents take every cycle that
is worth it, so that the number of generations hardly grows with n. Worth is the fall in

    the sum of all lengths + temperature * the sum over edges of cost * tally * log(tally),

where an edge's tally is how many members have it. The second term is low while members differ, so
cooling lets the population agree on clear cases first and on close ones last.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport uint16_t, uint64_t

from .ab_cycles cimport AlternatingCycles
from ..core.arena cimport Arena
from ..core.graph cimport NONE, Graph, cost_t
from ..core.neighbours cimport Neighbours
from .offspring cimport Change, Offspring
from .subtour_repair cimport join_loops
from .population cimport Member, Population, tally_of
from ..core.rng cimport Rng
from ..core.stop cimport StopRule

cdef enum:
    WORK_A_DIFFERENCE = 40

# The part of a rise in variety that may pay for a longer tour. More explores more, and is slower.
cdef double UPHILL = 0.5


# What a cycle would do for one parent, before patching.
cdef struct Offer:
    cost_t gain  # In length alone.
    cost_t worth
    bint taken


@cython.final
cdef class EdgeAssembly:
    """One thread's means to cross members of a population."""

    cdef Population population
    cdef Graph graph
    cdef Neighbours neighbours
    cdef AlternatingCycles cycles
    cdef Offspring child
    cdef uint16_t* tallies
    cdef double* crowding  # By tally: what one more use of an edge weighs, for a unit of its cost.
    cdef Offer* offers[2]  # By parent and cycle.
    cdef bint coupling
    cdef Rng rng
    cdef Arena arena

    def __init__(self, Population population, Neighbours neighbours, uint64_t seed):
        self.population = population
        self.graph = population.graph
        self.neighbours = neighbours
        self.cycles = AlternatingCycles(self.graph.n)
        self.child = Offspring(self.graph.n)
        self.rng = Rng(seed)
        self.arena = Arena()
        self.crowding = <double*>self.arena.take(2 * population.size + 1, sizeof(double))
        self.offers[0] = <Offer*>self.arena.take(self.graph.n, sizeof(Offer))
        self.offers[1] = <Offer*>self.arena.take(self.graph.n, sizeof(Offer))

    def breed(
        self,
        const int[:, ::1] pairs,
        uint16_t[::1] tallies,
        double temperature,
        bint coupling,
        StopRule stop,
    ):
        """Crosses each pair of members, keeps the tallies up, and returns the work done.

        With `coupling`, a cycle whose loops cost too much to patch is tried again together with
        another that joins them. That is slower, and finds changes that span the whole map.
        """
        cdef Member* members = self.population.members
        cdef int i
        self.tallies = &tallies[0]
        self.coupling = coupling
        self.child.work = 0
        with nogil:
            for i in range(1, 2 * self.population.size + 1):
                self.crowding[i] = temperature * ((i + 1) * log(i + 1) - i * log(i))
            for i in range(pairs.shape[0]):
                cross(self, &members[pairs[i, 0]], &members[pairs[i, 1]], stop)
        return self.child.work


cdef void cross(EdgeAssembly search, Member* a, Member* b, StopRule stop) noexcept nogil:
    cdef int side, c
    if stop.reached():
        return
    search.cycles.find(a.links, b.links, &search.rng)
    search.child.work += search.graph.n // 2 + WORK_A_DIFFERENCE * search.cycles.differences
    for c in range(search.cycles.count):
        appraise(search, c)
    if search.coupling:
        search.cycles.index()
    for side in range(2):
        for c in range(search.cycles.count):
            if c % 256 == 255 and stop.reached():
                break
            if search.offers[side][c].worth > 0 and not search.offers[side][c].taken:
                search.child.begin(b if side else a)
                attempt(search, side, c)
    if search.coupling:
        search.cycles.unindex()


cdef inline void appraise(EdgeAssembly search, int c) noexcept nogil:
    cdef const int* cycle = search.cycles.of(c, 0)
    cdef const double* crowding = search.crowding
    cdef cost_t cost_a, cost_b, gain = 0
    cdef double relief_a = 0, relief_b = 0
    cdef int i, tally_a, tally_b
    for i in range(0, search.cycles.length(c), 2):
        cost_a = search.graph.cost(cycle[i], cycle[i + 1])
        cost_b = search.graph.cost(cycle[i + 1], cycle[i + 2])
        tally_a = tally_of(search.tallies, cycle[i], cycle[i + 1])[0]
        tally_b = tally_of(search.tallies, cycle[i + 1], cycle[i + 2])[0]
        gain += cost_a - cost_b
        relief_a += cost_a * crowding[tally_a - 1] - cost_b * crowding[tally_b]
        relief_b += cost_b * crowding[tally_b - 1] - cost_a * crowding[tally_a]
    search.offers[0][c] = Offer(gain, <cost_t>min(relief_a, UPHILL * relief_a) + gain, False)
    search.offers[1][c] = Offer(-gain, <cost_t>min(relief_b, UPHILL * relief_b) - gain, False)


cdef inline void attempt(EdgeAssembly search, int side, int c) noexcept nogil:
    """Has one parent take cycle c, alone or coupled with another, if that is worth it."""
    cdef Offer* offers = search.offers[side]
    cdef int partner = NONE
    if not intact(search, side, c):
        return
    take(search, side, c)
    if search.coupling and search.child.loop_count > 1:
        partner = best_crossing(search, side, -offers[c].worth)
    if settle(search, offers[c].gain, offers[c].worth):
        mark_taken(search, c)
        return
    if partner != NONE:
        take(search, side, partner)
        if settle(
            search, offers[c].gain + offers[partner].gain, offers[c].worth + offers[partner].worth
        ):
            mark_taken(search, c)
            mark_taken(search, partner)
            return
    search.child.undo(0)


cdef inline void take(EdgeAssembly search, int side, int c) noexcept nogil:
    search.child.exchange(search.cycles.of(c, side), search.cycles.length(c))
    search.child.find_loops()


cdef inline void mark_taken(EdgeAssembly search, int c) noexcept nogil:
    search.offers[0][c].taken = search.offers[1][c].taken = True


cdef bint settle(EdgeAssembly search, cost_t gain, cost_t worth) noexcept nogil:
    """Makes the child its parent if patches cost less than `worth`; else leaves it unpatched."""
    cdef const Change* change
    cdef int i, unpatched = search.child.change_count
    cdef cost_t spent = join_loops(search.child, search.neighbours, worth)
    if spent >= worth:
        search.child.undo(unpatched)
        return False
    search.child.adopt()
    search.child.parent.cost += spent - gain
    for i in range(search.child.change_count):
        change = &search.child.changes[i]
        tally_of(search.tallies, change.a, change.b)[0] -= 1
        tally_of(search.tallies, change.b, change.c)[0] += 1
    assert search.population.is_sound(search.child.parent)
    return True


cdef int best_crossing(EdgeAssembly search, int side, cost_t least) noexcept nogil:
    """The cycle of most worth, above `least`, that passes in and out of the smallest loop."""
    cdef const Offer* offers = search.offers[side]
    cdef const int* through
    cdef int loop = search.child.smallest_loop()
    cdef int offset, k, c, best = NONE, s = search.child.loops[loop].first
    search.child.work += 4 * search.child.loops[loop].size
    while s != NONE:
        for offset in range(search.child.bounds[s], search.child.bounds[s + 1]):
            through = &search.cycles.through[2 * search.child.node_at(offset)]
            for k in range(2):
                c = through[k]
                if c != NONE and offers[c].worth > least and not offers[c].taken:
                    if intact(search, side, c) and leaves(search, c, loop):
                        best = c
                        least = offers[c].worth
        s = search.child.stretches[s].following
    return best


cdef inline bint leaves(EdgeAssembly search, int c, int loop) noexcept nogil:
    cdef int i
    for i in range(0, search.cycles.length(c), 2):
        if search.child.loop_of(search.cycles.of(c, 0)[i]) != loop:
            return True
    return False


cdef inline bint intact(EdgeAssembly search, int side, int c) noexcept nogil:
    """Whether the child still has all of its own edges in the cycle, and none of the other's."""
    cdef const int* cycle = search.cycles.of(c, side)
    cdef int i
    for i in range(1, search.cycles.length(c), 2):
        if not search.child.has(cycle[i], cycle[i - 1]) or search.child.has(cycle[i], cycle[i + 1]):
            return False
    return True
