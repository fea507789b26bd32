from .fleet cimport Fleet


# Removes the edges (t0, t1), (t2, t3), ... and adds (t1, t2), (t3, t4), ... and the last to t0.
cdef struct Switch:
    int ends  # 4 or 6.
    int t[6]
    double rise  # Added less removed.


cdef bint rewire(
    Fleet fleet, const Switch* one, const Switch* other, double tolerance
) noexcept nogil
