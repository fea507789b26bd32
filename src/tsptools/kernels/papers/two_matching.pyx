"""Rounds edge logits to a 2-matching, in which every node has two edges, and patches its subtours.

Greedy leaves nodes that lack an edge, far from one another. Here such a node is joined to another
by an augmenting path, which adds and removes edges in turn. Adding an unlikely edge or removing a
likely one costs the size of its logit. Dijkstra's algorithm finds the cheapest path. It ignores
blossoms and looks only nearby, so the matching is good but not the best, and may keep a few ends.

Patching (Karp) then joins two subtours by the exchange of two edges that adds the least length.
"""

cimport cython
from libc.math cimport INFINITY, hypot

from ..core.disjoint_sets cimport root_of, unite
from ..core.graph cimport NONE
from ..core.stop cimport StopRule

import numpy as np

cdef enum:
    MOST_STEPS = 2000  # In one search. More find longer paths, but take longer.

cdef double STEP_COST = 0.05  # Added for each edge of a path, so that short paths come first.


# The end of an alternating path.
cdef struct Step:
    double cost
    int node
    int parent  # The step before it, or NONE.
    bint added  # Its last edge was added, so the next must be removed.


@cython.final
cdef class TwoMatching:
    """Node a has the edges to others[starts[a]:starts[a + 1]]. An infinite logit fixes an edge."""

    cdef const double[:, ::1] points
    cdef const Py_ssize_t[::1] starts
    cdef const int[::1] others
    cdef const double[::1] logits
    cdef int[:, ::1] mates  # The two nodes that each is matched to, or NONE.
    cdef unsigned char[:, ::1] settled  # By node and `added`.
    cdef Step[MOST_STEPS] steps
    cdef int[MOST_STEPS] waiting  # The steps that a search has yet to go on from.

    def __init__(self, points, starts, others, logits):
        self.points, self.starts, self.others, self.logits = points, starts, others, logits
        self.mates = np.full((len(points), 2), NONE, np.int32)
        self.settled = np.zeros((len(points), 2), np.uint8)

    def pairs(self):
        """The matched edges."""
        nodes, sides = np.nonzero(np.asarray(self.mates) > np.arange(len(self.mates))[:, None])
        return np.column_stack([nodes.astype(np.int32), np.asarray(self.mates)[nodes, sides]])

    def add(self, const int[:, ::1] pairs):
        """Takes each edge whose ends both lack one."""
        cdef int i
        with nogil:
            for i in range(pairs.shape[0]):
                if lacks(self, pairs[i, 0]) and lacks(self, pairs[i, 1]):
                    toggle(self, pairs[i, 0], pairs[i, 1])

    def augment(self, double limit, StopRule stop):
        """Applies the augmenting paths that cost less than the limit."""
        cdef int a
        with nogil:
            for a in range(self.mates.shape[0]):
                while lacks(self, a) and not stop.reached() and augment_from(self, a, limit):
                    pass

    def patch(self, const int[:, ::1] pairs):
        """Joins subtours by exchanges that each add one of these edges, the cheapest first."""
        cdef int[::1] subtours = np.arange(len(self.mates), dtype=np.int32)
        cdef double[::1] costs = np.empty(len(pairs))
        cdef int[2] ends
        cdef int a, b, i
        for a in range(self.mates.shape[0]):
            for i in range(2):
                unite(&subtours[0], a, max(a, self.mates[a, i]))
        for i in range(pairs.shape[0]):
            costs[i] = exchange(self, &subtours[0], pairs[i, 0], pairs[i, 1], ends)
        useful = np.flatnonzero(np.asarray(costs) < INFINITY)
        for i in useful[np.argsort(np.asarray(costs)[useful], kind="stable")]:
            a, b = pairs[i, 0], pairs[i, 1]
            if exchange(self, &subtours[0], a, b, ends) <= costs[i]:  # It may have lost an edge.
                toggle(self, a, ends[0])
                toggle(self, b, ends[1])
                toggle(self, a, b)
                toggle(self, ends[0], ends[1])
                unite(&subtours[0], a, b)


cdef inline int lacks(TwoMatching matching, int a) noexcept nogil:
    return (matching.mates[a, 0] == NONE) + (matching.mates[a, 1] == NONE)


