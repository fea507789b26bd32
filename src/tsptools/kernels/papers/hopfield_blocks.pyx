"""The network of hopfield.pyx with block updates, which switch several neurons at once.

With single switches, the way from one tour to another leads through infeasible states of high
energy. A block update skips these. It reverses a block of consecutive columns (on a tour, a 2-opt
move) or moves the block elsewhere (Or-opt). The Metropolis rule accepts it by the same energy.

No row or column ever has two neurons on. So a state is a city for each column, and whether its
neuron is on. A neuron that is off adds 2 lambda to the energy and removes the two edges beside it.
Single switches therefore still decide whether a tour is stable.

An update is evaluated in O(1) and made in O(n). Column 0 never moves, because rotating all columns
changes nothing. Column n is a copy of it. All energies in this file are halved.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from .acceptance cimport accepts
from ..core.rng cimport Rng, random_below, random_bits
from ..core.stop cimport StopRule

import numpy as np

cdef enum:
    UPDATES_A_POLL = 1024
    SHORT_BLOCK = 3  # Most blocks that are worth moving have at most this many columns.


@cython.final
cdef class BlockNetwork:
    """Starts with the tour `order`. An update puts a city next to one of its `candidates`.

    Blocks are reversed only if `reversible`. That needs symmetric costs, except at order[0].
    """

    cdef const int64_t[:, ::1] costs
    cdef const int[:, ::1] candidates
    cdef bint reversible
    cdef int n
    cdef int[::1] order  # The city of each column.
    cdef int[::1] columns  # The column of each city.
    cdef int64_t[::1] on  # For each city, all bits set or none.
    cdef public int64_t penalty  # Lambda.
    cdef readonly int off  # How many cities have no neuron on.
    cdef readonly int64_t updates
    cdef Rng rng

    def __init__(self, costs, candidates, order, bint reversible, uint64_t seed):
        self.costs = costs
        self.candidates = candidates
        self.reversible = reversible
        self.n = len(order)
        self.order = np.append(order, order[:1])
        self.columns = np.argsort(order).astype(np.int32)
        self.on = np.full(self.n, -1, np.int64)
        self.rng = Rng(seed)

    def cities(self):
        """The city of each column, whether its neuron is on or not."""
        return np.array(self.order[:self.n])

    def run(self, int64_t updates, double temperature, StopRule stop):
        cdef int64_t done
        with nogil:
            for done in range(updates):
                if done % UPDATES_A_POLL == 0 and stop.reached():
                    break
                update(self, temperature / 2)
                self.updates += 1


cdef inline void update(BlockNetwork network, double T) noexcept nogil:
    """Tries a single switch one time in 16, and else a block update that puts b next to a."""
    cdef unsigned bits = random_bits(&network.rng)
    cdef int a = random_below(&network.rng, network.n)
    cdef int b = network.candidates[a, random_below(&network.rng, network.candidates.shape[1])]
    cdef int i = network.columns[a], j = network.columns[b]
    if bits & 15 == 0:
        try_switch(network, i, T)
    elif not network.on[b] and bits & 16:
        try_reinsert(network, j, i + (bits >> 5 & 1), T)
    elif network.reversible and bits & 32:
        try_reverse(network, min(i, j) + (bits >> 6 & 1), max(i, j) + (bits >> 6 & 1), T)
    elif bits & 64:  # The block that begins with b comes after a.
        try_move(network, j, j + block_length(network, bits), i + 1, T)
    else:  # The block that ends with a comes before b.
        try_move(network, i + 1 - block_length(network, bits), i + 1, j, T)


cdef inline int block_length(BlockNetwork network, unsigned bits) noexcept nogil:
    cdef bint is_short = bits & 128 or (network.reversible and bits & 256)
    return 1 + random_below(&network.rng, SHORT_BLOCK if is_short else network.n // 2)


cdef inline int64_t edge(BlockNetwork network, int i, int j) noexcept nogil:
    """The energy of the edge between columns i and j, if j follows i."""
    cdef int a = network.order[i], b = network.order[j]
    return network.costs[a, b] & network.on[a] & network.on[b]


cdef inline void try_switch(BlockNetwork network, int i, double T) noexcept nogil:
    cdef int city = network.order[i], before = i - 1 if i else network.n - 1
    cdef int64_t was = network.on[city]
    network.on[city] = -1
    cdef int64_t rise = edge(network, before, i) + edge(network, i, i + 1) - network.penalty
    network.on[city] = was
    if accepts(&network.rng, -rise if was else rise, T):
        network.on[city] = ~was
        network.off += 1 if was else -1


cdef inline void try_reverse(BlockNetwork network, int first, int end, double T) noexcept nogil:
    """Reverses the columns first..end - 1."""
    if first < 1:
        return
    cdef int64_t added = edge(network, first - 1, end - 1) + edge(network, first, end)
    cdef int64_t removed = edge(network, first - 1, first) + edge(network, end - 1, end)
    if accepts(&network.rng, added - removed, T):
        reverse(network, first, end)


cdef inline void try_move(
    BlockNetwork network, int first, int end, int target, double T
) noexcept nogil:
    """Moves the columns first..end - 1 to just before column `target`."""
    if movable(network, first, end, target):
        if accepts(&network.rng, rise_of_move(network, first, end, target), T):
            move(network, first, end, target)


cdef inline void try_reinsert(BlockNetwork network, int i, int target, double T) noexcept nogil:
    """Moves the empty column i to just before column `target`, and switches its city on there."""
    if not movable(network, i, i + 1, target):
        return
    cdef int city = network.order[i]
    network.on[city] = -1
    cdef int64_t added = edge(network, target - 1, i) + edge(network, i, target)
    cdef int64_t rise = added + edge(network, i - 1, i + 1) - edge(network, target - 1, target)
    if accepts(&network.rng, rise - network.penalty, T):
        network.off -= 1
        move(network, i, i + 1, target)
    else:
        network.on[city] = 0


cdef inline bint movable(BlockNetwork network, int first, int end, int target) noexcept nogil:
    return first >= 1 and end <= network.n and target >= 1 and not first <= target <= end


cdef inline int64_t rise_of_move(
    BlockNetwork network, int first, int end, int target
) noexcept nogil:
    return (
        edge(network, first - 1, end) - edge(network, first - 1, first)
        + edge(network, end - 1, target) - edge(network, end - 1, end)
        + edge(network, target - 1, first) - edge(network, target - 1, target)
    )


cdef void move(BlockNetwork network, int first, int end, int target) noexcept nogil:
    cdef int low = min(first, target), high = max(end, target)
    cdef int middle = first if target < first else end
    reverse(network, low, middle)
    reverse(network, middle, high)
    reverse(network, low, high)


cdef void reverse(BlockNetwork network, int first, int end) noexcept nogil:
    cdef int a, b, last = end - 1
    while first < last:
        a, b = network.order[first], network.order[last]
        network.order[first], network.order[last] = b, a
        network.columns[a], network.columns[b] = last, first
        first += 1
        last -= 1
