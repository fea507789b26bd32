from .fleet cimport Fleet


# A sequential exchange of two or three edges, in the notation of Lin and Kernighan. It removes the
# edges (t0, t1), (t2, t3), ... and adds (t1, t2), (t3, t4), ... and one from the last node to t0.
cdef struct Exchange:
    int ends  # How many of `t` are in use: 4 or 6.
    int t[6]
    double delta  # The length added minus the length removed.


cdef bint try_move(
    Fleet fleet, const Exchange* one, const Exchange* other, double max_delta
) noexcept nogil
