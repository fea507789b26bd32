"""Regions are put in random orders, which split the cycle far more often than good ones do."""

import numpy as np
import pytest
from trials import uniform

from tsptools.kernels.core.fragments import Fragments
from tsptools.kernels.core.neighbours import Neighbours, nearby
from tsptools.kernels.core.pieces import Pieces
from tsptools.kernels.core.stop import StopRule
from tsptools.solvers.common.reduction import Reduction

STOP = StopRule()
N = 90


def edges(cycle):
    return set(map(frozenset, zip(cycle.tolist(), np.roll(cycle, 1).tolist(), strict=True)))


def random_cycle(graph, rng):
    fragments = Fragments(graph)
    fragments.add(*rng.integers(graph.n, size=(2, 4 * graph.n), dtype=np.int32))
    return fragments.cycle()


def start(seed):
    rng = np.random.default_rng(seed)
    graph = Reduction(uniform(N, fixed_edges=[(0, 1), (1, 2), (5, 9), (20, 70)]), STOP).graph
    labels = rng.integers(3, size=N) if seed % 2 else np.arange(N) * 3 // N
    regions = [np.flatnonzero(labels == k).astype(np.int32) for k in range(3)]
    cycle = random_cycle(graph, rng)
    return rng, graph, labels, cycle, Pieces(graph, cycle, regions)


@pytest.mark.parametrize("seed", range(20))
def test_any_cycle_of_a_region_fits_back_and_changes_the_cost_alike(seed):
    rng, graph, labels, first, pieces = start(seed)
    crossing = {edge for edge in edges(first) if len(set(labels[list(edge)])) == 2}
    assert set(pieces.borders()) == set().union(*crossing)
    for region in [0, 1, 2, 0]:
        before = graph.cycle_cost(pieces.cycle())
        part, old = pieces.subproblem(region)
        new = random_cycle(part, rng)
        assert pieces.replace(region, part, new)
        assert sorted(pieces.cycle()) == list(range(N))
        assert crossing <= edges(pieces.cycle())
        change = part.cycle_cost(new) - part.cycle_cost(old)
        assert graph.cycle_cost(pieces.cycle()) == before + change


def test_regions_that_change_at_the_same_time_are_joined_or_put_back():
    joined = 0
    for seed in range(60):
        rng, graph, _, first, pieces = start(seed)
        cost = graph.cycle_cost(first)
        for region, (part, old) in enumerate([pieces.subproblem(k) for k in range(3)]):
            new, joins = random_cycle(part, rng), 0
            if not pieces.replace(region, part, new):
                joins = pieces.join_subtours(
                    region, Neighbours(part, nearby(part, 3, STOP), 3, STOP)
                )
                joined += joins is not None
            if joins is None:
                assert pieces.replace(region, part, old)
            else:
                cost += part.cycle_cost(new) - part.cycle_cost(old) + joins
            assert sorted(pieces.cycle()) == list(range(N))
            assert graph.cycle_cost(pieces.cycle()) == cost
    assert joined > 20
