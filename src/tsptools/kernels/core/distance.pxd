from libc.math cimport NAN, asin, ceil, fabs, floor, fmax, fmin, hypot, sqrt


cpdef enum Formula:
    EUCLIDEAN
    ROUNDED
    CEILING
    THOUSANDTHS
    MANHATTAN
    MAXIMUM
    ATT
    HAVERSINE
    GEO
    GEOM
    LOOKUP  # No formula: a matrix holds the lengths.


# A city in space. Cities on the globe lie on the unit sphere; flat ones have z = 0.
cdef struct Point:
    double x, y, z


cdef inline double straight_line(double dx, double dy, double dz) noexcept nogil:
    # hypot rounds differently from TSPLIB, so it is used only if the squares overflow or underflow.
    cdef double squared = dx * dx + dy * dy + dz * dz
    if 1e-280 < squared < 1e280:
        return sqrt(squared)
    return hypot(hypot(dx, dy), dz)


cdef inline double distance(Formula formula, const Point* a, const Point* b) noexcept nogil:
    cdef double dx = fabs(a.x - b.x)
    cdef double dy = fabs(a.y - b.y)
    cdef double dz = fabs(a.z - b.z)
    cdef double angle
    if formula == ROUNDED:
        return floor(straight_line(dx, dy, dz) + 0.5)
    if formula == EUCLIDEAN:
        return straight_line(dx, dy, dz)
    if formula == CEILING:
        return ceil(straight_line(dx, dy, dz))
    if formula == THOUSANDTHS:
        return floor(1000 * straight_line(dx, dy, dz) + 0.5)
    if formula == MANHATTAN:
        return floor(dx + dy + dz + 0.5)
    if formula == MAXIMUM:
        return floor(fmax(dx, fmax(dy, dz)) + 0.5)
    if formula == ATT:
        if dx + dy < 1e140:
            return ceil(sqrt((dx * dx + dy * dy) / 10))
        return hypot(dx, dy) / sqrt(10)
    angle = 2 * asin(fmin(1, straight_line(dx, dy, dz) / 2))
    if formula == HAVERSINE:
        return 6371.0088 * angle
    if formula == GEO:
        return floor(6378.388 * angle + 1)
    if formula == GEOM:
        return floor(6378388 * angle + 1)
    return NAN  # A formula without a branch here. `check_formula` refuses it before any search.
