from ..core.neighbours cimport Neighbours
from ..core.rng cimport Rng
from ..core.tour cimport Tour


cdef bint choose_edges(Tour tour, Neighbours neighbours, Rng* rng, int* tails) noexcept nogil
