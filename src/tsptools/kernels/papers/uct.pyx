"""Monte Carlo tree search with the UCT rule, on partial tours, after Shimomura and Takashima.

Each iteration descends from the root. If a tree node has untried children, it expands one of them
at random. Otherwise it goes to the child j with the least

    (the mean length through j) - 2 Cp sqrt(2 ln n / n_j),

where n and n_j count the visits of the tree node and of j. A rollout then completes the tour, and
its length is added to the tree nodes on the way (backpropagation). Once the tree is full, new
children are rolled out but not stored.
"""

cimport cython
from libc.math cimport INFINITY, log, sqrt
from libc.stdint cimport INT64_MAX, int64_t
from libc.string cimport memcpy

from .acceptance cimport cost_offset
from ..core.arena cimport Arena
from ..core.graph cimport DUMMY, NONE, Graph, cost_t
from ..core.rng cimport random_below
from .rollout cimport Rollout
from ..core.stop cimport StopRule

import numpy as np


cdef struct TreeNode:
    int entry
    int children  # How many.
    int child, sibling  # The first child and the next sibling, or NONE.
    double visits
    double total  # The sum of the costs of the rollouts through it.


@cython.final
cdef class Tree:
    """Holds at most `capacity` nodes, of 32 bytes each."""

    cdef public double Cp
    cdef Rollout rollout
    cdef TreeNode* nodes
    cdef readonly int size
    cdef int capacity
    cdef int* visited  # The tree nodes of this iteration, from the root.
    cdef int* best
    cdef cost_t best_cost
    cdef readonly int64_t rollouts
    cdef Arena arena

    def __init__(self, Rollout rollout, int capacity):
        self.rollout = rollout
        self.capacity = capacity
        self.arena = Arena()
        self.nodes = <TreeNode*>self.arena.take(capacity, sizeof(TreeNode))
        self.visited = self.arena.ints(rollout.fragments.count)
        self.best = self.arena.ints(rollout.fragments.count)
        self.best_cost = INT64_MAX
        self.nodes[0] = TreeNode(rollout.path[0], 0, NONE, NONE, 0, 0)
        self.size = 1

    @property
    def root_degree(self):
        """How many children the root can have. Cp plays no part until it has them all."""
        return self.rollout.entry_count

    def best_entries(self):
        return np.array(<int[:self.rollout.fragments.count]>self.best)

    def root_child_costs(self):
        """The mean cost through each child of the root."""
        costs = []
        cdef int child = self.nodes[0].child
        while child != NONE:
            costs.append(self.nodes[child].total / self.nodes[child].visits)
            child = self.nodes[child].sibling
        return costs

    def grow(self, int64_t rollouts, StopRule stop):
        """Makes that many iterations. The stop rule can end it early, but not before the first."""
        cdef int64_t _
        with nogil:
            for _ in range(rollouts):
                iterate(self, stop)
                if stop.reached():
                    break


cdef void iterate(Tree tree, StopRule stop) noexcept nogil:
    cdef int i, depth = tree_policy(tree)
    tree.rollout.complete(stop)
    tree.rollouts += 1
    for i in range(depth):
        tree.nodes[tree.visited[i]].visits += 1
        tree.nodes[tree.visited[i]].total += tree.rollout.cost
    if tree.rollout.cost < tree.best_cost:
        tree.best_cost = tree.rollout.cost
        memcpy(tree.best, tree.rollout.path, tree.rollout.length * sizeof(int))


cdef int tree_policy(Tree tree) noexcept nogil:
    """Selection and expansion. Returns the number of tree nodes visited."""
    cdef int entry, at = 0, depth = 1
    tree.rollout.reset()
    while tree.rollout.free and tree.nodes[at].children == tree.rollout.free:
        at = tree.visited[depth] = best_child(tree, &tree.nodes[at])
        tree.rollout.take(tree.nodes[at].entry)
        depth += 1
    if not tree.rollout.free:
        return depth
    entry = untried(tree, &tree.nodes[at])
    tree.rollout.take(entry)
    if tree.size == tree.capacity:
        return depth
    tree.nodes[tree.size] = TreeNode(entry, 0, NONE, tree.nodes[at].child, 0, 0)
    tree.nodes[at].child = tree.visited[depth] = tree.size
    tree.nodes[at].children += 1
    tree.size += 1
    return depth + 1


cdef int best_child(Tree tree, const TreeNode* parent) noexcept nogil:
    cdef double value, least = INFINITY, exploration = 2 * tree.Cp * sqrt(2 * log(parent.visits))
    cdef int child = parent.child, best = parent.child
    cdef const TreeNode* node
    while child != NONE:
        node = &tree.nodes[child]
        value = (node.total - exploration * sqrt(node.visits)) / node.visits
        if value < least:
            least, best = value, child
        child = node.sibling
    return best


cdef int untried(Tree tree, const TreeNode* parent) noexcept nogil:
    cdef int count = tree.rollout.free, child = parent.child
    while child != NONE:
        count -= 1
        tree.rollout.put(tree.nodes[child].entry, count)
        child = tree.nodes[child].sibling
    return tree.rollout.entries[random_below(&tree.rollout.rng, count)]


def spanning_tree_cost(Graph graph, StopRule stop):
    """The cost of a minimum spanning tree of the cities, by Prim's algorithm in O(n^2)."""
    cdef int[::1] outside = np.empty(graph.n, np.int32)
    cdef double[::1] distance = np.full(graph.n, INFINITY)
    cdef double cost, total = 0
    cdef int a, b, i, nearest, count = 0
    with nogil:
        for a in range(graph.n):
            outside[count] = a
            count += graph.roles[a].city != DUMMY
        count -= 1
        a = outside[count]
        while count and not stop.reached():
            nearest = 0
            for i in range(count):
                b = outside[i]
                cost = graph.cost(a, b) + cost_offset(graph, a) + cost_offset(graph, b)
                distance[i] = min(distance[i], cost)
                if distance[i] < distance[nearest]:
                    nearest = i
            total += max(0.0, distance[nearest])
            a = outside[nearest]
            count -= 1
            outside[nearest], distance[nearest] = outside[count], distance[count]
    return total
