"""Cutting planes: subtour, comb and domino-parity inequalities, and their rows in the LP.

Write d(S) for the sum of x over the edges that leave the set S. A cut has a handle H and p teeth.

- Without teeth it is the subtour elimination constraint d(H) >= 2.
- Otherwise p is odd. Each tooth T (a domino) has two non-empty halves A and B, and leaves out at
  least one node. A cycle has d(T) + x(A:B) >= 3, where A:B are the edges between the halves. Take
  these p + 1 sets of edges: A:B for each tooth, and the edges that leave H. Let F be the edges that
  lie in an odd number of them. Then

      sum over the teeth of (d(T) + x(A:B)) + x(F) >= 3p + 1,

  since the left side is at least 3p, and even. These are the domino-parity inequalities of
  Letchford, "Separating a Superclass of Comb Inequalities in Planar Graphs". Blossoms and combs
  are the case where the teeth are disjoint and H divides each tooth into its halves.

Every such cut is made by `pack_cut`, which checks exactly these conditions. So a fault in
separation can make a proof slow, but not wrong. A cut is stored as `bytes`, which is compact and
can be hashed.

A small set has fewer edges inside it than leaving it. Subtracting its nodes' degree equations from
the row leaves only the edges inside, which keeps the LP sparse.

An explicit cut has no handle or teeth: it lists its coefficient for each edge. Zero-half cuts are
stored so, doubled, so that every cut has even values on cycles. An explicit cut is valid only in
the branch for which it was derived.
"""

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.string cimport memset

from ..core.arena cimport Arena
from .support cimport Arc, Support

import numpy as np

cdef int LARGEST_ENTRY = 30  # Of an explicit cut. Larger ones make the LP numerically unstable.
cdef int SMALL_SET = 8  # Up to this many nodes, a set has fewer edges inside than leaving it.


cdef bytes pack_cut(Place* places, int n):
    """The cut with node a at places[a], or None if it is not valid. Alters `places`."""
    cdef int sizes[32]
    cdef uint32_t in_a = 0, in_b = 0, left_out = 0, teeth, small = 0
    cdef int a, j, handle = 0, count = 0
    memset(sizes, 0, sizeof(sizes))
    for a in range(n):
        if places[a].a & places[a].b:
            return None
        teeth = places[a].a | places[a].b
        in_a |= places[a].a
        in_b |= places[a].b
        left_out |= ~teeth
        handle += places[a].handle
        while teeth:
            sizes[lowest_bit(teeth)] += 1
            teeth &= teeth - 1
    if in_a != in_b or in_a & ~left_out or not (count_bits(in_a) % 2 if in_a else 0 < handle < n):
        return None

    for j in range(32):
        small |= <uint32_t>(sizes[j] <= SMALL_SET) << j
    for a in range(n):
        places[a].handle ^= 2 * handle > n  # The same edges leave a set and its complement.
        places[a].multiplier = count_bits((places[a].a | places[a].b) & small)
        places[a].multiplier += places[a].handle and min(handle, n - handle) <= SMALL_SET
        count += not is_outside(places[a])
    cdef bytes cut = PyBytes_FromStringAndSize(NULL, count * sizeof(Member))
    cdef Member* member = <Member*><char*>cut
    for a in range(n):
        if not is_outside(places[a]):
            member.node = a
            member.place = places[a]
            member += 1
    return cut


def subtour(const int[::1] nodes, int n):
    """The cut d(S) >= 2 for some, but not all, of n nodes."""
    cdef Arena arena = Arena()
    cdef Place* places = <Place*>arena.take(n, sizeof(Place))
    cdef int i
    for i in range(nodes.shape[0]):
        places[nodes[i]].handle = 1
    return pack_cut(places, n)


def explicit(Support support, const int[::1] row, int lower):
    """The cut row * x >= lower, for a support with sorted edges. None if an entry is too large."""
    cdef Arena arena = Arena()
    cdef Term* terms = <Term*>arena.take(support.m + 1, sizeof(Term))
    cdef int e, count = 1
    terms[0] = Term(EXPLICIT, 0, lower)
    for e in range(support.m):
        if abs(row[e]) > LARGEST_ENTRY:
            return None
        if row[e]:
            terms[count] = Term(support.edges[e].a, support.edges[e].b, row[e])
            count += 1
    return PyBytes_FromStringAndSize(<char*>terms, count * sizeof(Term))


