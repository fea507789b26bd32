cimport cython


@cython.final
cdef class StopRule:
    cdef readonly object time_limit  # Seconds, or None.
    cdef double started, deadline  # On the monotonic clock; the deadline may be infinite.
    cdef StopRule outer  # Its interruption counts as ours.
    cdef bint flagged  # Set by another thread; read anew by every call.

    cdef bint interrupted(self) noexcept nogil
    cdef bint reached(self) noexcept nogil
