"""A child in the making: a parent's links are changed in place, and then kept or put back.

Exchanging the edges of an alternating cycle leaves every node with two edges, but may leave several
subtours, here called loops. The k edges taken out cut the parent's order into k stretches, so the
loops are found in O(k log k), without walking the tour. Only a child that is kept rewrites the
order.
"""

cimport cython

from ..core.graph cimport NONE
from .population cimport linking

cdef enum:
    WORK_A_CHANGE = 60
    FEW = 24  # So many numbers are sorted by insertion.


# A walk along the links, a stretch at a time.
cdef struct Trail:
    int stretch
    bint forward
    int last, before  # The node by which it leaves the stretch, and the one before that.


@cython.final
cdef class Offspring:
    def __init__(self, int n):
        self.n = n
        self.arena = Arena()
        # At most n edges are exchanged, and each of at most n / 3 loops takes two more to join.
        self.changes = <Change*>self.arena.take(2 * n, sizeof(Change))
        self.bounds = self.arena.ints(2 * n + 1)
        self.stretches = <Stretch*>self.arena.take(n, sizeof(Stretch))
        self.loops = <Loop*>self.arena.take(n, sizeof(Loop))
        self.buffer = self.arena.ints(2 * n)

    cdef void begin(self, Member* parent) noexcept nogil:
        self.parent = parent
        self.change_count = 0

    cdef void exchange(self, const int* cycle, int length) noexcept nogil:
        """Takes out the cycle's first edge, puts in its second, and so on to cycle[length]."""
        cdef Links* links = self.parent.links
        cdef Change* change = &self.changes[self.change_count]
        cdef int i, before = cycle[length - 1]
        for i in range(0, length, 2):
            change.a = cycle[i]
            change.b = cycle[i + 1]
            change.c = cycle[i + 2]
            change.before[0] = relink(&links[change.a], change.b, before)
            change.before[1] = relink(&links[change.b], change.a, change.c)
            before = change.b
            change += 1
        self.change_count += length // 2

    cdef void find_loops(self) noexcept nogil:
        cut(self)
        cdef Stretch* stretches = self.stretches
        cdef Loop* loop
        cdef Trail trail
        cdef int s
        for s in range(self.stretch_count):
            stretches[s].loop = NONE
        self.loop_count = 0
        for s in range(self.stretch_count):
            if stretches[s].loop != NONE:
                continue
            loop = &self.loops[self.loop_count]
            loop[0] = Loop(0, NONE)
            trail = trail_from(self, s)
            while stretches[trail.stretch].loop == NONE:
                stretches[trail.stretch] = Stretch(self.loop_count, loop.first)
                loop.first = trail.stretch
                loop.size += size_of(self, trail.stretch)
                advance(self, &trail)
            self.loop_count += 1

    cdef int smallest_loop(self) noexcept nogil:
        cdef int loop, smallest = 0
        for loop in range(1, self.loop_count):
            if self.loops[loop].size < self.loops[smallest].size:
                smallest = loop
        return smallest

    cdef void merge(self, int small, int large) noexcept nogil:
        """Notes that an exchange has joined two loops."""
        cdef int following, s = self.loops[small].first
        while s != NONE:
            following = self.stretches[s].following
            self.stretches[s] = Stretch(large, self.loops[large].first)
            self.loops[large].first = s
            s = following
        self.loops[large].size += self.loops[small].size
        self.loops[small].size = self.n + 1  # Never the smallest again.

    cdef void undo(self, int kept) noexcept nogil:
        """Takes back all but the first changes."""
        cdef const Change* change
        while self.change_count > kept:
            self.change_count -= 1
            change = &self.changes[self.change_count]
            self.parent.links[change.b] = change.before[1]
            self.parent.links[change.a] = change.before[0]

    cdef void adopt(self) noexcept nogil:
        """Brings the parent's order into line with its links. The longest stretch stays put."""
        cut(self)
        cdef int s, longest = 0, count = 0
        for s in range(self.stretch_count):
            if size_of(self, s) > size_of(self, longest):
                longest = s
        cdef Trail trail = trail_from(self, longest)
        advance(self, &trail)
        while trail.stretch != longest:
            copy_stretch(self, trail.stretch, trail.forward, &self.buffer[count])
            count += size_of(self, trail.stretch)
            advance(self, &trail)
        cdef int first = (self.shift + self.bounds[longest + 1]) % self.n
        cdef int unwrapped = min(count, self.n - first)
        settle(self.parent, self.buffer, first, unwrapped)
        settle(self.parent, &self.buffer[unwrapped], 0, count - unwrapped)
        self.work += 2 * count


