cimport cython
from libc.stdint cimport uint16_t

from .ab_cycles cimport ABCycles
from ..core.arena cimport Arena
from ..core.graph cimport Graph, cost_t
from .population cimport frequency_of


# What an exchange of edges would do for a parent, before subtour repair.
cdef struct Effect:
    cost_t gain  # The fall in length.
    double entropy  # The rise in entropy, times the temperature.


# The effects of a path of an AB-cycle.
cdef struct Sums:
    cost_t gain  # For A. For B it is the opposite.
    double entropy[2]  # By parent.


@cython.final
cdef class Benefits:
    cdef Graph graph
    cdef const cost_t[::1] weights
    cdef uint16_t* frequencies
    cdef int size  # Of the population.
    cdef double* loss  # By frequency: the entropy lost by one more use of an edge of weight 1.
    cdef Sums* sums  # Beside each entry of `ABCycles.nodes`: from its cycle's start up to there.
    cdef Arena arena

    cdef void set_temperature(self, double temperature) noexcept nogil
    cdef void sum_up(self, ABCycles cycles) noexcept nogil

    cdef inline Effect of_path(self, int parent, int first, int last) noexcept nogil:
        # From one entry of `ABCycles.nodes` to another.
        cdef cost_t gain = self.sums[last].gain - self.sums[first].gain
        cdef double entropy = self.sums[last].entropy[parent] - self.sums[first].entropy[parent]
        return Effect(-gain if parent else gain, entropy)

    cdef inline cost_t weight(self, int a, int b, cost_t cost) noexcept nogil:
        return cost if self.weights is None else self.weights[a] + self.weights[b]

    cdef inline int frequency(self, int a, int b) noexcept nogil:
        return frequency_of(self.frequencies, a, b)[0]


cdef inline Effect plus(Effect one, Effect other) noexcept nogil:
    return Effect(one.gain + other.gain, one.entropy + other.entropy)


cdef inline cost_t benefit_of(Effect effect) noexcept nogil:
    # Only half of a rise in entropy may pay for a longer tour. More explores more, and is slower.
    return effect.gain + <cost_t>min(effect.entropy, effect.entropy / 2)
