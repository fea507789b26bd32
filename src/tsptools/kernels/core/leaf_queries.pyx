"""Nearest and sector neighbours for all points of a leaf at once, by vector instructions.

Each point of the leaf has a lane, and all lanes see the same points. A key holds a squared distance
in its high bits and the point's turn in its low bits, so a minimum and a maximum insert it into a
sorted list, without a branch. That is about twice as fast as the queries of kdtree.pyx. The
price is that distances within about 0.01% of each other count as equal.

The instructions are chosen at run time. All of them round alike, so the result is always the same.
"""

from libc.math cimport INFINITY
from libc.stdint cimport INT32_MAX
from libc.string cimport memcpy

from .graph cimport NONE
from .kdtree cimport SECTOR_SLOTS, Cell, Item, KdTree, sector_of
from .stop cimport StopRule

cdef extern from *:
    """
    #if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
    #pragma GCC diagnostic ignored "-Wattributes"
    #define VECTORISED_INT __attribute__((target_clones("avx2", "default"))) int
    #else
    #define VECTORISED_INT int
    #endif
    """
    # As a return type, this compiles the function for each kind of processor.
    ctypedef int vectorised_int "VECTORISED_INT"

cpdef enum:
    LANES = 8

cdef enum:
    MOST_NEAREST = 16
    MOST_POINTS = 1024  # A query's cap, for layouts on which boxes prune badly. A power of two.


cdef struct Query:
    double at[3][LANES]
    const Cell* home
    int wanted  # How many of the nearest.
    int sectors  # 0 if only the nearest are wanted.
    int nearest[MOST_NEAREST][LANES]  # Keys in rising order.
    int around[SECTOR_SLOTS][LANES]  # The least key in each sector.
    int nearest_reach  # The greatest key of the nearest,
    int reach[SECTOR_SLOTS]  # of each sector,
    int furthest  # and of all.
    int seen[MOST_POINTS]  # The node of each turn.
    int turns


