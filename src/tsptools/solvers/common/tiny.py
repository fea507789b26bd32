"""Optimal tours of a few cities under any constraints, by the Held-Karp dynamic program."""

import numpy as np

from tsptools.kernels.core.held_karp_dp import shortest_cycle
from tsptools.model.instance import Instance
from tsptools.model.solution import Solution
from tsptools.model.tours import oriented
from tsptools.solvers.common import feasibility

INSTANT = 12  # Up to this many cities, a proof takes no longer than a search would.
FEASIBLE = 18  # Up to this many, it takes under a tenth of a second.


def solve_tiny(instance: Instance) -> Solution:
    """The best tour, in O(2^n n^2); NoTourError if there is none."""
    fixed = feasibility.fixed_edges(instance)
    cities = np.arange(instance.n)
    first = int(instance.open)  # A path is a cycle through one more node, which comes first.
    lengths = np.zeros((instance.n + first,) * 2)
    lengths[first:, first:] = instance.distances(cities[:, None], cities)
    for edges, end in ((lengths[0, 1:], instance.start), (lengths[1:, 0], instance.end)):
        if instance.open and end is not None:
            edges[cities != end] = np.inf

    partners = np.zeros(len(lengths), np.int32)
    for a, b in fixed + first:
        partners[a] |= 1 << b
        partners[b] |= 1 << a
        if not instance.symmetric:
            lengths[a, np.arange(len(lengths)) != b] = np.inf

    cycle = shortest_cycle(lengths, partners)
    if cycle is None:
        raise feasibility.impossible("every order of the cities breaks a constraint")
    tour = oriented(instance, cycle[first:] - first)
    length = instance.length(tour)
    return Solution(tour, length, "converged", optimal=True, lower_bound=length)
