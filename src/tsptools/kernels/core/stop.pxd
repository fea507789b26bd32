cimport cython


@cython.final
cdef class StopRule:
    cdef readonly object time_limit  # Seconds, or None.
    cdef double started, deadline  # On the monotonic clock; the deadline may be infinite.
    cdef StopRule outer  # Interrupting it interrupts this rule too.
    cdef int flag  # Any thread may set it, so every access is atomic.

    cdef bint interrupted(self) noexcept nogil
    cdef bint reached(self) noexcept nogil
