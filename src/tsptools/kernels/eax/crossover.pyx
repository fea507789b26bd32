"""Edge assembly crossover (EAX), with selection that preserves entropy.

See Nagata and Kobayashi, "A Powerful Genetic Algorithm Using Edge Assembly Crossover for the
Traveling Salesman Problem".

The edges in which two parents differ fall into AB-cycles. An E-set is one or two of these. A parent
takes an E-set by replacing its own edges in it with the other's, and then repairing the subtours.

The paper keeps the best of about thirty children of a pair. Here both parents take every E-set with
a positive benefit, so the number of generations hardly grows with n. The benefit is the fall in

    the sum of all lengths + temperature * the sum over edges of cost * f * log(f),

where f, the edge frequency, is how many members have the edge. The second term is a negative
entropy: it is low while members differ. So as the temperature falls, the population agrees on the
clear choices first and on the close ones last. The cost in that term stands for how much the
choices near an edge differ. Penalised costs do not tell that, so then the weights of the edge's two
nodes take its place.
"""

cimport cython
from libc.math cimport log
from libc.stdint cimport uint16_t, uint64_t

from .ab_cycles cimport ABCycles
from ..core.arena cimport Arena
from ..core.graph cimport NONE, Graph, cost_t
from ..core.neighbours cimport Neighbours
from .offspring cimport Change, Offspring
from .subtour_repair cimport repair_subtours
from .population cimport Member, Population, frequency_of
from ..core.rng cimport Rng
from ..core.stop cimport StopRule

cdef enum:
    WORK_A_DIFFERENCE = 40

# The part of a rise in entropy that may pay for a longer tour. More explores more, and is slower.
cdef double UPHILL = 0.5


# What an AB-cycle would do for one parent, before subtour repair.
cdef struct Evaluation:
    cost_t gain  # In length alone.
    cost_t benefit
    bint taken


@cython.final
cdef class EdgeAssembly:
    """Crosses members of a population. Each thread has its own."""

    cdef Population population
    cdef Graph graph
    cdef Neighbours neighbours
    cdef ABCycles cycles
    cdef Offspring child
    cdef uint16_t* frequencies
    cdef double* entropy_loss  # By frequency: for one more use of an edge, per unit of its cost.
    cdef Evaluation* values[2]  # By parent and cycle.
    cdef const cost_t[::1] weights
    cdef bint two_cycles
    cdef Rng rng
    cdef Arena arena

    def __init__(self, Population population, Neighbours neighbours, uint64_t seed, weights=None):
        self.weights = weights
        self.population = population
        self.graph = population.graph
        self.neighbours = neighbours
        self.cycles = ABCycles(self.graph.n)
        self.child = Offspring(self.graph.n)
        self.rng = Rng(seed)
        self.arena = Arena()
        self.entropy_loss = <double*>self.arena.take(2 * population.size + 1, sizeof(double))
        self.values[0] = <Evaluation*>self.arena.take(self.graph.n, sizeof(Evaluation))
        self.values[1] = <Evaluation*>self.arena.take(self.graph.n, sizeof(Evaluation))

    def cross_pairs(
        self,
        const int[:, ::1] pairs,
        uint16_t[::1] frequencies,
        double temperature,
        bint two_cycles,
        StopRule stop,
    ):
        """Crosses each pair of members, updates the edge frequencies, and returns the work done.

        With `two_cycles`, an AB-cycle whose subtours cost too much to repair is tried again with a
        second AB-cycle that joins them. That is slower, but finds changes that span the whole map.
        """
        cdef Member* members = self.population.members
        cdef int i
        self.frequencies = &frequencies[0]
        self.two_cycles = two_cycles
        self.child.work = 0
        with nogil:
            for i in range(1, 2 * self.population.size + 1):
                self.entropy_loss[i] = temperature * ((i + 1) * log(i + 1) - i * log(i))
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
        evaluate(search, c)
    if search.two_cycles:
        search.cycles.index()
    for side in range(2):
        for c in range(search.cycles.count):
            if c % 256 == 255 and stop.reached():
                break
            if search.values[side][c].benefit > 0 and not search.values[side][c].taken:
                search.child.begin(b if side else a)
                attempt(search, side, c)
    if search.two_cycles:
        search.cycles.unindex()


