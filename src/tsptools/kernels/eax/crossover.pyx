"""Edge assembly crossover (EAX), with selection that preserves entropy.

See Nagata and Kobayashi, "A Powerful Genetic Algorithm Using Edge Assembly Crossover for the
Traveling Salesman Problem".

The edges in which two parents differ fall into AB-cycles. An E-set is one of these or a shortcut of
one, and perhaps a second AB-cycle, its partner. A parent takes an E-set by replacing its own edges
in it with the others, and then repairing the subtours.

The paper keeps the best of about thirty children of a pair. Here both parents take every E-set with
a positive benefit (see benefits.pyx), so the number of generations hardly grows with n.
"""

cimport cython
from libc.stdint cimport uint16_t, uint64_t

from .ab_cycles cimport ABCycles
from .benefits cimport Benefits, Effect, benefit_of
from ..core.arena cimport Arena
from ..core.graph cimport NONE, cost_t
from ..core.neighbours cimport Neighbours
from .offspring cimport Change, Offspring
from .shortcuts cimport Shortcut, Shortcuts
from .subtour_repair cimport repair_subtours
from .population cimport Member, Population, Room, frequency_of, take_room
from ..core.rng cimport Rng
from ..core.stop cimport StopRule

cdef enum:
    SHORT_CYCLE = 10  # Up to this many edges, an AB-cycle is not searched for shortcuts.
    # A larger population has more time, so it takes longer partners and repairs with more reach.
    PARTNER_EDGES_A_MEMBER = 16
    REACH_A_MEMBER = 3
    MOST_REACH = 150
    WORK_A_DIFFERENCE = 58
    WORK_TO_UNPACK = 4  # For each node of a pair.
    WORK_A_PARTNER = 10


# What an AB-cycle would do for one parent, before subtour repair.
cdef struct Evaluation:
    cost_t gain  # In length alone.
    cost_t benefit
    bint taken


# The search for a partner of cycle `own`.
cdef struct Choice:
    int side, own, subtour
    int best
    cost_t benefit  # Of the best so far, or the least that would do.


@cython.final
cdef class EdgeAssembly:
    """Crosses members of a population. Each thread has its own."""

    cdef Population population
    cdef Neighbours neighbours
    cdef ABCycles cycles
    cdef Benefits benefits
    cdef Shortcuts shortcuts
    cdef Offspring child
    cdef Member* parents[2]
    cdef Room rooms[2]
    cdef Evaluation* values[2]  # By parent and cycle.
    cdef int takers  # How many of the two parents may change.
    cdef Rng rng
    cdef Arena arena

    def __init__(self, Population population, Neighbours neighbours, uint64_t seed, weights=None):
        cdef int side, n = population.graph.n
        self.population = population
        self.neighbours = neighbours
        self.cycles = ABCycles(n)
        self.benefits = Benefits(population.graph, population.size, weights)
        self.shortcuts = Shortcuts(self.cycles, self.benefits, neighbours)
        self.child = Offspring(n)
        self.rng = Rng(seed)
        self.arena = Arena()
        for side in range(2):
            self.rooms[side] = take_room(self.arena, n)
            self.values[side] = <Evaluation*>self.arena.take(n, sizeof(Evaluation))

    def cross_pairs(
        self,
        const int[:, ::1] pairs,
        uint16_t[::1] frequencies,
        double temperature,
        StopRule stop,
        *,
        bint one_way=False,
    ):
        """Crosses each pair of members, updates the edge frequencies, and returns the work done.

        If `one_way`, only the first member of a pair changes.
        """
        cdef int i
        self.benefits.frequencies = &frequencies[0]
        self.takers = 1 if one_way else 2
        self.child.work = 0
        with nogil:
            self.benefits.set_temperature(temperature)
            for i in range(pairs.shape[0]):
                if stop.reached():
                    break
                if i == 0 or pairs[i, 0] != pairs[i - 1, 0]:
                    self.parents[0] = self.population.member(pairs[i, 0], self.rooms[0])
                self.parents[1] = self.population.member(pairs[i, 1], self.rooms[1])
                cross(self, stop)
        return self.child.work


cdef void cross(EdgeAssembly search, StopRule stop) noexcept nogil:
    cdef int side, c
    search.cycles.find(search.parents[0].links, search.parents[1].links, &search.rng)
    search.child.work += search.cycles.n * (WORK_TO_UNPACK if search.population.packed else 1)
    search.child.work += WORK_A_DIFFERENCE * search.cycles.differences
    evaluate(search)
    search.cycles.index()
    for side in range(search.takers):
        for c in range(search.cycles.count):
            if c % 256 == 255 and stop.reached():
                break
            if search.values[side][c].benefit > 0 and not search.values[side][c].taken:
                try_cycle(search, side, c)
    for c in range(search.cycles.count):
        if c % 256 == 255 and stop.reached():
            break
        if search.cycles.length(c) > SHORT_CYCLE and not search.values[0][c].taken:
            try_shortcuts(search, c)
    search.cycles.unindex()


cdef inline void evaluate(EdgeAssembly search) noexcept nogil:
    cdef Effect effect
    cdef int c, side, first
    search.benefits.sum_up(search.cycles)
    for c in range(search.cycles.count):
        first = search.cycles.starts[c]
        for side in range(2):
            effect = search.benefits.of_path(side, first, first + search.cycles.length(c))
            search.values[side][c] = Evaluation(effect.gain, benefit_of(effect), False)


cdef inline void try_cycle(EdgeAssembly search, int side, int c) noexcept nogil:
    cdef const Evaluation* value = &search.values[side][c]
    search.child.begin(search.parents[side])
    if take(search, search.cycles.of(c, side), search.cycles.length(c)):
        if complete(search, side, c, value.gain, value.benefit):
            mark_taken(search, c)


