"""Monte Carlo tree search (MCTS) over k-opt moves, guided by a heat map or by distance.

See Fu, Qiu and Zha, "Generalize a Small Pre-trained Model to Arbitrarily Large TSP Instances".

A simulation builds a sequential move, as Lin-Kernighan does. It removes an edge (t1, t2). Each step
then adds a candidate edge at the free end of the path, and removes an edge at the node it reaches.
This goes on until closing the tour shortens it. A step that makes a subtour is followed by one that
breaks it. Among the steps that keep the gain G positive, one is drawn in proportion to Z G^4 (the
paper uses Z alone):

    Z = W / (the mean W at its node) + alpha sqrt(ln(M + 1) / (Q + 1)).

W is the added edge's weight, Q how often it has been drawn and M the number of simulations. Weights
begin as the prior, and when the tour gets shorter, its new edges are rewarded.

Simulations start only from active nodes: those whose edges have changed. When none is left, the
paper restarts from a random tour. Here the search makes a jump (a kick) instead: a few random
exchanges in one place, followed by simulations. The Metropolis rule keeps or undoes the result.
"""

cimport cython
from libc.math cimport log, sqrt
from libc.stdint cimport int64_t

from .acceptance cimport accepts
from .random_moves cimport (
    JOURNAL_SIZE,
    WORK_A_FLIP,
    WORK_A_POLL,
    Exchange,
    draw_exchange,
    has_room,
    improve,
    make,
    within,
)
from ..core.graph cimport FIXED, NONE, cost_t
from ..local_search.base cimport Flip, LocalSearch, next_active, undo, activate, activate_since
from ..core.neighbours cimport Neighbour
from ..core.rng cimport random_below, random_unit
from ..core.stop cimport StopRule
from ..core.tour cimport FORWARD

cdef enum:
    MOST_CANDIDATES = 32  # Only this many candidates of a node can be drawn.
    SIMULATIONS = 12  # From each active node. More find deeper moves, and leave fewer jumps.
    JUMP_EXCHANGES = 20  # More escape deeper minima, but take longer to repair.
    JUMP_TRIALS = 200  # A jump ends after this many draws, even with fewer exchanges.

cdef double DECAY = 0.7  # The prior falls by this factor from one rank to the next.
cdef double UNSCORED = 0.1  # Multiplies the prior of an edge that the heat map leaves out.


# The statistics of a candidate edge at one of its ends: an arm of that node's bandit.
cdef struct Arm:
    float W
    float Q
    float exploration  # 1 / sqrt(Q + 1)


# A step that may be drawn: an edge to add, up to `node`, and the edge to remove there.
cdef struct Option:
    double total  # The sum of Z G^4 over this option and all before it.
    cost_t gain
    int node, direction, arm


@cython.final
cdef class KoptSearch(LocalSearch):
    """`top_scored` holds each node's best edges by a heat map, best first; or is None."""

    cdef int width
    cdef Arm* arms  # `width` for each node, in the order of its candidates.
    cdef float* totals  # The sum of W, for each node.
    cdef int depth
    cdef double alpha, beta
    cdef float bonus  # alpha sqrt(ln(M + 1)), as of the last check of the stop rule.
    cdef readonly int64_t simulations
    cdef readonly int64_t jumps

    def __init__(
        self,
        neighbours,
        cycle,
        const int[:, ::1] top_scored,
        int depth,
        double alpha,
        double beta,
        seed,
    ):
        LocalSearch.__init__(self, neighbours, cycle, seed, JOURNAL_SIZE, WORK_A_FLIP, WORK_A_POLL)
        self.width = min(self.neighbours.width, MOST_CANDIDATES)
        self.depth = depth
        self.alpha = alpha
        self.beta = beta
        self.arms = <Arm*>self.arena.take(self.graph.n, self.width * sizeof(Arm))
        self.totals = <float*>self.arena.take(self.graph.n, sizeof(float))
        cdef int a, count = 0 if top_scored is None else top_scored.shape[1]
        with nogil:
            for a in range(self.graph.n):
                set_prior(self, a, &top_scored[a, 0] if count else NULL, count)
                activate(self, a)

    def run(self, int64_t simulations, double temperature, StopRule stop):
        """Goes on for about that many simulations. Above temperature 0, the tour may grow."""
        cdef int64_t limit = self.simulations + simulations
        cdef int64_t poll = 0
        with nogil:
            while self.simulations < limit:
                if self.work >= poll:
                    poll = self.work + WORK_A_POLL
                    self.bonus = self.alpha * sqrt(log(self.simulations + 2))
                    if stop.reached():
                        break
                episode(self, temperature)

    def weights(self):
        """W for each node's candidates."""
        return [
            [self.arms[<Py_ssize_t>a * self.width + k].W for k in range(self.width)]
            for a in range(self.graph.n)
        ]


cdef void set_prior(KoptSearch search, int a, const int* top_scored, int count) noexcept nogil:
    """Weights depend only on an edge's rank, by score or else by cost, so no scale matters."""
    cdef const Neighbour* row = search.neighbours.of(a)
    cdef Arm* arms = &search.arms[<Py_ssize_t>a * search.width]
    cdef double by_cost = UNSCORED if count else 1
    cdef int k, rank
    for k in range(search.width):
        if row[k].node == NONE:
            break
        arms[k] = Arm(by_cost, 0, 1)
        for rank in range(count):
            if top_scored[rank] == row[k].node:
                arms[k].W = DECAY ** rank
        search.totals[a] += arms[k].W
        by_cost *= DECAY


