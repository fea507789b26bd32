"""The tour as a two-level list: next, previous and between in O(1), a flip in O(sqrt n).

Nodes sit in an array of slots. The array is cut into segments, each with a reversal bit. A path
inside one segment is reversed slot by slot. For a longer path, the segments at its two ends are
split, and then whole segments are reversed and relinked. Segments are never merged. When there are
too many, the array is rebuilt in O(n), which happens about once in sqrt(n) flips.

A flip reverses the shorter side of the cycle, so it may change which way is forward.
"""

cimport cython
from libc.math cimport sqrt

import numpy as np

cdef double SEGMENT_SIZE = 1.0  # Times sqrt(n). Longer segments cost more to cut, but are fewer.
cdef int SEGMENT_GROWTH = 6  # More cuts between layouts make long flips slower.


@cython.final
cdef class Tour:
    """Needs at least three nodes."""

    def __init__(self, Graph graph, const int[::1] cycle):
        self.graph = graph
        self.n = graph.n
        self.segment_size = max(1, <int>(SEGMENT_SIZE * sqrt(self.n)))
        self.segment_limit = SEGMENT_GROWTH * (self.n // self.segment_size + 1)
        self.arena = Arena()
        self.visits = <Visit*>self.arena.take(self.n, sizeof(Visit))
        self.slots = self.arena.ints(self.n)
        self.spare = self.arena.ints(self.n)
        self.segments = <Segment*>self.arena.take(self.segment_limit + 2, sizeof(Segment))
        with nogil:
            self.load(&cycle[0])

    def cycle(self):
        result = np.empty(self.n, np.int32)
        cdef int[::1] cycle = result
        self.store(&cycle[0])
        return result

    def flip(self, int a, int b):
        """Reverses the path forward from a to b, which leaves out at least two nodes."""
        self.exchange(self.step(a, BACKWARD), a, self.step(b, FORWARD), b)

    cdef void load(self, const int* cycle) noexcept nogil:
        cdef int slot, a, before = cycle[self.n - 1]
        self.cost = 0
        for slot in range(self.n):
            a = self.slots[slot] = cycle[slot]
            self.visits[before].link[1] = a
            self.visits[a].link[0] = before
            self.visits[a].cost[0] = self.visits[before].cost[1] = self.graph.cost(before, a)
            self.cost += self.visits[a].cost[0]
            before = a
        lay_out(self)

    cdef void store(self, int* cycle) noexcept nogil:
        cdef const Segment* segment = &self.segments[0]
        cdef int _, k, size
        for _ in range(self.segment_count):
            size = segment.high - segment.low + 1
            for k in range(size):
                cycle[k] = self.slots[segment.high - k if segment.reversed else segment.low + k]
            cycle += size
            segment = &self.segments[segment.link[FORWARD]]

    cdef void exchange(self, int t1, int t2, int t3, int t4) noexcept nogil:
        """The 2-opt move: t1 t2 ... t4 t3, in either direction, becomes t1 t4 ... t2 t3."""
        if self.segment_count >= self.segment_limit:
            refresh(self)
        if self.step(t1, FORWARD) != t2:
            t1, t2, t3, t4 = t3, t4, t1, t2
        cdef int span = self.position(t4) - self.position(t2)
        while span < 0:
            span += self.n
        if 2 * span >= self.n:
            t1, t2, t3, t4 = t4, t3, t2, t1
        self.cost -= self.cost_from(t1, FORWARD) + self.cost_from(t4, FORWARD)
        if within_segment(self, t2, t4):
            reverse_slots(self, self.visits[t2].slot, self.visits[t4].slot)
        else:
            cut(self, t1, t2)
            cut(self, t4, t3)
            reverse_segments(self, t2, t4)
        connect(self, t1, t4)
        connect(self, t2, t3)


cdef void lay_out(Tour tour) noexcept nogil:
    """Cuts the slots, which hold the tour in order, into equal segments."""
    cdef int count = (tour.n + tour.segment_size - 1) // tour.segment_size
    cdef Segment* segment
    cdef int s, slot
    tour.segment_count = count
    for s in range(count):
        segment = &tour.segments[s]
        segment.reversed = segment.origin = 0
        segment.low = s * tour.segment_size
        segment.high = min(segment.low + tour.segment_size, tour.n) - 1
        segment.link[BACKWARD] = (s + count - 1) % count
        segment.link[FORWARD] = (s + 1) % count
        for slot in range(segment.low, segment.high + 1):
            tour.visits[tour.slots[slot]].segment = s
            tour.visits[tour.slots[slot]].slot = slot


cdef void refresh(Tour tour) noexcept nogil:
    cdef int s, slot
    tour.store(tour.spare)
    for s in range(tour.segment_count):
        if tour.segments[s].reversed:
            for slot in range(tour.segments[s].low, tour.segments[s].high + 1):
                turn(&tour.visits[tour.slots[slot]])
    tour.slots, tour.spare = tour.spare, tour.slots
    lay_out(tour)


cdef inline void turn(Visit* visit) noexcept nogil:
    visit.link[0], visit.link[1] = visit.link[1], visit.link[0]
    visit.cost[0], visit.cost[1] = visit.cost[1], visit.cost[0]


cdef inline void connect(Tour tour, int a, int b) noexcept nogil:
    """Makes b follow a."""
    cdef cost_t cost = tour.graph.cost(a, b)
    cdef int leaving = tour.side(a, FORWARD), entering = tour.side(b, BACKWARD)
    tour.visits[a].link[leaving] = b
    tour.visits[b].link[entering] = a
    tour.visits[a].cost[leaving] = tour.visits[b].cost[entering] = cost
    tour.cost += cost


cdef inline bint within_segment(Tour tour, int a, int b) noexcept nogil:
    return tour.visits[a].segment == tour.visits[b].segment and tour.position(a) <= tour.position(b)


cdef inline void reverse_slots(Tour tour, int one, int other) noexcept nogil:
    cdef int low = min(one, other), high = max(one, other)
    cdef int a, b
    while low < high:
        a = tour.slots[low]
        b = tour.slots[high]
        tour.slots[low] = b
        tour.slots[high] = a
        tour.visits[a].slot = high
        tour.visits[b].slot = low
        turn(&tour.visits[a])
        turn(&tour.visits[b])
        low += 1
        high -= 1
    if low == high:
        turn(&tour.visits[tour.slots[low]])


cdef inline void cut(Tour tour, int a, int b) noexcept nogil:
    """Ends a segment between a and its successor b. The smaller part becomes the new segment."""
    cdef int s = tour.visits[a].segment
    if s != tour.visits[b].segment:
        return
    cdef int fresh = tour.segment_count
    cdef Segment* old = &tour.segments[s]
    cdef Segment* new = &tour.segments[fresh]
    cdef int slot = max(tour.visits[a].slot, tour.visits[b].slot)
    cdef int upper = old.high - slot < slot - old.low
    tour.segment_count += 1
    new[0] = old[0]
    if upper:
        new.low = slot
        old.high = slot - 1
    else:
        new.high = slot - 1
        old.low = slot
    for slot in range(new.low, new.high + 1):
        tour.visits[tour.slots[slot]].segment = fresh
    cdef int direction = upper ^ old.reversed
    tour.segments[old.link[direction]].link[1 - direction] = fresh
    old.link[direction] = fresh
    new.link[1 - direction] = s
    # The later part may now begin past n, where its positions would pass those that follow it.
    if tour.position(b) >= tour.n:
        tour.segments[tour.visits[b].segment].origin -= tour.n


cdef inline void reverse_segments(Tour tour, int a, int b) noexcept nogil:
    """Reverses the whole segments from a's to b's."""
    cdef int first = tour.visits[a].segment, last = tour.visits[b].segment
    cdef int before = tour.segments[first].link[BACKWARD]
    cdef int after = tour.segments[last].link[FORWARD]
    cdef int position = tour.position(a)
    cdef int s = last
    cdef Segment* segment
    while s != before:
        segment = &tour.segments[s]
        s = segment.link[BACKWARD]
        segment.link[BACKWARD] = segment.link[FORWARD]
        segment.link[FORWARD] = s
        segment.reversed ^= 1
        segment.origin = position + (segment.high if segment.reversed else -segment.low)
        position += segment.high - segment.low + 1
        if position >= tour.n:
            position -= tour.n
    tour.segments[before].link[FORWARD] = last
    tour.segments[last].link[BACKWARD] = before
    tour.segments[first].link[FORWARD] = after
    tour.segments[after].link[BACKWARD] = first
