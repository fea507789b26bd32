"""Single passes over a set of points: the bounding box, the Hilbert order and duplicate points."""

from libc.stdint cimport uint64_t
from libc.string cimport memcpy

from .graph cimport NONE
from .rng cimport Rng, random_bits

import numpy as np

cdef enum:
    LEVELS = 19  # A sort key is a place on the curve, in two bits a level,
    INDEX_BITS = 26  # and then the point's number: an instance has fewer than 2^26.


def bounds(const double[:, ::1] points):
    """The least and the greatest value of each of the three coordinates."""
    cdef double[3] low, high
    cdef Py_ssize_t i, axis
    for axis in range(3):
        low[axis] = high[axis] = points[0, axis]
    for i in range(points.shape[0]):
        for axis in range(3):
            low[axis] = min(low[axis], points[i, axis])
            high[axis] = max(high[axis], points[i, axis])
    return np.array(low), np.array(high)


def hilbert_order(const double[:, ::1] points):
    """The points' numbers along a Hilbert curve over the two widest of their three axes."""
    low, high = bounds(points)
    cdef int across, up
    _, up, across = np.argsort(high - low, kind="stable")
    cdef double left = low[across], bottom = low[up]
    cdef double side = (high[across] - left) or 1
    cdef double last = (1 << LEVELS) - 1
    result = np.empty(points.shape[0], np.uint64)
    cdef uint64_t[::1] keys = result
    cdef Py_ssize_t i
    with nogil:
        for i in range(points.shape[0]):
            keys[i] = i | hilbert_index(
                <unsigned>((points[i, across] - left) / side * last),
                <unsigned>((points[i, up] - bottom) / side * last),
            ) << INDEX_BITS
    result.sort()
    return (result & ((1 << INDEX_BITS) - 1)).astype(np.int32)


cdef inline uint64_t hilbert_index(unsigned x, unsigned y) noexcept nogil:
    """Descends a quadrant a level, turning the square so that the curve enters it the same way."""
    cdef uint64_t index = 0
    cdef unsigned right, top, mirror, swap
    cdef int level
    for level in range(LEVELS - 1, -1, -1):
        right = (x >> level) & 1
        top = (y >> level) & 1
        index = index << 2 | (3 * right) ^ top
        mirror = -(right & ~top)
        swap = (x ^ y) & (top - 1)
        x ^= mirror ^ swap
        y ^= mirror ^ swap
    return index


def first_duplicates(const double[:, ::1] points, const int[::1] apart):
    """For each point, the first point in exactly the same place, which is usually itself.

    A point that is marked in `apart` never counts as a duplicate.
    """
    cdef Py_ssize_t size = 1 << int(2 * points.shape[0]).bit_length()
    cdef int[::1] table = np.full(size, NONE, np.int32)
    result = np.empty(points.shape[0], np.int32)
    cdef int[::1] firsts = result
    cdef Py_ssize_t slot
    cdef int i
    with nogil:
        for i in range(points.shape[0]):
            firsts[i] = i
            if apart[i]:
                continue
            slot = fingerprint(&points[i, 0]) & (size - 1)
            while table[slot] != NONE and not same(&points[table[slot], 0], &points[i, 0]):
                slot = (slot + 1) & (size - 1)
            if table[slot] == NONE:
                table[slot] = i
            firsts[i] = table[slot]
    return result


cdef inline bint same(const double* a, const double* b) noexcept nogil:
    return a[0] == b[0] and a[1] == b[1] and a[2] == b[2]


cdef inline uint64_t fingerprint(const double* point) noexcept nogil:
    cdef Rng mixer = Rng(0)
    cdef uint64_t bits
    cdef int axis
    for axis in range(3):
        memcpy(&bits, &point[axis], sizeof(bits))
        mixer.state ^= bits
        mixer.state = random_bits(&mixer)
    return mixer.state