cdef inline Links relink(Links* links, int old, int new) noexcept nogil:
    cdef Links before = links[0]
    links[0] = linking(before.low ^ before.high ^ old, new)
    return before


cdef inline int size_of(Offspring child, int s) noexcept nogil:
    return child.bounds[s + 1] - child.bounds[s]


cdef void cut(Offspring child) noexcept nogil:
    """Cuts the order into stretches, at each of its edges that was taken out."""
    cdef const int* place = child.parent.place
    cdef int* bounds = child.bounds
    cdef int i, low, high, count = 0, last = 0
    for i in range(child.change_count):
        low = min(place[child.changes[i].a], place[child.changes[i].b])
        high = max(place[child.changes[i].a], place[child.changes[i].b])
        bounds[count] = high if high - low == 1 else 0
        count += (high - low == 1) | (high - low == child.n - 1)
    sort(bounds, count, child.buffer)
    child.shift = bounds[0]
    bounds[0] = 0
    for i in range(1, count):  # An edge may have been put back and taken out again.
        high = bounds[i] - child.shift
        last += high != bounds[last]
        bounds[last] = high
    child.stretch_count = last + 1
    bounds[last + 1] = child.n
    child.work += WORK_A_CHANGE * child.change_count


cdef void sort(int* values, int count, int* spare) noexcept nogil:
    """A merge sort without branches on the values, which no processor could predict."""
    cdef int i, k, value, half = count // 2
    if count <= FEW:
        for i in range(1, count):
            value = values[i]
            for k in range(i):
                values[k], value = min(values[k], value), max(values[k], value)
            values[i] = value
        return
    sort(values, half, spare)
    sort(&values[half], count - half, spare)
    for i in range(half):
        spare[i] = values[i]
    i = 0
    k = half
    cdef bint later
    while i < half:
        later = (k < count) & (values[min(k, count - 1)] < spare[i])
        values[i + k - half] = values[k] if later else spare[i]
        k += later
        i += 1 - later


cdef inline Trail trail_from(Offspring child, int s) noexcept nogil:
    cdef int last = child.node_at(child.bounds[s + 1] - 1)
    if size_of(child, s) == 1:
        return Trail(s, True, last, child.parent.links[last].low)
    return Trail(s, True, last, child.node_at(child.bounds[s + 1] - 2))


cdef inline void advance(Offspring child, Trail* trail) noexcept nogil:
    cdef Links links = child.parent.links[trail.last]
    cdef int offset = child.offset_of(links.low ^ links.high ^ trail.before)
    cdef int s = child.stretch_at(offset)
    cdef int far = child.bounds[s] + child.bounds[s + 1] - 1 - offset
    cdef int inner = child.node_at(far + (far < offset) - (far > offset))
    trail[0] = Trail(s, far >= offset, child.node_at(far), inner if far != offset else trail.last)


cdef inline void copy_stretch(Offspring child, int s, bint forward, int* target) noexcept nogil:
    cdef const int* order = child.parent.order
    cdef int first = (child.shift + child.bounds[s]) % child.n
    cdef int i, size = size_of(child, s)
    cdef int unwrapped = min(size, child.n - first)
    for i in range(unwrapped):
        target[i] = order[first + i]
    for i in range(size - unwrapped):
        target[unwrapped + i] = order[i]
    if not forward:
        for i in range(size // 2):
            target[i], target[size - 1 - i] = target[size - 1 - i], target[i]


cdef inline void settle(Member* member, const int* nodes, int first, int count) noexcept nogil:
    cdef int* order = member.order
    cdef int* place = member.place
    cdef int i
    for i in range(count):
        order[first + i] = nodes[i]
        place[nodes[i]] = first + i
