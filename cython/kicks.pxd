from .neighbours cimport Neighbours
from .rng cimport Rng
from .tour cimport Tour


cdef bint choose_edges(Tour tour, Neighbours neighbours, Rng* rng, int* tails) noexcept nogil