def fill(KdTree tree, int[:, ::1] table, int nearest, StopRule stop):
    """As `KdTree.fill`, for a tree in batches of LANES, and for at most 16 of the nearest.

    It finds one point in each sector, and writes NONE for one that is also among the nearest.
    """
    cdef Query query
    cdef int leaf, c
    query.wanted = min(nearest, MOST_NEAREST)
    query.sectors = 0
    if table.shape[1] >= nearest + SECTOR_SLOTS:
        query.sectors = 4 if tree.flat else 8
    with nogil:
        for leaf in range((tree.count + LANES - 1) // LANES):
            if leaf % 64 == 0 and stop.reached():
                break
            c = 1
            while not is_leaf(&tree.cells[c]):
                c = 2 * c + (leaf * LANES >= tree.cells[2 * c].last)
            search_from(tree, c, &query)
            write_rows(&query, tree.items, table, nearest)


cdef inline bint is_leaf(const Cell* cell) noexcept nogil:
    return cell.last - cell.first <= LANES


cdef void search_from(KdTree tree, int c, Query* query) noexcept nogil:
    """Searches outwards from a leaf. Spare lanes repeat its last point."""
    cdef int lane, k
    query.home = &tree.cells[c]
    query.turns = 0
    for lane in range(LANES):
        for k in range(3):
            query.at[k][lane] = tree.items[min(query.home.first + lane, query.home.last - 1)].at[k]
        for k in range(query.wanted):
            query.nearest[k][lane] = INT32_MAX
        for k in range(SECTOR_SLOTS):
            query.around[k][lane] = INT32_MAX
    query.furthest = scan(tree.items, query.home, query)
    while c > 1:
        visit(tree, c ^ 1, gap(&tree.cells[c ^ 1], query.home), query)
        c //= 2


cdef void visit(KdTree tree, int c, float squared, Query* query) noexcept nogil:
    cdef const Cell* cell = &tree.cells[c]
    cdef int key = key_of(squared, MOST_POINTS - 1)
    if key >= query.furthest or query.turns == MOST_POINTS or not promising(cell, key, query):
        return
    if is_leaf(cell):
        query.furthest = scan(tree.items, cell, query)
        return
    cdef float left = gap(&tree.cells[2 * c], query.home)
    cdef float right = gap(&tree.cells[2 * c + 1], query.home)
    visit(tree, 2 * c + (right < left), min(left, right), query)
    visit(tree, 2 * c + (right >= left), max(left, right), query)


cdef inline float gap(const Cell* one, const Cell* other) noexcept nogil:
    """The squared distance between two boxes."""
    cdef double side, squared = 0
    cdef int k
    for k in range(3):
        side = max(0.0, max(one.low[k] - other.high[k], other.low[k] - one.high[k]))
        squared += side * side
    return squared


cdef inline int key_of(float squared, int turn) noexcept nogil:
    """The bits of a positive float sort as it does."""
    cdef int bits
    memcpy(&bits, &squared, sizeof(bits))
    return bits & -MOST_POINTS | turn


cdef inline bint promising(const Cell* cell, int key, const Query* query) noexcept nogil:
    """Whether a box at that distance from the leaf could hold a better answer for some lane."""
    cdef int[3][2] sides  # By axis: whether it has points below some lane's point, and above.
    cdef int k, found = key < query.nearest_reach
    for k in range(3):
        sides[k][0] = cell.low[k] <= query.home.high[k]
        sides[k][1] = cell.high[k] >= query.home.low[k]
    for k in range(query.sectors):
        found |= (key < query.reach[k]) & sides[0][k & 1] & sides[1][k >> 1 & 1] & sides[2][k >> 2]
    return found


cdef vectorised_int scan(const Item* items, const Cell* leaf, Query* query) noexcept nogil:
    """Offers the points of a leaf to every lane. Returns the query's new reach."""
    cdef int[LANES][LANES] keys, sectors, offered  # By point and lane.
    cdef Item item
    cdef float dx, dy, dz
    cdef int i, lane, k, sector, count = query.sectors, turn = query.turns, reach = 0
    for i in range(LANES):
        item = items[min(leaf.first + i, leaf.last - 1)]
        if leaf.first + i >= leaf.last:
            item.at[0] = INFINITY
            item.node = NONE
        query.seen[turn + i] = item.node
        for lane in range(LANES):
            dx = item.at[0] - query.at[0][lane]
            dy = item.at[1] - query.at[1][lane]
            dz = item.at[2] - query.at[2][lane]
            keys[i][lane] = key_of(dx * dx + dy * dy + dz * dz, turn + i)
            sectors[i][lane] = sector_of(count, dx, dy, dz)
    for i in range(LANES if leaf == query.home else 0):
        keys[i][i] = INT32_MAX
    query.turns += LANES
    for sector in range(count):
        for i in range(LANES):
            for lane in range(LANES):
                offered[i][lane] = keys[i][lane] | INT32_MAX * (sectors[i][lane] != sector)
        keep_least(query.around[sector], offered)
        query.reach[sector] = greatest(query.around[sector])
        reach = max(reach, query.reach[sector])
    for k in range(query.wanted):
        keep_least(query.nearest[k], keys)
    query.nearest_reach = greatest(query.nearest[query.wanted - 1])
    return max(reach, query.nearest_reach)


cdef inline int greatest(const int* keys) noexcept nogil:
    cdef int lane, result = 0
    for lane in range(LANES):
        result = max(result, keys[lane])
    return result


cdef inline void keep_least(int* kept, int[LANES][LANES] offered) noexcept nogil:
    """In each lane, `kept` gets the least of all keys, and `offered` the others."""
    cdef int i, lane, least, key
    for lane in range(LANES):
        least = kept[lane]
        for i in range(LANES):
            key = offered[i][lane]
            offered[i][lane] = max(least, key)
            least = min(least, key)
        kept[lane] = least


cdef void write_rows(
    const Query* query, const Item* items, int[:, ::1] table, int nearest
) noexcept nogil:
    cdef int* row
    cdef int lane, k, key
    for lane in range(query.home.last - query.home.first):
        row = &table[items[query.home.first + lane].node, 0]
        for k in range(query.wanted):
            row[k] = node_of(query, query.nearest[k][lane])
        for k in range(query.sectors):
            key = query.around[k][lane]
            row[nearest + k] = node_of(query, key) | -(key <= query.nearest[query.wanted - 1][lane])


cdef inline int node_of(const Query* query, int key) noexcept nogil:
    return NONE if key == INT32_MAX else query.seen[key & (MOST_POINTS - 1)]
