"""The base of the local searches: a tour, an undo log of its flips, and a queue of active nodes.

Every change is made of flips, which are logged in the journal, so undoing a move or a kick costs as
much as making it. The nodes whose edges have changed become active: the queue does the job of
don't-look bits. A subclass says in `improve_at` which move to make. The other operations are in the
.pxd, so that they are inlined.
"""

from libc.math cimport INFINITY


cdef class LocalSearch:
    """Needs at least five nodes. At first no node is active.

    The journal is not checked for overflow: a search must empty it before `journal_size` flips.
    """

    def __init__(
        self, Neighbours neighbours, cycle, seed, int journal_size, int work_a_flip, int work_a_poll
    ):
        self.graph = neighbours.graph
        self.neighbours = neighbours
        self.tour = Tour(self.graph, cycle)
        self.work_a_flip = work_a_flip
        self.work_a_poll = work_a_poll
        self.rng = Rng(seed)
        self.arena = Arena()
        self.journal = <Flip*>self.arena.take(journal_size, sizeof(Flip))
        self.queue = self.arena.ints(self.graph.n)
        self.queued = <unsigned char*>self.arena.take(self.graph.n, 1)

    def descend(self, StopRule stop, double most_work=INFINITY):
        """Makes improving moves until no node is active, or the work has reached that much."""
        self.next_poll = 0
        with nogil:
            while self.active and self.work < most_work and not must_stop(self, stop):
                self.improve_at(next_active(self))
                self.flips = 0

    cdef void improve_at(self, int t1) noexcept nogil:
        """Makes an improving move that removes an edge of t1, and activates the nodes in it."""

    cdef void repair(self, cost_t before, int most_flips) noexcept nogil:
        """Descends after a kick. Undoes the kick and the descent if the cost is above `before`."""
        while self.active and self.flips < most_flips:
            self.improve_at(next_active(self))
        if self.tour.cost > before:
            undo(self, 0)
        self.flips = 0