cdef inline void try_shortcuts(EdgeAssembly search, int c) noexcept nogil:
    cdef const Shortcut* shortcut
    cdef const int* cycle
    cdef int k
    search.shortcuts.find(c, search.parents[0].links, search.parents[1].links)
    for k in range(search.shortcuts.count):
        shortcut = &search.shortcuts.found[k]
        if shortcut.parent >= search.takers or repeats(search.shortcuts.found, shortcut):
            continue
        search.child.begin(search.parents[shortcut.parent])
        cycle = search.shortcuts.cycle_of(c, shortcut)
        if cycle != NULL and take(search, cycle, shortcut.length):
            complete(search, shortcut.parent, c, shortcut.gain, shortcut.benefit)


cdef inline bint repeats(const Shortcut* better, const Shortcut* shortcut) noexcept nogil:
    """Whether a better shortcut shares over a third of its path, and so has been tried for both."""
    cdef int shared
    while better != shortcut:
        shared = min(better.first + better.length, shortcut.first + shortcut.length)
        shared -= max(better.first, shortcut.first)
        if better.parent == shortcut.parent and 3 * shared > max(better.length, shortcut.length):
            return True
        better += 1
    return False


cdef inline bint take(EdgeAssembly search, const int* cycle, int length) noexcept nogil:
    """Exchanges the edges of an alternating cycle, unless earlier changes have broken it."""
    if not fits(search, cycle, length):
        return False
    search.child.exchange(cycle, length)
    search.child.find_subtours()
    return True


cdef inline bint fits(EdgeAssembly search, const int* cycle, int length) noexcept nogil:
    """Whether the child has all edges that the cycle takes out, and none that it puts in."""
    cdef int i
    for i in range(1, length, 2):
        if not search.child.has(cycle[i], cycle[i - 1]) or search.child.has(cycle[i], cycle[i + 1]):
            return False
    return True


cdef inline void mark_taken(EdgeAssembly search, int c) noexcept nogil:
    search.values[0][c].taken = search.values[1][c].taken = True


cdef bint complete(
    EdgeAssembly search, int side, int c, cost_t gain, cost_t benefit
) noexcept nogil:
    """Makes a tour of a child that has taken all or a part of cycle c, or else undoes that.

    If its subtours cost too much to repair, it tries again with a partner that joins them.
    """
    cdef const Evaluation* values = search.values[side]
    cdef int partner = NONE
    if search.child.subtour_count > 1:
        partner = best_partner(search, side, c, -benefit)
    if accept(search, gain, benefit):
        return True
    if partner != NONE:
        take(search, search.cycles.of(partner, side), search.cycles.length(partner))
        if accept(search, gain + values[partner].gain, benefit + values[partner].benefit):
            mark_taken(search, partner)
            return True
    search.child.undo(0)
    return False


cdef bint accept(EdgeAssembly search, cost_t gain, cost_t benefit) noexcept nogil:
    """The child replaces its parent if repair costs less than `benefit`. Else repair is undone."""
    cdef const Change* change
    cdef int i, unrepaired = search.child.change_count
    cdef int reach = min(MOST_REACH, REACH_A_MEMBER * search.population.size)
    cdef cost_t spent = repair_subtours(search.child, search.neighbours, benefit, reach)
    if spent >= benefit:
        search.child.undo(unrepaired)
        return False
    search.child.adopt()
    search.child.parent.cost += spent - gain
    for i in range(search.child.change_count):
        change = &search.child.changes[i]
        frequency_of(search.benefits.frequencies, change.a, change.b)[0] -= 1
        frequency_of(search.benefits.frequencies, change.b, change.c)[0] += 1
    assert search.population.is_sound(search.child.parent)
    return True


cdef int best_partner(EdgeAssembly search, int side, int own, cost_t least) noexcept nogil:
    """The other AB-cycle of most benefit, above `least`, that leaves the smallest subtour.

    It looks at the cycles through the subtour's nodes, or at all cycles if they are fewer.
    """
    cdef Choice choice = Choice(side, own, search.child.smallest_subtour(), NONE, least)
    cdef int size = search.child.subtours[choice.subtour].size
    cdef int c, offset, node, s = search.child.subtours[choice.subtour].first
    search.child.work += WORK_A_PARTNER * min(size, 2 * search.cycles.count)
    if size > 2 * search.cycles.count:
        for c in range(search.cycles.count):
            consider(search, c, &choice)
        return choice.best
    while s != NONE:
        for offset in range(search.child.bounds[s], search.child.bounds[s + 1]):
            node = search.child.node_at(offset)
            consider(search, search.cycles.through[2 * node], &choice)
            consider(search, search.cycles.through[2 * node + 1], &choice)
        s = search.child.segments[s].following
    return choice.best


cdef inline void consider(EdgeAssembly search, int c, Choice* choice) noexcept nogil:
    if c == NONE or c == choice.own:
        return
    cdef const Evaluation* value = &search.values[choice.side][c]
    cdef const int* cycle = search.cycles.of(c, choice.side)
    cdef int length = search.cycles.length(c)
    if value.benefit <= choice.benefit or value.taken:
        return
    if length <= PARTNER_EDGES_A_MEMBER * search.population.size:
        if crosses(search, cycle, length, choice.subtour) and fits(search, cycle, length):
            choice.best = c
            choice.benefit = value.benefit


cdef inline bint crosses(
    EdgeAssembly search, const int* cycle, int length, int subtour
) noexcept nogil:
    """Whether a cycle has nodes both in and outside a subtour."""
    cdef bint inside = search.child.subtour_of(cycle[0]) == subtour
    cdef int i
    for i in range(2, length, 2):
        if (search.child.subtour_of(cycle[i]) == subtour) != inside:
            return True
    return False
