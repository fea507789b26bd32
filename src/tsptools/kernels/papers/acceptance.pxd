# What the methods that take longer tours by chance have in common.

from libc.math cimport exp

from ..core.graph cimport Graph
from ..core.rng cimport Rng, random_unit

cdef enum:
    HOPELESS = 24  # A rise of this many temperatures is taken once in 10^10 trials: never.


cdef inline bint accepts(Rng* rng, double rise, double temperature) noexcept nogil:
    # True with the probability min(1, exp(-rise / temperature)).
    if rise <= 0:
        return True
    if rise >= HOPELESS * temperature:
        return False
    cdef double x = rise / temperature
    cdef double draw = random_unit(rng)
    # The start of the series for exp(x) refuses most draws without the call.
    return draw * (1 + x * (1 + x * (0.5 + x * (1.0 / 6)))) < 1 and draw < exp(-x)


cdef inline double relaxed(double old, double new, double R, double least) noexcept nogil:
    # RaTSP's score for putting one edge in place of another: the change in length, magnified by
    # the ratio of the two, and by R if it is a saving. No ratio divides by less than `least`.
    if new < old:
        return R * max(old, least) / max(new, least) * (new - old)
    return max(new, least) / max(old, least) * (new - old)


cdef inline double toll(Graph graph, int a) noexcept nogil:
    # What the graph has taken off the cost of each edge at a. Ratios of lengths need it back.
    return max(0.0, graph.roles[a].potential) * max(graph.scale.factor, graph.scale.fine_factor)
