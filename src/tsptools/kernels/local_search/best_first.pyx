"""Lin-Kernighan moves of any depth, found by a best-first search.

Without geometry, a move seldom comes back to where it began, so it must try hundreds of ends before
one closes cheaply. This search grows a tree of alternating paths from (t1, t2), always at the end
with the most gain, as Dijkstra's search would. It does not change the tour until it has a move.

At each step the tour has become one path, from the step's end to t1, and a few subtours. Imagine
them in an array: the subtours first, then the path. A step only says how it rearranges that array,
so a node's place is found by applying the steps from the root on. Subtours let a move swap paths
without reversing them, which is all that an asymmetric problem allows.
"""

cimport cython
from libc.stdint cimport int64_t

from ..core.graph cimport FIXED, NONE, cost_t
from ..core.neighbours cimport Neighbour
from ..core.tour cimport FORWARD, Visit
from .base cimport LocalSearch, activate, flip

cdef enum:
    MOST_STEPS = 100  # In one move.
    MOST_SUBTOURS = 2
    WORK_A_BRANCH = 25
    WORK_A_STEP = 60
    WORK_A_LEVEL = 4
    WORK_A_FLIP = 150
    WORK_A_POLL = 100000


# A step that may yet be taken: from the end of its parent, add an edge to t3 and remove (t3, t4).
cdef struct Branch:
    cost_t gain  # Removed minus added, without the closing edge.
    int parent, t3, t4


cdef struct Step:
    int parent, t3, t4, depth
    # The places from `low` up to `cut` and from there up to `high` move to sign * place + shift.
    # Those from `high` up to `top` move down by high - low.
    int low, cut, high, top
    int sign
    int shifts[2]
    int subtours
    int starts[MOST_SUBTOURS + 1]  # The first place of each subtour, and then of the path.


# The last tree in which a node had each of these roles.
cdef struct Marks:
    int64_t reached[MOST_SUBTOURS + 1]  # As an end, by the number of subtours.
    int64_t near_t1


@cython.final
cdef class BestFirst(LocalSearch):
    """Improves a cycle of at least five nodes. At first every node is active."""

    cdef int breadth  # The most steps in a tree.
    cdef cost_t least  # A move starts only at an edge that costs this much.
    cdef int64_t trees  # Grown so far. It is the mark of the tree under way.
    cdef int t1, ahead, origin  # The direction from t1 to t2, and the position of t2.
    cdef cost_t farthest  # The cost of t1's last candidate.
    cdef Step* steps  # The root is the removal of (t1, t2).
    cdef int step_count
    cdef Branch* heap
    cdef int branches
    cdef Marks* marks  # By node.

    def __init__(self, neighbours, cycle, int breadth, cost_t least=0):
        LocalSearch.__init__(self, neighbours, cycle, 0, 2 * MOST_STEPS, WORK_A_FLIP, WORK_A_POLL)
        self.breadth = breadth = min(breadth, (MOST_SUBTOURS + 1) * self.graph.n)
        self.least = least
        self.steps = <Step*>self.arena.take(breadth + 1, sizeof(Step))
        self.heap = <Branch*>self.arena.take(breadth + 1, 2 * neighbours.width * sizeof(Branch))
        self.marks = <Marks*>self.arena.take(self.graph.n, sizeof(Marks))
        cdef int a
        for a in range(self.graph.n):
            activate(self, a)

    cdef void improve_at(self, int t1) noexcept nogil:
        cdef Visit edges = self.tour.visits[t1]
        cdef int k
        for k in range(2):
            if edges.cost[k] >= self.least and move(self, t1, edges.link[k], edges.cost[k]):
                return


cdef bint move(BestFirst search, int t1, int t2, cost_t gain) noexcept nogil:
    """Shortens the tour by a move that starts by removing (t1, t2), or leaves it as it is."""
    cdef Branch branch
    cdef int64_t* reached
    plant(search, t1, t2)
    if expand(search, gain):
        return True
    while search.branches and search.step_count < search.breadth:
        branch = pop(search)
        if not take(search, &branch):
            continue
        reached = &search.marks[branch.t4].reached[search.steps[search.step_count].subtours]
        if reached[0] != search.trees:
            reached[0] = search.trees
            search.step_count += 1
            if expand(search, branch.gain):
                return True
    return False


cdef inline void plant(BestFirst search, int t1, int t2) noexcept nogil:
    cdef const Neighbour* near = search.neighbours.of(t1)
    search.trees += 1
    search.work += WORK_A_STEP
    search.t1 = t1
    search.ahead = heading(search, t1, t2)
    search.origin = search.tour.position(t2)
    search.steps[0].t3, search.steps[0].t4 = t1, t2
    search.step_count, search.branches, search.farthest = 1, 0, 0
    while near.node != NONE:
        search.marks[near.node].near_t1 = search.trees
        search.farthest = near.cost
        near += 1


cdef inline bint expand(BestFirst search, cost_t gain) noexcept nogil:
    """Adds the branches of the newest step. If one closes with a gain, makes that move instead."""
    cdef const Step* step = &search.steps[search.step_count - 1]
    cdef const Neighbour* third = search.neighbours.of(step.t4)
    cdef const Visit* visit
    cdef Branch branch
    cdef int k
    while third.cost < gain and step.depth < MOST_STEPS:
        visit = &search.tour.visits[third.node]
        for k in range(0 if search.tour.adjacent(step.t4, third.node) else 2):
            if visit.cost[k] == FIXED or visit.link[k] == search.t1:
                continue
            branch = Branch(
                gain - third.cost + visit.cost[k], search.step_count - 1, third.node, visit.link[k]
            )
            search.work += WORK_A_BRANCH
            if step.subtours <= 1 and closes(search, &branch):
                make(search, branch.gain)
                return True
            if branch.gain > search.neighbours.of(branch.t4).cost:
                push(search, branch)
        third += 1
    return False


