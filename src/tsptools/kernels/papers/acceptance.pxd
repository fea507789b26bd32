# The Metropolis acceptance rule, and RaTSP's score for a move.

from libc.math cimport exp

from ..core.graph cimport Graph
from ..core.rng cimport Rng, random_unit

cdef enum:
    CUTOFF = 24  # exp(-24) is below 1e-10, so a rise above 24 * temperature is always rejected.


cdef inline bint accepts(Rng* rng, double rise, double temperature) noexcept nogil:
    # True with the probability min(1, exp(-rise / temperature)).
    if rise <= 0:
        return True
    if rise >= CUTOFF * temperature:
        return False
    cdef double x = rise / temperature
    cdef double draw = random_unit(rng)
    # The first terms of the series for exp(x) reject most draws without a call of exp.
    return draw * (1 + x * (1 + x * (0.5 + x * (1.0 / 6)))) < 1 and draw < exp(-x)


cdef inline double relaxed_score(double old, double new, double R, double least) noexcept nogil:
    # RaTSP's score for replacing one edge by another: (new - old) * longer / shorter, and times R
    # if it is a saving. In the ratio, a length below `least` counts as `least`.
    if new < old:
        return R * max(old, least) / max(new, least) * (new - old)
    return max(new, least) / max(old, least) * (new - old)


cdef inline double cost_offset(Graph graph, int a) noexcept nogil:
    # What the graph has subtracted from the cost of each edge at a. Add it back to get a cost that
    # is proportional to the length.
    return max(0.0, graph.roles[a].potential) * max(graph.scale.factor, graph.scale.fine_factor)
