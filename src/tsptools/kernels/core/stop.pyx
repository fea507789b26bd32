"""The stop rule that all solvers share: a deadline, and a flag that any thread may set.

`reached` costs about 30 ns, so a kernel calls it about every 100 microseconds of work.
"""

cimport cython
from libc.math cimport INFINITY
from posix.time cimport CLOCK_MONOTONIC, clock_gettime, timespec


cdef extern from *:
    # Atomic access, built into GCC and Clang. The flag guards no other data: relaxed order will do.
    enum: RELAXED "__ATOMIC_RELAXED"
    int atomic_load "__atomic_load_n"(const int* flag, int order) nogil
    void atomic_store "__atomic_store_n"(int* flag, int value, int order) nogil


cdef double now() noexcept nogil:
    cdef timespec time
    clock_gettime(CLOCK_MONOTONIC, &time)
    return time.tv_sec + 1e-9 * time.tv_nsec


@cython.final
cdef class StopRule:
    """Starts its clock when it is made. It is also reached whenever `within` is."""

    def __init__(self, time_limit=None, StopRule within=None):
        self.time_limit = time_limit
        self.started = now()
        self.deadline = INFINITY if time_limit is None else self.started + time_limit
        self.outer = within
        if within is not None:
            self.deadline = min(self.deadline, within.deadline)

    cdef bint interrupted(self) noexcept nogil:
        if atomic_load(&self.flag, RELAXED):
            return True
        return self.outer is not None and self.outer.interrupted()

    cdef bint reached(self) noexcept nogil:
        return self.interrupted() or (self.deadline != INFINITY and now() >= self.deadline)

    def interrupt(self):
        """Asks the search to return its best solution now."""
        atomic_store(&self.flag, True, RELAXED)

    def elapsed(self):
        return now() - self.started

    def remaining(self):
        """The seconds left: infinite without a deadline, 0 once the rule is reached."""
        return 0.0 if self.interrupted() else max(0.0, self.deadline - now())

    def reason(self):
        """Why the search must stop, as a record's step says it, or None if it may go on."""
        if self.interrupted():
            return "interrupted"
        return "time_limit" if self.reached() else None
