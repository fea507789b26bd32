"""EAX's intermediate solution: a parent's links are changed in place, then kept or restored.

Applying an E-set leaves every node with two edges, but may leave several subtours. The k removed
edges cut the parent's order into k segments, so the subtours are found in O(k log k), without
walking the tour. The order is rewritten only for a child that is kept.
"""

cimport cython

from ..core.graph cimport NONE
from .population cimport linking

cdef enum:
    WORK_A_CHANGE = 70
    FEW = 24  # Up to this many numbers are sorted by insertion.


# A walk along the links, a segment at a time.
cdef struct Walk:
    int segment
    bint forward


@cython.final
cdef class Offspring:
    def __init__(self, int n):
        self.n = n
        self.arena = Arena()
        # At most n edges are exchanged, and each of at most n / 3 subtours takes two more to join.
        self.changes = <Change*>self.arena.take(2 * n, sizeof(Change))
        self.bounds = self.arena.ints(2 * n + 1)
        self.segments = <Segment*>self.arena.take(n, sizeof(Segment))
        self.segment_ending = self.arena.ints(n)
        self.subtours = <Subtour*>self.arena.take(n, sizeof(Subtour))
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

    cdef void find_subtours(self) noexcept nogil:
        cut(self)
        cdef Segment* segments = self.segments
        cdef Subtour* subtour
        cdef Walk walk
        cdef int s
        self.subtour_count = 0
        for s in range(self.segment_count):
            if segments[s].subtour != NONE:
                continue
            subtour = &self.subtours[self.subtour_count]
            subtour[0] = Subtour(0, NONE)
            walk = Walk(s, True)
            while segments[walk.segment].subtour == NONE:
                segments[walk.segment].subtour = self.subtour_count
                segments[walk.segment].following = subtour.first
                subtour.first = walk.segment
                subtour.size += size_of(self, walk.segment)
                advance(self, &walk)
            self.subtour_count += 1

    cdef int smallest_subtour(self) noexcept nogil:
        cdef int subtour, smallest = 0
        for subtour in range(1, self.subtour_count):
            if self.subtours[subtour].size < self.subtours[smallest].size:
                smallest = subtour
        return smallest

    cdef void merge(self, int small, int large) noexcept nogil:
        """Notes that an exchange has joined two subtours."""
        cdef int following, s = self.subtours[small].first
        while s != NONE:
            following = self.segments[s].following
            self.segments[s].subtour = large
            self.segments[s].following = self.subtours[large].first
            self.subtours[large].first = s
            s = following
        self.subtours[large].size += self.subtours[small].size
        self.subtours[small].size = self.n + 1  # Never the smallest again.

    cdef void undo(self, int kept) noexcept nogil:
        """Undoes all but the first `kept` changes."""
        cdef const Change* change
        while self.change_count > kept:
            self.change_count -= 1
            change = &self.changes[self.change_count]
            self.parent.links[change.b] = change.before[1]
            self.parent.links[change.a] = change.before[0]

    cdef void adopt(self) noexcept nogil:
        """Rewrites the parent's order to match its links. The longest segment does not move."""
        cut(self)
        cdef int s, longest = 0, count = 0
        for s in range(self.segment_count):
            if size_of(self, s) > size_of(self, longest):
                longest = s
        cdef Walk walk = Walk(longest, True)
        advance(self, &walk)
        while walk.segment != longest:
            copy_segment(self, walk.segment, walk.forward, &self.buffer[count])
            count += size_of(self, walk.segment)
            advance(self, &walk)
        cdef int first = (self.shift + self.bounds[longest + 1]) % self.n
        cdef int unwrapped = min(count, self.n - first)
        write_order(self.parent, self.buffer, first, unwrapped)
        write_order(self.parent, &self.buffer[unwrapped], 0, count - unwrapped)
        self.work += 2 * count


cdef inline Links relink(Links* links, int old, int new) noexcept nogil:
    cdef Links before = links[0]
    links[0] = linking(before.low ^ before.high ^ old, new)
    return before


cdef inline int size_of(Offspring child, int s) noexcept nogil:
    return child.bounds[s + 1] - child.bounds[s]


cdef void cut(Offspring child) noexcept nogil:
    """Cuts the order into segments, at each of its edges that was taken out."""
    cdef const int* position = child.parent.position
    cdef int* bounds = child.bounds
    cdef int i, low, high, count = 0, last = 0
    for i in range(child.change_count):
        low = min(position[child.changes[i].a], position[child.changes[i].b])
        high = max(position[child.changes[i].a], position[child.changes[i].b])
        bounds[count] = high if high - low == 1 else 0
        count += (high - low == 1) | (high - low == child.n - 1)
    sort(bounds, count, child.buffer)
    child.shift = bounds[0]
    bounds[0] = 0
    for i in range(1, count):  # An edge may have been put back and taken out again.
        high = bounds[i] - child.shift
        last += high != bounds[last]
        bounds[last] = high
    child.segment_count = last + 1
    bounds[last + 1] = child.n
    for i in range(child.segment_count):
        describe(child, i)
    child.work += WORK_A_CHANGE * child.change_count


cdef inline void describe(Offspring child, int s) noexcept nogil:
    cdef Segment* segment = &child.segments[s]
    cdef int low = child.bounds[s], high = child.bounds[s + 1] - 1
    cdef int first = child.node_at(low), last = child.node_at(high)
    cdef Links at_first = child.parent.links[first], at_last = child.parent.links[last]
    cdef int second = child.node_at(low + (low < high))
    cdef int last_but_one = child.node_at(high - (low < high))
    segment.ends[0] = first
    segment.ends[1] = last
    segment.beyond[0] = at_first.low ^ at_first.high ^ second if low < high else at_first.low
    segment.beyond[1] = at_last.low ^ at_last.high ^ last_but_one if low < high else at_last.high
    segment.subtour = NONE
    child.segment_ending[first] = child.segment_ending[last] = s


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


cdef inline void advance(Offspring child, Walk* walk) noexcept nogil:
    cdef int left = child.segments[walk.segment].ends[walk.forward]
    cdef int entered = child.segments[walk.segment].beyond[walk.forward]
    walk.segment = child.segment_ending[entered]
    cdef const Segment* segment = &child.segments[walk.segment]
    walk.forward = (segment.ends[0] == entered) & (segment.beyond[0] == left)


cdef inline void copy_segment(Offspring child, int s, bint forward, int* target) noexcept nogil:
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


cdef inline void write_order(Member* member, const int* nodes, int first, int count) noexcept nogil:
    cdef int* order = member.order
    cdef int* position = member.position
    cdef int i
    for i in range(count):
        order[first + i] = nodes[i]
        position[nodes[i]] = first + i
