"""The network of hopfield.pyx, with updates that switch several neurons at once.

Between two tours lie states that break the constraints, and single switches have to climb through
them. These updates leap: they mirror a run of columns, or move it past its neighbours, and are
taken or not by the change in the same energy. No row or column ever has two neurons on, so a state
is a city for each column and whether its neuron is on. One that is off adds 2 lambda to the energy
and takes the two edges beside it out: single switches still decide whether a tour is stable.

An update is weighed in O(1) and made in O(n). Column 0 never moves, since turning all columns
round changes nothing, and column n is a copy of it. Energies are halved here.
"""

cimport cython
from libc.stdint cimport int64_t, uint64_t

from .acceptance cimport accepts
from ..core.rng cimport Rng, random_below, random_bits
from ..core.stop cimport StopRule

import numpy as np

cdef enum:
    UPDATES_A_POLL = 1024
    SHORT_RUN = 3  # Most runs that are worth moving are no longer.


@cython.final
cdef class BlockNetwork:
    """Starts with the tour `order`. Updates bring a city beside one of those `near` it.

    Runs are mirrored only if `reversible`: if the costs apart from order[0]'s are symmetric.
    """

    cdef const int64_t[:, ::1] costs
    cdef const int[:, ::1] near
    cdef bint reversible
    cdef int n
    cdef int[::1] order  # The city of each column.
    cdef int[::1] columns  # The column of each city.
    cdef int64_t[::1] on  # For each city, all bits set or none.
    cdef public int64_t penalty  # Lambda.
    cdef readonly int off  # How many cities have no neuron on.
    cdef readonly int64_t updates
    cdef Rng rng

    def __init__(self, costs, near, order, bint reversible, uint64_t seed):
        self.costs = costs
        self.near = near
        self.reversible = reversible
        self.n = len(order)
        self.order = np.append(order, order[:1])
        self.columns = np.argsort(order).astype(np.int32)
        self.on = np.full(self.n, -1, np.int64)
        self.rng = Rng(seed)

    def cities(self):
        """The city of each column, whether its neuron is on or not."""
        return np.array(self.order[:self.n])

    def fluctuate(self, int64_t updates, double temperature, StopRule stop):
        cdef int64_t done
        with nogil:
            for done in range(updates):
                if done % UPDATES_A_POLL == 0 and stop.reached():
                    break
                update(self, temperature / 2)
                self.updates += 1


cdef inline void update(BlockNetwork network, double T) noexcept nogil:
    cdef unsigned coins = random_bits(&network.rng)
    cdef int a = random_below(&network.rng, network.n)
    cdef int b = network.near[a, random_below(&network.rng, network.near.shape[1])]
    cdef int i = network.columns[a], j = network.columns[b]
    if coins & 15 == 0:
        try_switch(network, i, T)
    elif not network.on[b] and coins & 16:
        try_return(network, j, i + (coins >> 5 & 1), T)
    elif network.reversible and coins & 32:
        try_mirror(network, min(i, j) + (coins >> 6 & 1), max(i, j) + (coins >> 6 & 1), T)
    elif coins & 64:  # The run that begins with b comes after a.
        try_move(network, j, j + run_length(network, coins), i + 1, T)
    else:  # The run that ends with a comes before b.
        try_move(network, i + 1 - run_length(network, coins), i + 1, j, T)


cdef inline int run_length(BlockNetwork network, unsigned coins) noexcept nogil:
    cdef bint brief = coins & 128 or (network.reversible and coins & 256)
    return 1 + random_below(&network.rng, SHORT_RUN if brief else network.n // 2)


cdef inline int64_t edge(BlockNetwork network, int i, int j) noexcept nogil:
    """What it adds to the energy if column j follows column i."""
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


cdef inline void try_mirror(BlockNetwork network, int first, int end, double T) noexcept nogil:
    """Mirrors the columns first..end - 1."""
    if first < 1:
        return
    cdef int64_t added = edge(network, first - 1, end - 1) + edge(network, first, end)
    cdef int64_t removed = edge(network, first - 1, first) + edge(network, end - 1, end)
    if accepts(&network.rng, added - removed, T):
        mirror(network, first, end)


cdef inline void try_move(
    BlockNetwork network, int first, int end, int target, double T
) noexcept nogil:
    """Moves the columns first..end - 1 to just before column `target`."""
    if movable(network, first, end, target):
        if accepts(&network.rng, rise_of_move(network, first, end, target), T):
            move(network, first, end, target)


cdef inline void try_return(BlockNetwork network, int i, int target, double T) noexcept nogil:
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
    mirror(network, low, middle)
    mirror(network, middle, high)
    mirror(network, low, high)


cdef void mirror(BlockNetwork network, int first, int end) noexcept nogil:
    cdef int a, b, last = end - 1
    while first < last:
        a, b = network.order[first], network.order[last]
        network.order[first], network.order[last] = b, a
        network.columns[a], network.columns[b] = last, first
        first += 1
        last -= 1
