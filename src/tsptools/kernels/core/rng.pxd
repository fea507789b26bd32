# The random generator that all kernels share: SplitMix64 (Steele, Lea and Flood, "Fast
# Splittable Pseudorandom Number Generators"). Its state is one word, and any seed is a good one.

from libc.stdint cimport uint64_t


cdef struct Rng:
    uint64_t state


cdef inline uint64_t random_bits(Rng* rng) noexcept nogil:
    rng.state += 0x9E3779B97F4A7C15ULL
    cdef uint64_t z = rng.state
    z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9ULL
    z = (z ^ (z >> 27)) * 0x94D049BB133111EBULL
    return z ^ (z >> 31)


cdef inline int random_below(Rng* rng, int bound) noexcept nogil:
    return <int>(((random_bits(rng) >> 32) * <uint64_t>bound) >> 32)


cdef inline double random_unit(Rng* rng) noexcept nogil:
    # Uniform on [0, 1).
    return (random_bits(rng) >> 11) / 9007199254740992.0


cdef inline void shuffle(Rng* rng, int* items, int count) noexcept nogil:
    cdef int i, j
    for i in range(count - 1, 0, -1):
        j = random_below(rng, i + 1)
        items[i], items[j] = items[j], items[i]
