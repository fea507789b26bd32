from ..core.graph cimport cost_t
from ..core.neighbours cimport Neighbours
from .offspring cimport Offspring


cdef cost_t repair_subtours(
    Offspring child, Neighbours neighbours, cost_t allowance, int reach
) noexcept nogil
