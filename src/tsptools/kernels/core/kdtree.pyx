"""Nearest neighbours and quadrant neighbours of points, by a balanced k-d tree built in O(n log n).

The nearest points alone can all lie in one cluster, and then no search ever joins two clusters
well. So a query also finds the nearest in each sector: two in each quadrant of the plane, or one
in each octant of space.
"""

cimport cython
from libc.math cimport INFINITY

from .graph cimport DUMMY, NONE, Graph
from .stop cimport StopRule

cdef enum:
    LEAF_SIZE = 12  # Larger leaves mean more distances, smaller ones more boxes.
    MOST_NEAREST = 64
    MOST_LEAVES = 200  # A query's cap, for layouts on which boxes prune badly.


cdef struct Found:
    double squared
    int node


cdef struct Query:
    const Item* origin
    int wanted  # How many of the nearest.
    int sectors, per_sector  # Both 0 if only the nearest are wanted.
    int leaves_left
    double reach  # A squared distance. Points beyond it cannot change the answer.
    Found nearest[MOST_NEAREST]  # In rising order, as is each sector.
    Found around[SECTOR_SLOTS]


@cython.final
cdef class KdTree:
    """Holds every node of the graph but the dummy node. If `stop` is reached, it finds nothing.

    With a `batch` above 1, every leaf but the last has exactly that many nodes.
    """

    def __init__(self, Graph graph, StopRule stop, int batch=1):
        self.batch = batch
        self.arena = Arena()
        self.items = <Item*>self.arena.take(graph.n, sizeof(Item))
        cdef int a
        for a in range(graph.n):
            if graph.roles[a].city != DUMMY:
                self.items[self.count].at[0] = graph.nodes[a].at.x
                self.items[self.count].at[1] = graph.nodes[a].at.y
                self.items[self.count].at[2] = graph.nodes[a].at.z
                self.items[self.count].node = a
                self.count += 1
        self.first_leaf = 1
        while self.count > self.first_leaf * (LEAF_SIZE if batch == 1 else batch):
            self.first_leaf *= 2
        self.cells = <Cell*>self.arena.take(2 * self.first_leaf, sizeof(Cell))
        with nogil:
            if not build(self, 1, 0, self.count, stop):
                self.count = 0
        self.flat = self.cells[1].low[2] == self.cells[1].high[2]

    def fill(self, int[:, ::1] table, int nearest, StopRule stop):
        """Writes into each node's row its `nearest` points, from 1 to MOST_NEAREST of them.

        The sectors' points follow if the row has SECTOR_SLOTS more columns. A slot without a point
        gets NONE. Once `stop` is reached, the remaining rows are left unchanged.
        """
        cdef Query query
        cdef int leaf, i, k
        query.wanted = min(nearest, MOST_NEAREST)
        query.sectors = query.per_sector = 0
        if table.shape[1] >= nearest + SECTOR_SLOTS:
            query.sectors = 4 if self.flat else 8
            query.per_sector = SECTOR_SLOTS // query.sectors
        if self.count == 0:
            return
        with nogil:
            for leaf in range(self.first_leaf, 2 * self.first_leaf):
                if leaf % 16 == 0 and stop.reached():
                    break
                for i in range(self.cells[leaf].first, self.cells[leaf].last):
                    query.origin = &self.items[i]
                    search_from(self, leaf, &query)
                    for k in range(query.wanted):
                        table[query.origin.node, k] = query.nearest[k].node
                    for k in range(query.sectors * query.per_sector):
                        table[query.origin.node, nearest + k] = query.around[k].node


cdef bint build(KdTree tree, int c, int first, int last, StopRule stop) noexcept nogil:
    """Bounds cell c and halves it across its longest side. False if stopped."""
    cdef Cell* cell = &tree.cells[c]
    cdef int i, axis, longest = 0
    cell.first = first
    cell.last = last
    for axis in range(3):
        cell.low[axis] = INFINITY
        cell.high[axis] = -INFINITY
    for i in range(first, last):
        for axis in range(3):
            cell.low[axis] = min(cell.low[axis], tree.items[i].at[axis])
            cell.high[axis] = max(cell.high[axis], tree.items[i].at[axis])
    if c >= tree.first_leaf or last - first <= tree.batch != 1:
        return True
    if last - first > 1000 and stop.reached():
        return False
    for axis in range(1, 3):
        if cell.high[axis] - cell.low[axis] > cell.high[longest] - cell.low[longest]:
            longest = axis
    cdef int middle = first + (last - first + tree.batch - 1) // (2 * tree.batch) * tree.batch
    partition(tree.items, first, last - 1, middle, longest)
    return build(tree, 2 * c, first, middle, stop) and build(tree, 2 * c + 1, middle, last, stop)


