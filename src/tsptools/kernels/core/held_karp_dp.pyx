"""The Held-Karp dynamic program.

See Held and Karp, "A Dynamic Programming Approach to Sequencing Problems".
For each set S of nodes and each j in it, best[S, j] is the shortest path that leaves node 0,
passes through S and ends at j. It takes O(2^n n^2) time and O(2^n n) memory.
"""

from libc.math cimport INFINITY

import numpy as np


def shortest_cycle(const double[:, ::1] lengths, const int[::1] partners):
    """The nodes from 0 on, or None if every cycle is infinite.

    Bit b of partners[a] says that a and b must be adjacent.
    """
    cdef int n = lengths.shape[0]
    cdef int everything = (1 << n) - 1
    # Every set holds node 0, so its row is the set without that bit.
    cdef double[:, ::1] best = np.full((1 << (n - 1), n), INFINITY)
    cdef unsigned char[:, ::1] before = np.zeros((1 << (n - 1), n), np.uint8)
    cdef int visited, earlier, owed, i, j
    cdef double length
    best[0, 0] = 0
    with nogil:
        for visited in range(3, everything + 1, 2):
            for j in range(1, n):
                earlier = visited & ~(1 << j)
                if earlier == visited:
                    continue
                # A fixed edge is checked as its later end is added; the last is next to node 0.
                owed = partners[j] & earlier & ~(1 if visited == everything else 0)
                for i in range(n):
                    length = best[earlier >> 1, i] + lengths[i, j]
                    if length < best[visited >> 1, j] and owed & ~(1 << i) == 0:
                        best[visited >> 1, j] = length
                        before[visited >> 1, j] = i

    totals = np.add(best[everything >> 1], lengths[:, 0])
    j = totals.argmin()
    if totals[j] == INFINITY:
        return None
    cycle = np.zeros(n, np.int32)
    visited = everything
    for i in range(n - 1, 0, -1):
        cycle[i] = j
        visited, j = visited & ~(1 << j), before[visited >> 1, j]
    return cycle