def is_explicit(bytes data):
    return view(data).explicit


def rhs(cuts):
    """Each cut's right-hand side. On every cycle, the cut's row is at least this."""
    result = np.empty(len(cuts))
    cdef double[::1] values = result
    cdef Cut cut
    cdef uint32_t teeth
    cdef int i, k, multiplier
    for i in range(len(cuts)):
        cut = view(cuts[i])
        teeth = multiplier = 0
        for k in range(cut.count):
            teeth |= cut.members[k].place.a
            multiplier += cut.members[k].place.multiplier
        values[i] = (3 * count_bits(teeth) + 1 if teeth else 2) - 2 * multiplier
        if cut.explicit:
            values[i] = (cut.terms - 1).value
    return result


def sets_of(bytes data):
    """The nodes of the handle, and of each tooth."""
    cdef Cut cut = view(data)
    cdef uint32_t teeth
    cdef int i
    sets = {}
    for i in range(cut.count):
        if cut.members[i].place.handle:
            sets.setdefault(MOST_TEETH + 1, []).append(cut.members[i].node)
        teeth = cut.members[i].place.a | cut.members[i].place.b
        while teeth:
            sets.setdefault(lowest_bit(teeth), []).append(cut.members[i].node)
            teeth &= teeth - 1
    return [np.array(nodes, np.int32) for nodes in sets.values()]


def rows(cuts, Support support):
    """The cuts' entries for the support's edges, as compressed rows: starts, edges and values."""
    cdef Arena arena = Arena()
    cdef Place* places = <Place*>arena.take(support.n, sizeof(Place))
    cdef int[::1] starts = np.zeros(len(cuts) + 1, np.int32)
    cdef int[::1] edges = np.empty(support.m + 1, np.int32)
    cdef int[::1] values = np.empty(support.m + 1, np.int32)
    cdef int i, count = 0
    for i in range(len(cuts)):
        if count + support.m >= edges.shape[0]:
            edges = np.concatenate([edges, edges])
            values = np.concatenate([values, values])
        count += write_row(view(cuts[i]), support, places, &edges[count], &values[count])
        starts[i + 1] = count
    return np.asarray(starts), np.asarray(edges[:count]), np.asarray(values[:count], np.float64)


def slacks(cuts, Support support):
    """By how much each cut's row is above its right-hand side, at the support's x."""
    cdef Arena arena = Arena()
    cdef Place* places = <Place*>arena.take(support.n, sizeof(Place))
    cdef int* edges = arena.ints(support.m)
    cdef int* values = arena.ints(support.m)
    result = -rhs(cuts)
    cdef double[::1] sums = result
    cdef int i, k
    for i in range(len(cuts)):
        for k in range(write_row(view(cuts[i]), support, places, edges, values)):
            sums[i] += values[k] * support.edges[edges[k]].x
    return result


cdef int write_row(Cut cut, Support support, Place* places, int* edges, int* values) noexcept:
    """Returns the number of entries. `places` must be all outside, and is left so."""
    cdef const Arc* arc
    cdef int i, k, a, value, count = 0
    for i in range(cut.term_count):
        a = cut.terms[i].a
        for k in range(support.first[a], support.first[a + 1]):
            if support.arcs[k].to == cut.terms[i].b:
                edges[count] = support.arcs[k].edge
                values[count] = cut.terms[i].value
                count += 1
                break
    for i in range(cut.count):
        places[cut.members[i].node] = cut.members[i].place
    for i in range(cut.count):
        a = cut.members[i].node
        for k in range(support.first[a], support.first[a + 1]):
            arc = &support.arcs[k]
            if arc.to > a or is_outside(places[arc.to]):
                value = entry(places[a], places[arc.to])
                if value:
                    edges[count] = arc.edge
                    values[count] = value
                    count += 1
    for i in range(cut.count):
        places[cut.members[i].node] = outside()
    return count