cdef inline bint closes(BestFirst search, const Branch* branch) noexcept nogil:
    """Whether the edge from its end to t1 gives a shorter tour. The cheap tests come first."""
    if branch.gain <= search.farthest and search.marks[branch.t4].near_t1 != search.trees:
        return False
    if branch.gain <= search.graph.cost(search.t1, branch.t4) or not take(search, branch):
        return False
    return search.steps[search.step_count].subtours == 0


cdef bint take(BestFirst search, const Branch* branch) noexcept nogil:
    """Writes a branch as the next step, without counting it. False if it cannot be taken."""
    cdef const Step* parent = &search.steps[branch.parent]
    cdef Step* step = &search.steps[search.step_count]
    cdef const Step* chain[MOST_STEPS + 1]
    cdef const Step* earlier = parent
    cdef int i, j
    search.work += WORK_A_STEP + WORK_A_LEVEL * parent.depth
    for i in range(parent.depth, -1, -1):
        if earlier.t3 == branch.t3 or earlier.t4 == branch.t3:
            return False
        chain[i] = earlier
        earlier = &search.steps[earlier.parent]
    cdef int p = first_place(search, branch.t3), q = first_place(search, branch.t4)
    for i in range(1, parent.depth + 1):
        p, q = moved(chain[i], p), moved(chain[i], q)

    step[0] = parent[0]
    step.parent, step.t3, step.t4 = branch.parent, branch.t3, branch.t4
    step.depth += 1
    cdef int path = parent.starts[parent.subtours]
    if p > path:
        step.low = path
        step.cut = step.high = step.top = p if q < p else path
        step.sign = -1
        step.shifts[0] = path + q
        if q > p:  # The path up to t3 closes to a subtour.
            if step.subtours == MOST_SUBTOURS:
                return False
            step.subtours += 1
            step.starts[step.subtours] = q
        return True

    j = 0  # t3 is in subtour j, which is opened and put before the path.
    while parent.starts[j + 1] <= p:
        j += 1
    step.low, step.high = parent.starts[j], parent.starts[j + 1]
    step.cut, step.top = max(p, q), path
    cdef int size = step.high - step.low
    step.sign = q - p
    step.shifts[q < p] = path - 1 - step.sign * p
    step.shifts[q > p] = path - size - step.sign * q
    step.subtours -= 1
    for i in range(j, parent.subtours):
        step.starts[i] = parent.starts[i + 1] - size
    return True


cdef inline int first_place(BestFirst search, int a) noexcept nogil:
    """How far along the tour a is from t2, going away from t1."""
    cdef int place = search.tour.position(a) - search.origin
    place = place if search.ahead else -place
    return place + search.graph.n if place < 0 else place


cdef inline int moved(const Step* step, int place) noexcept nogil:
    cdef int within = step.sign * place + step.shifts[place >= step.cut]
    cdef int result = within if place < step.high else place - (step.high - step.low)
    return result if <unsigned>(place - step.low) < <unsigned>(step.top - step.low) else place


cdef void make(BestFirst search, cost_t gain) noexcept nogil:
    """Makes the move that `take` has just ended. Each path takes at most two flips to its place."""
    cdef int s = search.step_count, depth = search.steps[s].depth
    cdef cost_t unclosed = search.tour.cost - gain
    cdef const Step* chain[MOST_STEPS + 1]
    cdef int[2 * MOST_STEPS + 2] nodes, places
    cdef int i, k, a, place
    for i in range(depth, -1, -1):
        chain[i] = &search.steps[s]
        s = chain[i].parent
    for i in range(2 * depth + 2):
        a = chain[i // 2].t4 if i & 1 else chain[i // 2].t3
        activate(search, a)
        place = first_place(search, a)
        for k in range(1, depth + 1):
            place = moved(chain[k], place)
        k = i
        while k > 0 and places[k - 1] > place:
            nodes[k], places[k] = nodes[k - 1], places[k - 1]
            k -= 1
        nodes[k], places[k] = a, place

    # The last path stays. `a` ends the paths that are in place, and `after` follows it.
    cdef int first, last, direction, after = chain[0].t4
    a = search.t1
    for i in range(0, 2 * depth, 2):
        first, last = nodes[i], nodes[i + 1]
        direction = heading(search, a, after)
        if first != after:
            if first != last and search.tour.between(a, first, last) == direction:
                flip(search, a, after, search.tour.step(last, direction), last)
                after = last
                direction = heading(search, a, after)
            flip(search, a, after, search.tour.step(first, direction), first)
        after = search.tour.step(last, heading(search, a, first))
        a = last
    assert search.tour.cost == unclosed + search.graph.cost(search.t1, chain[depth].t4)


cdef inline int heading(BestFirst search, int a, int b) noexcept nogil:
    return search.tour.step(a, FORWARD) == b


cdef inline void push(BestFirst search, Branch branch) noexcept nogil:
    cdef int i = search.branches
    search.branches += 1
    while i > 0 and search.heap[(i - 1) // 2].gain < branch.gain:
        search.heap[i] = search.heap[(i - 1) // 2]
        i = (i - 1) // 2
    search.heap[i] = branch


cdef inline Branch pop(BestFirst search) noexcept nogil:
    cdef Branch* heap = search.heap
    cdef Branch top = heap[0]
    search.branches -= 1
    cdef int i = 0, child = 1
    while child < search.branches:
        child += heap[child + 1].gain > heap[child].gain
        if heap[child].gain <= heap[search.branches].gain:
            break
        heap[i] = heap[child]
        i, child = child, 2 * child + 1
    heap[i] = heap[search.branches]
    return top