cdef void partition(Item* items, int low, int high, int rank, int axis) noexcept nogil:
    """Hoare's selection: no item before `rank` is greater than one from there on."""
    cdef int i, j
    cdef unsigned scramble = 1  # A scattered pivot, so that ordered input stays linear.
    cdef double pivot
    while low < high:
        scramble = scramble * 1664525u + 1013904223u
        pivot = items[low + (scramble >> 4) % (high - low + 1)].at[axis]
        i = low
        j = high
        while i <= j:
            while items[i].at[axis] < pivot:
                i += 1
            while items[j].at[axis] > pivot:
                j -= 1
            if i <= j:
                items[i], items[j] = items[j], items[i]
                i += 1
                j -= 1
        if j < rank:
            low = i
        if rank < i:
            high = j


cdef void search_from(KdTree tree, int leaf, Query* query) noexcept nogil:
    """Searches outwards from the origin's own leaf, so that ties go to points close in the tree."""
    cdef int k, c = leaf
    for k in range(query.wanted):
        query.nearest[k] = Found(INFINITY, NONE)
    for k in range(SECTOR_SLOTS):
        query.around[k] = Found(INFINITY, NONE)
    query.leaves_left = MOST_LEAVES
    scan(tree, leaf, query)
    while c > 1:
        visit(tree, c ^ 1, gap(&tree.cells[c ^ 1], query.origin.at), query)
        c //= 2


cdef void visit(KdTree tree, int c, double squared, Query* query) noexcept nogil:
    if squared >= query.reach or not promising(&tree.cells[c], squared, query):
        return
    if c >= tree.first_leaf:
        scan(tree, c, query)
        return
    cdef double left = gap(&tree.cells[2 * c], query.origin.at)
    cdef double right = gap(&tree.cells[2 * c + 1], query.origin.at)
    visit(tree, 2 * c + (right < left), min(left, right), query)
    visit(tree, 2 * c + (right >= left), max(left, right), query)


cdef inline double gap(const Cell* cell, const double* at) noexcept nogil:
    """The squared distance from a point to a box."""
    cdef double side, squared = 0
    cdef int axis
    for axis in range(3):
        side = max(0.0, max(cell.low[axis] - at[axis], at[axis] - cell.high[axis]))
        squared += side * side
    return squared


cdef inline bint promising(const Cell* cell, double squared, const Query* query) noexcept nogil:
    """Whether a box at that squared distance could hold a better answer."""
    cdef const double* at = &query.origin.at[0]
    cdef int sector
    if squared < query.nearest[query.wanted - 1].squared:
        return True
    for sector in range(query.sectors):
        if squared < query.around[(sector + 1) * query.per_sector - 1].squared:
            # A box meets a sector if its corner furthest into that sector does.
            if sector == sector_of(
                query.sectors,
                (cell.high[0] if sector & 1 else cell.low[0]) - at[0],
                (cell.high[1] if sector & 2 else cell.low[1]) - at[1],
                (cell.high[2] if sector & 4 else cell.low[2]) - at[2],
            ):
                return True
    return False


cdef void scan(KdTree tree, int leaf, Query* query) noexcept nogil:
    cdef const Item* item
    cdef double dx, dy, dz
    cdef Found found
    cdef int i, sector
    for i in range(tree.cells[leaf].first, tree.cells[leaf].last):
        item = &tree.items[i]
        if item == query.origin:
            continue
        dx = item.at[0] - query.origin.at[0]
        dy = item.at[1] - query.origin.at[1]
        dz = item.at[2] - query.origin.at[2]
        found = Found(dx * dx + dy * dy + dz * dz, item.node)
        offer(query.nearest, query.wanted, found)
        if query.sectors and found.squared > 0:
            sector = sector_of(query.sectors, dx, dy, dz)
            offer(&query.around[sector * query.per_sector], query.per_sector, found)
    query.reach = query.nearest[query.wanted - 1].squared
    for sector in range(query.sectors):
        query.reach = max(query.reach, query.around[(sector + 1) * query.per_sector - 1].squared)
    query.leaves_left -= 1
    if query.leaves_left <= 0:
        query.reach = 0


cdef inline void offer(Found* best, int count, Found found) noexcept nogil:
    cdef int k = count - 1
    if found.squared >= best[k].squared:
        return
    while k > 0 and best[k - 1].squared > found.squared:
        best[k] = best[k - 1]
        k -= 1
    best[k] = found