cdef void episode(KoptSearch search, double temperature) noexcept nogil:
    """Simulates from an active node. If there is none, jumps and repairs the tour."""
    cdef cost_t before = search.tour.cost
    if search.active:
        improve_next(search)
    else:
        jump(search)
        while search.active and has_room(search):
            improve_next(search)
    if not accepts(&search.rng, search.tour.cost - before, temperature):
        undo(search, 0)
    elif search.tour.cost < before:
        reward(search)
    search.flips = 0


cdef void jump(KoptSearch search) noexcept nogil:
    cdef int _, made = 0, t1 = random_below(&search.rng, search.tour.n)
    cdef Exchange move
    search.jumps += 1
    search.simulations += 1
    for _ in range(JUMP_TRIALS):
        if not draw_exchange(search, t1, &move):
            t1 = search.tour.step(t1, random_below(&search.rng, 2))
            continue
        make(search, &move)
        t1 = move.t3
        made += 1
        if made == JUMP_EXCHANGES:
            break
    activate_since(search, 0)


cdef void reward(KoptSearch search) noexcept nogil:
    """Raises the weights of the edges that the journal's flips added and that have stayed."""
    cdef Flip made
    cdef int i
    for i in range(search.flips):
        made = search.journal[i]
        raise_weight(search, made.t2, made.t3)
        raise_weight(search, made.t3, made.t2)
        raise_weight(search, made.t1, made.t4)
        raise_weight(search, made.t4, made.t1)


cdef inline void raise_weight(KoptSearch search, int a, int b) noexcept nogil:
    cdef const Neighbour* row = search.neighbours.of(a)
    cdef int k
    for k in range(search.width if search.tour.adjacent(a, b) else 0):
        if row[k].node == NONE:
            return
        if row[k].node == b:
            search.arms[<Py_ssize_t>a * search.width + k].W += search.beta
            search.totals[a] += search.beta


cdef void improve_next(KoptSearch search) noexcept nogil:
    cdef int k, t1 = next_active(search), mark = search.flips
    for k in range(SIMULATIONS):
        if simulate(search, t1, search.tour.visits[t1].link[k & 1]):
            activate_since(search, mark)
            return
        undo(search, mark)


cdef bint simulate(KoptSearch search, int t1, int t2) noexcept nogil:
    """Draws one move. True if it has shortened the tour; else its flips are left to be undone."""
    cdef Exchange move
    cdef cost_t start = search.tour.cost
    cdef cost_t closed, gain = search.tour.cost_from(t1, search.tour.step(t1, FORWARD) == t2)
    cdef int _, taboo = NONE
    search.simulations += 1
    move.t1 = t1
    move.t2 = t2
    for _ in range(search.depth):
        move.direction = search.tour.step(t1, FORWARD) == move.t2
        gain = extend(search, &move, gain, taboo)
        if gain <= 0:
            return False
        t2, taboo = (move.t6, move.t5) if move.subtour else (move.t4, move.t3)
        closed = gain - search.graph.cost(t2, t1)
        if closed > 0:
            improve(search, &move, start - closed)
            return True
        if search.neighbours.of(t2).cost >= gain:
            return False
        make(search, &move)
        move.t2 = t2
    return False


cdef cost_t extend(KoptSearch search, Exchange* move, cost_t gain, int taboo) noexcept nogil:
    """Draws the rest of an exchange from t1 and t2, and returns the gain before closing; else 0."""
    cdef Option step = draw(search, move, False, gain, taboo)
    if step.gain <= 0:
        return 0
    move.t3 = step.node
    move.t4 = search.tour.step(step.node, step.direction)
    move.t5 = NONE
    move.subtour = step.direction == move.direction
    if move.subtour:
        step = draw(search, move, True, step.gain, move.t3)
        move.t5 = step.node
        move.t6 = search.tour.step(step.node, step.direction)
    return step.gain


cdef inline Option draw(
    KoptSearch search, const Exchange* move, bint in_subtour, cost_t gain, int taboo
) noexcept nogil:
    """Draws a step from t2, or from t4 into the subtour. Its gain is 0 if there is none.

    The step never goes to `taboo`, which would add the edge that has just been removed.
    """
    cdef int a = move.t4 if in_subtour else move.t2
    cdef const Neighbour* row = search.neighbours.of(a)
    cdef Arm* arms = &search.arms[<Py_ssize_t>a * search.width]
    cdef Option[2 * MOST_CANDIDATES] options
    cdef double Z, total = 0, bonus = search.bonus * search.totals[a] / search.width
    cdef cost_t removed, G
    cdef int b, direction, k, count = 0
    for k in range(search.width):
        b = row[k].node
        if row[k].cost >= gain:
            break
        if b == taboo or search.tour.adjacent(a, b):
            continue
        if in_subtour and not within(search.tour, move, b):
            continue
        Z = arms[k].W + bonus * arms[k].exploration
        for direction in range(2):
            removed = search.tour.cost_from(b, direction)
            if removed == FIXED or (b == move.t2 and direction != move.direction):
                continue
            G = gain - row[k].cost + removed
            total += Z * fourth_power(G)
            options[count] = Option(total, G, b, direction, k)
            count += 1
    search.work += 2 + count
    if count == 0:
        return Option(0, 0, a, FORWARD, 0)
    cdef double drawn = random_unit(&search.rng) * total
    cdef const Option* chosen = options
    for k in range(count - 1):
        chosen += options[k].total <= drawn
    arms[chosen.arm].Q += 1
    arms[chosen.arm].exploration = 1 / sqrt(arms[chosen.arm].Q + 1)
    return chosen[0]


cdef inline double fourth_power(double x) noexcept nogil:
    return (x * x) * (x * x)