cdef inline bint is_matched(TwoMatching matching, int a, int b) noexcept nogil:
    return matching.mates[a, 0] == b or matching.mates[a, 1] == b


cdef void toggle(TwoMatching matching, int a, int b) noexcept nogil:
    """Removes the edge if it is matched, and else adds it."""
    cdef int* of_a = &matching.mates[a, 0]
    cdef int* of_b = &matching.mates[b, 0]
    if is_matched(matching, a, b):
        of_a[of_a[0] != b] = NONE
        of_b[of_b[0] != a] = NONE
    else:
        of_a[of_a[0] != NONE] = b
        of_b[of_b[0] != NONE] = a


cdef bint augment_from(TwoMatching matching, int source, double limit) noexcept nogil:
    """Finds the cheapest augmenting path from the source and applies it, if there is one."""
    cdef Step* steps = matching.steps
    cdef int* waiting = matching.waiting
    cdef Step step
    cdef double cost
    cdef Py_ssize_t i
    cdef int b, at, added, last = NONE, count = 1, left = 1
    steps[0], waiting[0] = Step(0, source, NONE, False), 0
    while left and last == NONE:
        at = take_cheapest(steps, waiting, left)
        step, left = steps[at], left - 1
        if matching.settled[step.node, step.added]:
            continue
        matching.settled[step.node, step.added] = True
        if step.added and lacks(matching, step.node) > (step.node == source):
            last = at
        for i in range(matching.starts[step.node], matching.starts[step.node + 1]):
            b = matching.others[i]
            cost = matching.logits[i] if step.added else -matching.logits[i]
            cost = step.cost + STEP_COST + max(cost, 0)
            if is_matched(matching, step.node, b) == step.added and cost < limit:
                if count < MOST_STEPS and not is_on_path(steps, at, step.node, b):
                    steps[count], waiting[left] = Step(cost, b, at, not step.added), count
                    count, left = count + 1, left + 1
    for at in range(count):
        matching.settled[steps[at].node, steps[at].added] = False
    for added in range(2):  # First the removals, which make room for the additions.
        at = last
        while at > 0:
            if steps[at].added == added:
                toggle(matching, steps[at].node, steps[steps[at].parent].node)
            at = steps[at].parent
    return last != NONE


cdef inline int take_cheapest(const Step* steps, int* waiting, int count) noexcept nogil:
    cdef int k, best = 0
    for k in range(1, count):
        if steps[waiting[k]].cost < steps[waiting[best]].cost:
            best = k
    waiting[best], waiting[count - 1] = waiting[count - 1], waiting[best]
    return waiting[count - 1]


cdef inline bint is_on_path(const Step* steps, int at, int a, int b) noexcept nogil:
    cdef int u, v
    while at > 0:
        u, v = steps[at].node, steps[steps[at].parent].node
        if u == a and v == b or u == b and v == a:
            return True
        at = steps[at].parent
    return False


cdef double exchange(TwoMatching matching, int* subtours, int a, int b, int* ends) noexcept nogil:
    """The least length that joining the subtours of a and b by their edge adds, or infinity.

    The exchange removes the edges from a to ends[0] and from b to ends[1].
    """
    cdef double cost, least = INFINITY
    cdef int k, c, d
    for k in range(4 if root_of(subtours, a) != root_of(subtours, b) else 0):
        c, d = matching.mates[a, k // 2], matching.mates[b, k % 2]
        if is_free(matching, a, c) and is_free(matching, b, d):
            cost = length(matching, a, b) + length(matching, c, d)
            cost -= length(matching, a, c) + length(matching, b, d)
            if cost < least:
                least, ends[0], ends[1] = cost, c, d
    return least


cdef inline bint is_free(TwoMatching matching, int a, int mate) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(matching.starts[a], matching.starts[a + 1]):
        if matching.others[i] == mate:
            return matching.logits[i] < INFINITY
    return mate != NONE


cdef inline double length(TwoMatching matching, int a, int b) noexcept nogil:
    return hypot(
        matching.points[a, 0] - matching.points[b, 0], matching.points[a, 1] - matching.points[b, 1]
    )
