from libc.stdint cimport uint32_t

cdef extern from *:
    int popcount "__builtin_popcountll"(unsigned long long) noexcept nogil
    int lowest_bit "__builtin_ctzll"(unsigned long long) noexcept nogil

cdef enum:
    MOST_TEETH = 31
    EXPLICIT = -1


# Where a node lies in a cut. All zeros means outside the handle and every tooth.
cdef struct Place:
    uint32_t a, b  # Bit j: it is in the half A, or B, of tooth j.
    short handle
    short multiplier  # How many times its degree equation is subtracted from the cut's row.


cdef struct Member:
    int node
    Place place


# An entry of an explicit cut. The first Term is a header: `a` is EXPLICIT, and `value` is the
# right-hand side.
cdef struct Term:
    int a, b
    int value


# A view of a cut's bytes: an explicit cut has terms, and any other has members.
cdef struct Cut:
    const Member* members  # The nodes that are not outside, in rising order.
    int count
    const Term* terms  # The entries that are not 0, in rising order of a, with a < b.
    int term_count
    bint explicit


cdef inline Cut view(bytes data) noexcept:
    cdef const char* start = data
    cdef Cut cut
    cut.members = <const Member*>start
    cut.terms = <const Term*>start + 1
    cut.explicit = (<const Term*>start).a == EXPLICIT
    cut.count = 0 if cut.explicit else len(data) // sizeof(Member)
    cut.term_count = len(data) // sizeof(Term) - 1 if cut.explicit else 0
    return cut


cdef inline Place outside() noexcept nogil:
    cdef Place place
    place.a = place.b = 0
    place.handle = place.multiplier = 0
    return place


cdef inline bint is_outside(Place place) noexcept nogil:
    return not (place.a | place.b | place.handle)


cdef inline bint differ(Place u, Place v) noexcept nogil:
    return u.a != v.a or u.b != v.b or u.handle != v.handle


cdef inline int count_bits(uint32_t bits) noexcept nogil:
    # Few bits are ever set, and portable builds have no instruction for this.
    cdef int count = 0
    while bits:
        bits &= bits - 1
        count += 1
    return count


cdef inline int splits(Place u, Place v) noexcept nogil:
    # The number of teeth that have u in one half and v in the other.
    return count_bits((u.a & v.b) | (u.b & v.a))


cdef inline int coefficient(Place u, Place v) noexcept nogil:
    # Of the edge uv in the inequality, before degree equations are subtracted.
    cdef int split = splits(u, v)
    return count_bits((u.a | u.b) ^ (v.a | v.b)) + split + ((split ^ u.handle ^ v.handle) & 1)


cdef inline int entry(Place u, Place v) noexcept nogil:
    # Of the edge uv in the row.
    return coefficient(u, v) - u.multiplier - v.multiplier


cdef bytes pack_cut(Place* places, int n)
