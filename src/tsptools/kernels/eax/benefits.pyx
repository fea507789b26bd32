"""What a parent gains by an exchange of edges. The benefit is the fall in

    the sum of all lengths + temperature * the sum over edges of cost * f * log(f),

where f, the edge frequency, is how many members have the edge. The second term is a negative
entropy: it is low while members differ. So as the temperature falls, the population agrees on the
clear choices first and on the close ones last. The cost in that term stands for how much the
choices near an edge differ. Penalised costs do not tell that, so then the weights of the edge's two
nodes take its place.

Prefix sums along the AB-cycles give the benefit of any of their paths in O(1).
"""

cimport cython
from libc.math cimport log


@cython.final
cdef class Benefits:
    def __init__(self, Graph graph, int size, weights):
        self.graph = graph
        self.weights = weights
        self.size = size
        self.arena = Arena()
        self.loss = <double*>self.arena.take(2 * size + 1, sizeof(double))
        self.sums = <Sums*>self.arena.take(3 * graph.n, sizeof(Sums))

    cdef void set_temperature(self, double temperature) noexcept nogil:
        cdef int f
        for f in range(1, 2 * self.size + 1):
            self.loss[f] = temperature * ((f + 1) * log(f + 1) - f * log(f))

    cdef void sum_up(self, ABCycles cycles) noexcept nogil:
        cdef const int* nodes = cycles.nodes
        cdef Sums total
        cdef int c, i
        for c in range(cycles.count):
            total.gain = 0
            total.entropy[0] = total.entropy[1] = 0
            self.sums[cycles.starts[c]] = total
            for i in range(cycles.starts[c], cycles.starts[c] + cycles.length(c), 2):
                add(self, &total, 0, nodes[i], nodes[i + 1])
                self.sums[i + 1] = total
                add(self, &total, 1, nodes[i + 1], nodes[i + 2])
                self.sums[i + 2] = total


cdef inline void add(Benefits benefits, Sums* total, int owner, int a, int b) noexcept nogil:
    """Adds an edge that its owner would lose, and the other parent would get."""
    cdef cost_t cost = benefits.graph.cost(a, b)
    cdef double weight = benefits.weight(a, b, cost)
    cdef int frequency = benefits.frequency(a, b)
    total.gain += -cost if owner else cost
    total.entropy[owner] += weight * benefits.loss[frequency - 1]
    total.entropy[1 - owner] -= weight * benefits.loss[frequency]