cdef inline void evaluate(EdgeAssembly search, int c) noexcept nogil:
    cdef const int* cycle = search.cycles.of(c, 0)
    cdef const double* loss = search.entropy_loss
    cdef cost_t cost_a, cost_b, gain = 0
    cdef double entropy_a = 0, entropy_b = 0
    cdef int i, frequency_a, frequency_b
    for i in range(0, search.cycles.length(c), 2):
        cost_a = search.graph.cost(cycle[i], cycle[i + 1])
        cost_b = search.graph.cost(cycle[i + 1], cycle[i + 2])
        frequency_a = frequency_of(search.frequencies, cycle[i], cycle[i + 1])[0]
        frequency_b = frequency_of(search.frequencies, cycle[i + 1], cycle[i + 2])[0]
        gain += cost_a - cost_b
        if search.weights is not None:
            cost_a = search.weights[cycle[i]] + search.weights[cycle[i + 1]]
            cost_b = search.weights[cycle[i + 1]] + search.weights[cycle[i + 2]]
        entropy_a += cost_a * loss[frequency_a - 1] - cost_b * loss[frequency_b]
        entropy_b += cost_b * loss[frequency_b - 1] - cost_a * loss[frequency_a]
    entropy_a = min(entropy_a, UPHILL * entropy_a)
    entropy_b = min(entropy_b, UPHILL * entropy_b)
    search.values[0][c] = Evaluation(gain, <cost_t>entropy_a + gain, False)
    search.values[1][c] = Evaluation(-gain, <cost_t>entropy_b - gain, False)


cdef inline void attempt(EdgeAssembly search, int side, int c) noexcept nogil:
    """Has one parent take cycle c, alone or with a second one, if the benefit is positive."""
    cdef Evaluation* values = search.values[side]
    cdef int partner = NONE
    cdef cost_t gain
    if not intact(search, side, c):
        return
    take(search, side, c)
    if search.two_cycles and search.child.subtour_count > 1:
        partner = best_partner(search, side, -values[c].benefit)
    if accept(search, values[c].gain, values[c].benefit):
        mark_taken(search, c)
        return
    if partner != NONE:
        take(search, side, partner)
        gain = values[c].gain + values[partner].gain
        if accept(search, gain, values[c].benefit + values[partner].benefit):
            mark_taken(search, c)
            mark_taken(search, partner)
            return
    search.child.undo(0)


cdef inline void take(EdgeAssembly search, int side, int c) noexcept nogil:
    search.child.exchange(search.cycles.of(c, side), search.cycles.length(c))
    search.child.find_subtours()


cdef inline void mark_taken(EdgeAssembly search, int c) noexcept nogil:
    search.values[0][c].taken = search.values[1][c].taken = True


cdef bint accept(EdgeAssembly search, cost_t gain, cost_t benefit) noexcept nogil:
    """The child replaces its parent if repair costs less than `benefit`. Else repair is undone."""
    cdef const Change* change
    cdef int i, unrepaired = search.child.change_count
    cdef cost_t spent = repair_subtours(search.child, search.neighbours, benefit)
    if spent >= benefit:
        search.child.undo(unrepaired)
        return False
    search.child.adopt()
    search.child.parent.cost += spent - gain
    for i in range(search.child.change_count):
        change = &search.child.changes[i]
        frequency_of(search.frequencies, change.a, change.b)[0] -= 1
        frequency_of(search.frequencies, change.b, change.c)[0] += 1
    assert search.population.is_sound(search.child.parent)
    return True


cdef int best_partner(EdgeAssembly search, int side, cost_t least) noexcept nogil:
    """The AB-cycle of most benefit, above `least`, that enters and leaves the smallest subtour."""
    cdef const Evaluation* values = search.values[side]
    cdef const int* through
    cdef int subtour = search.child.smallest_subtour()
    cdef int offset, k, c, best = NONE, s = search.child.subtours[subtour].first
    search.child.work += 4 * search.child.subtours[subtour].size
    while s != NONE:
        for offset in range(search.child.bounds[s], search.child.bounds[s + 1]):
            through = &search.cycles.through[2 * search.child.node_at(offset)]
            for k in range(2):
                c = through[k]
                if c != NONE and values[c].benefit > least and not values[c].taken:
                    if intact(search, side, c) and leaves(search, c, subtour):
                        best = c
                        least = values[c].benefit
        s = search.child.segments[s].following
    return best


cdef inline bint leaves(EdgeAssembly search, int c, int subtour) noexcept nogil:
    cdef int i
    for i in range(0, search.cycles.length(c), 2):
        if search.child.subtour_of(search.cycles.of(c, 0)[i]) != subtour:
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
