"""A discrete Hopfield network and a Boltzmann machine for the TSP, after Nonaka and Kobayashi.

Neurons are updated one at a time. U[i][j] is on if city i comes j-th. The energy is E1 + lambda E2.
E1 counts each edge between neighbouring columns twice. E2 is the sum, over all rows and columns, of
(neurons on - 1)^2. Switching U[i][j] on therefore costs

    2 (field[i][j] + lambda (others on in row i + others on in column j - 1)),

where the local field is the sum of the costs from city i to all cities that are on in the two
columns beside j. The n^4 weights are never stored: evaluating a neuron costs O(1), and switching it
O(n). All sums are whole numbers, so no rounding error builds up.
"""

cimport cython
from libc.math cimport exp
from libc.stdint cimport int64_t, uint64_t

from .acceptance cimport CUTOFF
from ..core.arena cimport Arena
from ..core.rng cimport Rng, random_below, random_bits, random_unit, shuffle
from ..core.stop cimport StopRule

import numpy as np

cdef enum:
    WORK_A_POLL = 50000  # Updates and changed fields between two checks of the stop rule.


@cython.final
cdef class Network:
    """`costs` is square, of at least three cities, with a zero diagonal. All neurons start off."""

    cdef const int64_t[:, ::1] costs
    cdef int n
    cdef int64_t penalty  # Lambda.
    cdef unsigned char* U  # Column by column, like the fields.
    cdef int64_t* fields
    cdef int* rows  # The number of neurons that are on, for each row.
    cdef int* columns
    cdef readonly int active  # Neurons that are on.
    cdef readonly int violations  # Rows and columns that do not have exactly one on.
    cdef readonly int64_t updates
    cdef Rng rng
    cdef Arena arena

    def __init__(self, const int64_t[:, ::1] costs, int64_t penalty, uint64_t seed):
        self.costs = costs
        self.n = costs.shape[0]
        self.penalty = penalty
        self.violations = 2 * self.n
        self.rng = Rng(seed)
        self.arena = Arena()
        self.U = <unsigned char*>self.arena.take(self.n * self.n, 1)
        self.fields = <int64_t*>self.arena.take(self.n * self.n, sizeof(int64_t))
        self.rows = self.arena.ints(self.n)
        self.columns = self.arena.ints(self.n)

    def toggle(self, int city, int column):
        flip(self, city, column)

    def randomise(self):
        """Switches n random neurons. If all were off, this gives a random initial state."""
        cdef int _, column
        with nogil:
            for _ in range(self.n):
                # On a line of its own, since C evaluates a call's arguments in any order.
                column = random_below(&self.rng, self.n)
                flip(self, random_below(&self.rng, self.n), column)

    def state(self):
        """U, with a row for each city."""
        return np.array(<unsigned char[:self.n, :self.n]>self.U).T

    def order(self):
        """The city of each column if the state is a tour, else None."""
        return None if self.violations else self.state().argmax(axis=0).astype(np.int32)

    def settle(self, StopRule stop):
        """Hopfield's rule: switches each neuron that lowers the energy, in random order.

        Returns True if the state is stable, and False if the stop rule came first.
        """
        cdef int[::1] cities = np.arange(self.n, dtype=np.int32)
        cdef int[::1] columns = np.arange(self.n, dtype=np.int32)
        cdef bint changed = True
        cdef int i, j
        with nogil:
            while changed and not stop.reached():
                changed = False
                shuffle(&self.rng, &columns[0], self.n)
                for j in range(self.n):
                    shuffle(&self.rng, &cities[0], self.n)
                    for i in range(self.n):
                        if half_rise(self, cities[i], columns[j]) < 0:
                            flip(self, cities[i], columns[j])
                            changed = True
                self.updates += self.n * self.n
        return not changed

    def run_boltzmann(
        self, int64_t updates, double temperature, StopRule stop, bint until_stable=False
    ):
        """Boltzmann's rule: a random neuron switches with probability 1 / (1 + exp(rise / T)).

        With `until_stable` it ends at the first stable tour, and returns whether it found one.
        """
        cdef int64_t work = WORK_A_POLL, limit = self.updates + updates
        cdef double x, beta = 2 / temperature
        cdef bint found = False
        cdef uint64_t bits
        cdef int city, column
        with nogil:
            while self.updates < limit and not found:
                if work >= WORK_A_POLL:
                    work = 0
                    if stop.reached():
                        break
                work += 1
                self.updates += 1
                bits = random_bits(&self.rng)
                city = ((bits >> 32) * self.n) >> 32
                column = (<uint64_t><unsigned>bits * self.n) >> 32
                x = beta * half_rise(self, city, column)
                if x < CUTOFF and logistic_draw(&self.rng, x):
                    flip(self, city, column)
                    work += self.n
                    if until_stable and self.violations == 0:
                        work += self.n * self.n
                        found = stable(self)
        return found


cdef bint stable(Network network) noexcept nogil:
    """The state must be a tour. Then only a neuron that is on can gain by switching."""
    cdef int at
    for at in range(network.n * network.n):
        if network.U[at] and network.fields[at] > network.penalty:
            return False
    return True


cdef inline bint logistic_draw(Rng* rng, double x) noexcept nogil:
    """True with probability 1 / (1 + exp(x)). A lower bound on exp(x) avoids most calls."""
    cdef double draw = random_unit(rng)
    return draw * (2 + x * (1 + x * (0.5 + x * (1.0 / 6)))) < 1 and draw * (1 + exp(x)) < 1


cdef inline int64_t half_rise(Network network, int city, int column) noexcept nogil:
    """Half of what switching the neuron would add to the energy."""
    cdef int at = column * network.n + city
    cdef int on = network.U[at]
    cdef int others = network.rows[city] + network.columns[column] - 2 * on
    return (1 - 2 * on) * (network.fields[at] + network.penalty * (others - 1))


cdef void flip(Network network, int city, int column) noexcept nogil:
    cdef int k, n = network.n
    cdef int change = 1 - 2 * network.U[column * n + city]
    cdef int64_t* before = &network.fields[(column + n - 1) % n * n]
    cdef int64_t* after = &network.fields[(column + 1) % n * n]
    network.U[column * n + city] += change
    network.active += change
    network.violations += (network.rows[city] == 1) + (network.columns[column] == 1)
    network.rows[city] += change
    network.columns[column] += change
    network.violations -= (network.rows[city] == 1) + (network.columns[column] == 1)
    for k in range(n):
        before[k] += change * network.costs[k, city]
        after[k] += change * network.costs[city, k]
