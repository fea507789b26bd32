"""The distance kernel: every length in tsptools comes from `distance` in distance.pxd.

Latitudes and longitudes are first placed on the unit sphere. The great-circle angle then follows
from the chord, which costs one arc sine, is accurate for close points, and lets one k-d tree
serve the plane and the globe, date line and poles included.
"""

from libc.math cimport M_PI, cos, isnan, sin, trunc

import numpy as np

cdef double TSPLIB_PI = 3.141592
cdef Py_ssize_t TILE = 64  # A tile of a matrix and its mirror image fit the cache together.


cdef inline double radians(Formula formula, double value) noexcept nogil:
    cdef double degrees = trunc(value)
    if formula == GEO:  # Degrees, with the minutes as decimals.
        return TSPLIB_PI * (degrees + 5 * (value - degrees) / 3) / 180
    return M_PI * value / 180


cdef inline Point place(Formula formula, const double* row, Py_ssize_t columns) noexcept nogil:
    cdef double latitude, longitude
    if formula != HAVERSINE and formula != GEO and formula != GEOM:
        return Point(row[0], row[1], row[2] if columns == 3 else 0)
    latitude = radians(formula, row[0])
    longitude = radians(formula, row[1])
    return Point(cos(latitude) * cos(longitude), cos(latitude) * sin(longitude), sin(latitude))


cdef check_formula(Formula formula):
    cdef Point origin = Point(0, 0, 0)
    if formula != LOOKUP and isnan(distance(formula, &origin, &origin)):
        raise NotImplementedError(f"distance.pxd has no branch for formula {<int>formula}")


def embed(Formula formula, const double[:, ::1] coords):
    """The cities as points in space, one row of three each."""
    check_formula(formula)
    result = np.empty((coords.shape[0], 3))
    cdef double[:, ::1] points = result
    cdef Py_ssize_t i
    with nogil:
        for i in range(coords.shape[0]):
            (<Point*>&points[i, 0])[0] = place(formula, &coords[i, 0], coords.shape[1])
    return result


def edge_lengths(
    Formula formula,
    const double[:, ::1] data,
    const int[::1] origins,
    const int[::1] destinations,
):
    """The length of each edge; `data` is the matrix or the coordinates."""
    check_formula(formula)
    result = np.zeros(origins.shape[0])
    cdef double[::1] lengths = result
    cdef Py_ssize_t i
    cdef Point a, b
    with nogil:
        for i in range(origins.shape[0]):
            if origins[i] == destinations[i]:
                continue
            if formula == LOOKUP:
                lengths[i] = data[origins[i], destinations[i]]
            else:
                a = place(formula, &data[origins[i], 0], data.shape[1])
                b = place(formula, &data[destinations[i], 0], data.shape[1])
                lengths[i] = distance(formula, &a, &b)
    return result


def is_symmetric(const double[:, ::1] matrix):
    cdef Py_ssize_t n = matrix.shape[0]
    cdef Py_ssize_t tile, i, j
    for tile in range((n + TILE - 1) // TILE):
        for i in range(tile * TILE, n):
            for j in range(tile * TILE, min(i, (tile + 1) * TILE)):
                if matrix[i, j] != matrix[j, i]:
                    return False
    return True
