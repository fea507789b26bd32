"""Monte Carlo tree search on partial tours, after Shimomura and Takashima.

Each round descends from the root. At a node with an untried child it expands one at random, and
else goes to the child j with the least

    (the mean length through j) - 2 Cp sqrt(2 ln n / n_j),

where n and n_j count the rounds through the node and through j. It then rolls out, and adds the
length to the nodes that it passed. Once the tree is full, untried children are tried but not kept.
"""

cimport cython
from libc.math cimport INFINITY, log, sqrt
from libc.stdint cimport INT64_MAX, int64_t
from libc.string cimport memcpy

from .acceptance cimport toll
from ..core.arena cimport Arena
from ..core.graph cimport DUMMY, NONE, Graph, cost_t
from ..core.rng cimport random_below
from .rollout cimport Rollout
from ..core.stop cimport StopRule

import numpy as np


cdef struct Branch:
    int entry
    int children  # How many.
    int child, sibling  # The first child and the next sibling, or NONE.
    double visits
    double total  # Of the costs of the rollouts through it.


@cython.final
cdef class Tree:
    """Holds at most `capacity` nodes, of 32 bytes each."""

    cdef public double Cp
    cdef Rollout rollout
    cdef Branch* branches
    cdef readonly int size
    cdef int capacity
    cdef int* passed  # The branches of this round, from the root.
    cdef int* best
    cdef cost_t best_cost
    cdef readonly int64_t rollouts
    cdef Arena arena

    def __init__(self, Rollout rollout, int capacity):
        self.rollout = rollout
        self.capacity = capacity
        self.arena = Arena()
        self.branches = <Branch*>self.arena.take(capacity, sizeof(Branch))
        self.passed = self.arena.ints(rollout.fragments.count)
        self.best = self.arena.ints(rollout.fragments.count)
        self.best_cost = INT64_MAX
        self.branches[0] = Branch(rollout.path[0], 0, NONE, NONE, 0, 0)
        self.size = 1

    @property
    def fan(self):
        """How many children the root can have. Cp plays no part until it has them all."""
        return self.rollout.entry_count

    def best_entries(self):
        return np.array(<int[:self.rollout.fragments.count]>self.best)

    def first_costs(self):
        """The mean cost through each child of the root."""
        costs = []
        cdef int child = self.branches[0].child
        while child != NONE:
            costs.append(self.branches[child].total / self.branches[child].visits)
            child = self.branches[child].sibling
        return costs

    def grow(self, int64_t rollouts, StopRule stop):
        """Makes that many rounds; if stopped, fewer, but at least one."""
        cdef int64_t _
        with nogil:
            for _ in range(rollouts):
                play(self, stop)
                if stop.reached():
                    break


cdef void play(Tree tree, StopRule stop) noexcept nogil:
    cdef int i, depth = descend(tree)
    tree.rollout.complete(stop)
    tree.rollouts += 1
    for i in range(depth):
        tree.branches[tree.passed[i]].visits += 1
        tree.branches[tree.passed[i]].total += tree.rollout.cost
    if tree.rollout.cost < tree.best_cost:
        tree.best_cost = tree.rollout.cost
        memcpy(tree.best, tree.rollout.path, tree.rollout.length * sizeof(int))


cdef int descend(Tree tree) noexcept nogil:
    """The tree policy. Returns the number of branches passed."""
    cdef int entry, at = 0, depth = 1
    tree.rollout.reset()
    while tree.rollout.free and tree.branches[at].children == tree.rollout.free:
        at = tree.passed[depth] = most_promising(tree, &tree.branches[at])
        tree.rollout.take(tree.branches[at].entry)
        depth += 1
    if not tree.rollout.free:
        return depth
    entry = untried(tree, &tree.branches[at])
    tree.rollout.take(entry)
    if tree.size == tree.capacity:
        return depth
    tree.branches[tree.size] = Branch(entry, 0, NONE, tree.branches[at].child, 0, 0)
    tree.branches[at].child = tree.passed[depth] = tree.size
    tree.branches[at].children += 1
    tree.size += 1
    return depth + 1


cdef int most_promising(Tree tree, const Branch* parent) noexcept nogil:
    cdef double value, least = INFINITY, reach = 2 * tree.Cp * sqrt(2 * log(parent.visits))
    cdef int child = parent.child, best = parent.child
    cdef const Branch* branch
    while child != NONE:
        branch = &tree.branches[child]
        value = (branch.total - reach * sqrt(branch.visits)) / branch.visits
        if value < least:
            least, best = value, child
        child = branch.sibling
    return best


cdef int untried(Tree tree, const Branch* parent) noexcept nogil:
    cdef int count = tree.rollout.free, child = parent.child
    while child != NONE:
        count -= 1
        tree.rollout.put(tree.branches[child].entry, count)
        child = tree.branches[child].sibling
    return tree.rollout.entries[random_below(&tree.rollout.rng, count)]


def spanning_tree_cost(Graph graph, StopRule stop):
    """Of a minimum spanning tree of the cities, by Prim's algorithm in O(n^2)."""
    cdef int[::1] outside = np.empty(graph.n, np.int32)
    cdef double[::1] reach = np.full(graph.n, INFINITY)
    cdef double cost, total = 0
    cdef int a, i, nearest, count = 0
    with nogil:
        for a in range(graph.n):
            outside[count] = a
            count += graph.roles[a].city != DUMMY
        count -= 1
        a = outside[count]
        while count and not stop.reached():
            nearest = 0
            for i in range(count):
                cost = graph.cost(a, outside[i]) + toll(graph, a) + toll(graph, outside[i])
                reach[i] = min(reach[i], cost)
                if reach[i] < reach[nearest]:
                    nearest = i
            total += max(0.0, reach[nearest])
            a = outside[nearest]
            count -= 1
            outside[nearest], reach[nearest] = outside[count], reach[count]
    return total
