"""What the local searches share: a tour, a journal of its flips, and a queue of nodes to try.

Every change is made of flips and goes into the journal, so that undoing a move or a kick costs what
making it did. The nodes whose edges have changed then wait in the queue. Which move is good is for
each search to say. The operations are in the .pxd, from where they are inlined.
"""


cdef class LocalSearch:
    """Needs at least five nodes. At first none is waiting.

    Nothing checks the journal's end: a search must empty it before it exceeds `journal_size`.
    """

    def __init__(self, Neighbours neighbours, cycle, seed, int journal_size, int work_a_flip):
        self.graph = neighbours.graph
        self.neighbours = neighbours
        self.tour = Tour(self.graph, cycle)
        self.work_a_flip = work_a_flip
        self.rng = Rng(seed)
        self.arena = Arena()
        self.journal = <Flip*>self.arena.take(journal_size, sizeof(Flip))
        self.queue = self.arena.ints(self.graph.n)
        self.queued = <unsigned char*>self.arena.take(self.graph.n, 1)
