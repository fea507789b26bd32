"""Lower bounds: the Held-Karp 1-tree bound and the assignment problem."""
