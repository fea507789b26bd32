# Minimum spanning forests by Boruvka's algorithm, in O(m log n). Stored models depend on how it
# breaks ties: see papers/tree_frequencies.pyx.

from libc.math cimport INFINITY

from .arena cimport Arena
from .disjoint_sets cimport separate, unite


cdef struct Link:
    float weight
    int a, b  # The components that it joins.
    int edge


cdef struct Forest:
    int n
    Link* links  # Those that still join two components.
    int* component
    int* lightest  # For each component, the place in `links` of its best edge.
    float* least  # And that edge's weight.
    int* tree  # The edges taken.


cdef inline Forest take_forest(Arena arena, int n, int m):
    # For n nodes and up to m edges.
    return Forest(
        n, <Link*>arena.take(m + 1, sizeof(Link)), arena.ints(n), arena.ints(n),
        <float*>arena.take(n, sizeof(float)), arena.ints(n),
    )


cdef inline int spanning_tree(Forest* forest, int count) noexcept nogil:
    # It overwrites the `count` links, and returns the size of the tree.
    cdef Link link
    cdef int i, a, kept, size = 0
    separate(forest.component, forest.n)
    while count:
        for i in range(count):
            forest.least[forest.links[i].a] = forest.least[forest.links[i].b] = INFINITY
        for i in range(count):
            offer(forest, forest.links[i].a, i)
            offer(forest, forest.links[i].b, i)
        for i in range(count):
            link = forest.links[i]
            if (forest.lightest[link.a] == i) | (forest.lightest[link.b] == i):
                if unite(forest.component, link.a, link.b):
                    forest.tree[size] = link.edge
                    size += 1
        for a in range(forest.n):
            # One step reaches the root, because a parent has a lower number than its child.
            forest.component[a] = forest.component[forest.component[a]]
        kept = 0
        for i in range(count):
            link = forest.links[i]
            link.a = forest.component[link.a]
            link.b = forest.component[link.b]
            forest.links[kept] = link
            kept += link.a != link.b
        count = kept
    return size


cdef inline void offer(Forest* forest, int component, int i) noexcept nogil:
    cdef float weight = forest.links[i].weight
    cdef int better = -(weight < forest.least[component])  # A mask: a branch would be mispredicted.
    forest.lightest[component] = i & better | forest.lightest[component] & ~better
    forest.least[component] = min(forest.least[component], weight)
