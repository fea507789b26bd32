from ..core.graph cimport cost_t
from ..core.neighbours cimport Neighbours
from .offspring cimport Offspring


cdef cost_t join_loops(Offspring child, Neighbours neighbours, cost_t allowance) noexcept nogil
