"""Shortcuts of AB-cycles: a way to take the good part of a cycle without the rest.

Most differing edges lie in long AB-cycles, in which good and bad parts cancel out. Where such a
cycle comes close to itself, a candidate edge is a chord. If the path between its ends begins and
ends with an edge of the same parent, the two form an alternating cycle that this parent can take.
The chord is in neither parent, so shortcuts also bring new edges into the population.
"""

cimport cython

from .benefits cimport Effect, benefit_of, plus
from ..core.neighbours cimport Neighbour

cdef enum:
    WIDTH = 8  # A node's first candidates are tried as chords.
    LONGEST = 60  # Edges in a path. Longer paths make too many subtours.
    MOST = 1000  # Shortcuts of one cycle.
    BATCH = 128  # Chords that are collected before they are evaluated.
    AHEAD = 6  # Lists are prefetched this many nodes early.


# From the node at index `first` of the cycle to the one at `last`.
cdef struct Chord:
    int first, last
    cost_t cost


@cython.final
cdef class Shortcuts:
    def __init__(self, ABCycles cycles, Benefits benefits, Neighbours neighbours):
        self.cycles = cycles
        self.benefits = benefits
        self.neighbours = neighbours
        self.arena = Arena()
        self.seen = <int64_t*>self.arena.take(cycles.n + 1, sizeof(int64_t)) + 1
        self.found = <Shortcut*>self.arena.take(MOST + 1, sizeof(Shortcut))
        self.nodes = self.arena.ints(LONGEST + 2)

    cdef void find(self, int c, const Links* a, const Links* b) noexcept nogil:
        """Lists the shortcuts of cycle c that have a positive benefit."""
        cdef const int* cycle = self.cycles.of(c, 0)
        cdef int length = self.cycles.length(c), width = min(self.neighbours.width, WIDTH)
        cdef int64_t* seen = self.seen
        cdef int64_t span, start = self.clock + 1
        cdef const Neighbour* near
        cdef Chord[BATCH + WIDTH] chords  # Collected without a branch, as most fail.
        cdef int last, k, count = 0
        self.clock += length
        self.count = 0
        for last in range(min(AHEAD, length)):
            self.neighbours.expect(cycle[last])
        for last in range(length):
            self.neighbours.expect(cycle[min(last + AHEAD, length)])
            near = self.neighbours.of(cycle[last])
            for k in range(width):
                span = start + last - seen[near[k].node]
                chords[count] = Chord(last - span, last, near[k].cost)
                count += span & (span > 1) & (span <= last)
            seen[cycle[last]] = start + last
            if count >= BATCH or last == length - 1:
                for k in range(count):
                    if not has(a, cycle, &chords[k]) and not has(b, cycle, &chords[k]):
                        evaluate(self, c, &chords[k])
                count = 0

    cdef const int* cycle_of(self, int c, const Shortcut* shortcut) noexcept nogil:
        """Its nodes, as `Offspring.exchange` takes them. NULL if it passes an end twice."""
        cdef const int* cycle = self.cycles.of(c, 0)
        cdef int i, at, length = self.cycles.length(c)
        for i in range(shortcut.length):
            at = shortcut.first + i
            self.nodes[i] = cycle[at if at < length else at - length]
        self.nodes[shortcut.length] = self.nodes[0]
        for i in range(1, shortcut.length - 1):
            if self.nodes[i] == self.nodes[0] or self.nodes[i] == self.nodes[shortcut.length - 1]:
                return NULL
        return self.nodes


cdef inline bint has(const Links* links, const int* cycle, const Chord* chord) noexcept nogil:
    cdef Links own = links[cycle[chord.first]]
    return (own.low == cycle[chord.last]) | (own.high == cycle[chord.last])


cdef inline void evaluate(Shortcuts shortcuts, int c, const Chord* chord) noexcept nogil:
    """A chord cuts the cycle into two paths, one for each parent."""
    cdef int start = shortcuts.cycles.starts[c], length = shortcuts.cycles.length(c)
    cdef int first = start + chord.first, last = start + chord.last
    cdef int parent = chord.first & 1, inner = last - first, outer = length - inner
    if not 1 < min(inner, outer) <= LONGEST:
        return
    cdef int a = shortcuts.cycles.nodes[first], b = shortcuts.cycles.nodes[last]
    # A rare edge counts as a fairly common one. Else any new edge would pay through its entropy.
    cdef int frequency = max(shortcuts.benefits.frequency(a, b), shortcuts.benefits.size // 4)
    cdef double loss = shortcuts.benefits.loss[frequency]
    loss *= shortcuts.benefits.weight(a, b, chord.cost)
    cdef Effect effect, closing = Effect(-chord.cost, -loss)
    if inner <= LONGEST:
        effect = shortcuts.benefits.of_path(parent, first, last)
        keep(shortcuts, plus(effect, closing), parent, chord.first, inner + 1)
    if outer <= LONGEST:
        effect = shortcuts.benefits.of_path(1 - parent, last, start + length)
        effect = plus(effect, shortcuts.benefits.of_path(1 - parent, start, first))
        keep(shortcuts, plus(effect, closing), 1 - parent, chord.last, outer + 1)


cdef inline void keep(
    Shortcuts shortcuts, Effect effect, int parent, int first, int length
) noexcept nogil:
    cdef cost_t benefit = benefit_of(effect)
    cdef int k = shortcuts.count
    if benefit <= 0:
        return
    while k and shortcuts.found[k - 1].benefit < benefit:
        shortcuts.found[k] = shortcuts.found[k - 1]
        k -= 1
    shortcuts.found[k] = Shortcut(effect.gain, benefit, parent, first, length)
    shortcuts.count += shortcuts.count < MOST
