"""One walker of RaTSP: a random 2-opt search that also accepts moves which lengthen the tour.

See Gunji, Tomita and Wakatsuki, "A Randomized and Genetic Hybrid Algorithm for the Traveling
Salesman Problem".

A trial draws two positions i and j of the tour x, and may reverse x[i..j]. For the first `switch_1`
trials after the walker's last new best, it does so only if that shortens the tour. From then on it
does so with probability exp(-F / T), where F sums `relaxed_score` over the two replaced edges.
After `switch_2` moves, j is drawn within sqrt(n - 1) positions of i. A rejection costs O(1) and a
reversal O(n).

The paper has one counter, t2, for both switches. If it counts moves, the descent never ends. If it
counts trials, the far moves end too soon to give the paper's results. So there are two counters.
"""

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport int64_t, uint64_t
from libc.string cimport memcpy

from .acceptance cimport CUTOFF, accepts, cost_offset, relaxed_score
from ..core.arena cimport Arena
from ..core.graph cimport FIXED, Graph, cost_t
from ..core.rng cimport Rng, random_bits
from ..core.stop cimport StopRule

import numpy as np

cdef enum:
    WORK_A_POLL = 20000  # Trials and swaps between two checks of the stop rule.
    MOST_TABULATED = 256  # Up to this many nodes, a table of all costs stays in the cache.


# The paper's parameters, with temperatures as costs.
cdef struct Rules:
    double R, T0, delta_T
    int64_t switch_1, switch_2, switch_3
    double least  # In the ratios of F, a lower cost counts as this.


@cython.final
cdef class Walker:
    """Needs at least four nodes and a symmetric problem."""

    cdef Graph graph
    cdef Rules rules
    cdef int n
    cdef cost_t* table  # Or NULL.
    cdef int* x
    cdef cost_t* edges  # The cost of the edge that leads to x[i].
    cdef cost_t cost
    cdef int* best  # The shortest tour since the last `restart`.
    cdef readonly cost_t best_cost
    cdef readonly int64_t trials_since_best
    cdef int64_t moves_since_best
    cdef int64_t rejections  # In a row: the paper's t_sw3.
    cdef double T
    cdef double offset  # What the graph has subtracted from the cost of every edge.
    cdef Rng rng
    cdef Arena arena

    def __init__(self, Graph graph, const int[::1] cycle, Rules rules, uint64_t seed):
        self.graph = graph
        self.rules = rules
        self.n = graph.n
        self.offset = 2 * cost_offset(graph, 0)
        self.rng = Rng(seed)
        self.arena = Arena()
        self.x = self.arena.ints(self.n)
        self.best = self.arena.ints(self.n)
        self.edges = <cost_t*>self.arena.take(self.n, sizeof(cost_t))
        cdef int k
        if self.n <= MOST_TABULATED:
            self.table = <cost_t*>self.arena.take(self.n * self.n, sizeof(cost_t))
            for k in range(self.n * self.n):
                self.table[k] = graph.cost(k // self.n, k % self.n)
        self.restart(cycle)

    def restart(self, const int[::1] cycle):
        cdef int i
        with nogil:
            self.cost = 0
            for i in range(self.n):
                self.x[i] = cycle[i]
                self.edges[i] = self.graph.cost(cycle[i - 1 if i else self.n - 1], cycle[i])
                self.cost += self.edges[i]
            self.T = self.rules.T0
            set_best(self)

    def cycle(self):
        return np.array(<int[:self.n]>self.x)

    def best_cycle(self):
        return np.array(<int[:self.n]>self.best)

    def walk(self, int64_t trials, StopRule stop):
        """Makes that many trials, unless stopped, and returns how many it made."""
        cdef int near = min(self.n - 3, <int>sqrt(self.n - 1))
        cdef int64_t done = 0, work = 0
        cdef uint64_t bits, most_span
        cdef int i, span
        with nogil:
            while done < trials:
                if work >= WORK_A_POLL:
                    work = 0
                    if stop.reached():
                        break
                most_span = self.n - 3 if self.moves_since_best < self.rules.switch_2 else near
                bits = random_bits(&self.rng)
                i = ((bits >> 32) * self.n) >> 32
                span = 1 + ((<unsigned>bits * most_span) >> 32)
                self.trials_since_best += 1
                work += 1 + trial(self, i, span)
                done += 1
        return done


cdef inline int wrapped(int position, int n) noexcept nogil:
    return position - (n & -<int>(position >= n))  # A branch here would be unpredictable.


cdef inline cost_t cost(Walker walker, int a, int b) noexcept nogil:
    return walker.table[a * walker.n + b] if walker.table else walker.graph.cost(a, b)


cdef inline int trial(Walker walker, int i, int span) noexcept nogil:
    """Tries to reverse x[i..i + span]. Returns the work that this took beyond the trial."""
    cdef int n = walker.n
    cdef int j = wrapped(i + span, n)
    cdef int after = wrapped(j + 1, n)
    cdef cost_t old_i = walker.edges[i], old_j = walker.edges[after]
    if old_i == FIXED or old_j == FIXED:
        return 0
    cdef cost_t new_i = cost(walker, walker.x[i], walker.x[after])
    cdef cost_t new_j = cost(walker, walker.x[j], walker.x[i - 1 if i else n - 1])
    cdef cost_t rise = new_i - old_i + new_j - old_j
    if walker.trials_since_best <= walker.rules.switch_1:
        if rise >= 0:
            return 0
    elif (new_i >= old_i) & (new_j >= old_j) & (rise > CUTOFF * walker.T):
        return reject(walker)  # Without a saving, F is at least the rise.
    elif accepts(&walker.rng, score(walker, old_i, new_i) + score(walker, old_j, new_j), walker.T):
        walker.rejections = 0
        walker.T = max(walker.rules.T0, walker.T - walker.rules.delta_T)
    else:
        return reject(walker)

    if 2 * span < n:
        reverse(walker, i, span)
        walker.edges[i], walker.edges[after] = new_j, new_i
    else:
        reverse(walker, after, n - span - 2)
        walker.edges[i], walker.edges[after] = new_i, new_j
    walker.cost += rise
    assert walker.edges[i] == cost(walker, walker.x[i], walker.x[i - 1 if i else n - 1])
    walker.moves_since_best += 1
    if walker.cost < walker.best_cost:
        set_best(walker)
    return n


cdef inline double score(Walker walker, cost_t old, cost_t new) noexcept nogil:
    return relaxed_score(
        old + walker.offset, new + walker.offset, walker.rules.R, walker.rules.least
    )


cdef inline int reject(Walker walker) noexcept nogil:
    walker.rejections += 1
    if walker.rejections > walker.rules.switch_3:
        walker.rejections = 0
        walker.T += walker.rules.delta_T
    return 0


cdef void reverse(Walker walker, int first, int span) noexcept nogil:
    """Reverses x[first..first + span], with the edges inside it."""
    cdef int* x = walker.x
    cdef cost_t* edges = walker.edges
    cdef int _, last = wrapped(first + span, walker.n)
    for _ in range((span + 1) // 2):
        x[first], x[last] = x[last], x[first]
        first = wrapped(first + 1, walker.n)
        edges[first], edges[last] = edges[last], edges[first]
        last = last - 1 if last else walker.n - 1


cdef void set_best(Walker walker) noexcept nogil:
    memcpy(walker.best, walker.x, walker.n * sizeof(int))
    walker.best_cost = walker.cost
    walker.trials_since_best = walker.moves_since_best = walker.rejections = 0
