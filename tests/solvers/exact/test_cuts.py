"""The kernels beneath branch and cut, each against a plain computation."""

from itertools import combinations, compress, pairwise

import numpy as np
import pytest

from tsptools.kernels.core.graph import FIXED
from tsptools.kernels.core.held_karp_dp import shortest_cycle
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.exact import cuts as native
from tsptools.kernels.exact.reduced_costs import ReducedCosts
from tsptools.kernels.exact.rounding import Rounding
from tsptools.kernels.exact.subtours import violated_subtours
from tsptools.kernels.exact.support import Support
from tsptools.model.instance import Instance
from tsptools.solvers.bound.edges import distinct, edge_keys, ends
from tsptools.solvers.bound.integer_costs import IntegerCosts
from tsptools.solvers.common.reduction import Reduction
from tsptools.solvers.exact import zero_half
from tsptools.solvers.exact.lp import Model
from tsptools.solvers.exact.separation import CutPool, domino_parity_cuts
from tsptools.solvers.exact.zero_half import zero_half_cuts


def support_of(x):
    a, b = np.array(np.nonzero(np.triu(x)), np.int32)
    return Support(len(x), a, b, x[a, b])


def two_factors(rng, n, count):
    """The mean of some ways to cover n nodes with cycles, which differ only a little."""
    x = np.zeros((n, n))
    for _ in range(count):
        order = np.argsort(np.arange(n) + rng.normal(0, 1.2, n))
        splits = np.cumsum(rng.integers(3, 7, n))
        for cycle in np.split(order, splits[splits <= n - 3][: rng.integers(0, 4)]):
            x[cycle, np.roll(cycle, 1)] += 1 / count
    return x + x.T


def prism(length):
    """Two triangles of half edges, joined by three paths: the classic violated blossom."""
    x = np.zeros((3 * length, 3 * length))
    paths = np.arange(3 * length).reshape(3, length)
    for path in paths:
        x[path[:-1], path[1:]] = 1
    for triangle in (paths[:, 0], paths[:, -1]):
        x[triangle, np.roll(triangle, 1)] = 0.5
    return x + x.T


def some_cuts(n, seeds):
    """Of every kind. Zero-half cuts are also derived from earlier ones that x satisfies."""
    cuts, stop = [], StopRule()
    a, b = np.array(np.triu_indices(n, 1), np.int32)
    for seed in seeds:
        rng = np.random.default_rng(seed)
        x = two_factors(rng, n, 2 + seed % 3)
        support = support_of(x)
        met = tuple(compress(cuts, native.slacks(cuts, support) >= 0))
        model = Model(edge_keys(a, b), met, native.rhs(met), np.full(len(met), np.inf))
        cuts += violated_subtours(support, stop) + domino_parity_cuts(support, CutPool(), rng, stop)
        cuts += zero_half_cuts(n, model, x[a, b], model.edges, rng, stop)
    return list(dict.fromkeys(cuts))


def dense_rows(cuts, n):
    a, b = np.array(np.triu_indices(n, 1), np.int32)
    starts, edges, values = native.rows(cuts, Support(n, a, b, np.ones(len(a))))
    rows = np.zeros((len(cuts), n, n))
    for row, (first, last) in zip(rows, pairwise(starts), strict=True):
        row[a[edges[first:last]], b[edges[first:last]]] = values[first:last]
    return rows + rows.transpose(0, 2, 1)


def test_a_violated_subtour_is_found_whenever_there_is_one():
    n, found = 10, 0
    sets = [nodes for size in range(1, 6) for nodes in combinations(range(n), size)]
    sides = np.array([np.isin(range(n), nodes) for nodes in sets])
    for seed in range(300):
        x = two_factors(np.random.default_rng(seed), n, 1 + seed % 5)
        least = np.einsum("si,ij,sj->s", sides, x, ~sides).min()
        cuts = violated_subtours(support_of(x), StopRule())
        assert bool(cuts) == (least < 1.999), seed
        assert (native.slacks(cuts, support_of(x)) < 0).all()
        found += bool(cuts)
    assert 30 < found < 270


@pytest.mark.parametrize("length", [2, 3, 40])
def test_the_blossom_of_a_prism_is_found(length):
    support = support_of(prism(length))
    assert not violated_subtours(support, StopRule())
    cuts = domino_parity_cuts(support, CutPool(), np.random.default_rng(0), StopRule())
    assert native.slacks(cuts, support).min() == -1


def test_rounding_is_valid_for_any_row_that_cycles_meet():
    n, rng = 8, np.random.default_rng(0)
    a, b = np.array(np.triu_indices(n, 1), np.int32)

    def least(row):
        lengths = np.zeros((n, n))
        lengths[a, b] = lengths[b, a] = row
        cycle = shortest_cycle(lengths, np.zeros(n, np.int32))
        return int(lengths[cycle, np.roll(cycle, 1)].sum())

    tight = 0
    for _ in range(300):
        x = two_factors(rng, n, 2)[a, b]
        weights, row = rng.integers([[1], [-9]], [[4], [9]], (2, len(a)), np.int32)
        row *= 4 - 3 * (rng.random(len(a)) < 0.2)
        rounding = Rounding(Support(n, a, b, x), weights, np.flatnonzero(x == 0.5))
        multipliers = 4 * rng.integers(0, 3, n, np.int32) + (rng.random(n) < 0.1)
        rhs = rounding.cut(row, least(row), multipliers, rng.integers(0, 2, len(a), np.int8))
        assert least(row) >= rhs
        tight += least(row) == rhs
    assert tight > 10


def test_no_cycle_violates_any_cut(monkeypatch):
    """The dynamic program finds the cycle on which a row is least."""
    monkeypatch.setattr(zero_half, "_DENSITY_PENALTY", 0)  # On so few nodes, every row is dense.
    n = 12
    cuts = some_cuts(n, range(300))
    assert sum(len(native.sets_of(cut)) > 1 for cut in cuts) > 100
    assert sum(map(native.is_explicit, cuts)) > 100
    for row, least in zip(dense_rows(cuts, n), native.rhs(cuts), strict=True):
        cycle = shortest_cycle(row, np.zeros(n, np.int32))
        assert row[cycle, np.roll(cycle, 1)].sum() >= least


@pytest.mark.parametrize("subset", [False, True])
def test_pricing_agrees_with_the_rows(subset):
    n, rng = 30, np.random.default_rng(0)
    matrix = np.triu(np.where(rng.random((n, n)) < 0.1, np.inf, rng.integers(0, 99, (n, n))), 2)
    instance = Instance(matrix=matrix + matrix.T, fixed_edges=[(3, 4), (8, 9)])
    int_costs = IntegerCosts(Reduction(instance, StopRule()))
    cuts = some_cuts(n, range(12))
    node_duals = rng.integers(-(2**40), 2**44, n)
    cut_duals = rng.integers(-(2**39), 2**39, len(cuts)) * rng.integers(0, 2, len(cuts))

    keys = distinct(edge_keys(*np.array(np.triu_indices(n, 1), np.int32)))
    keys = keys[int_costs.graph.costs(*ends(keys)) <= int_costs.largest]
    keys = keys[rng.random(len(keys)) < 0.5] if subset else keys
    a, b = ends(keys)
    costs = int_costs.graph.costs(a, b)
    reduced = np.maximum(costs, 0) - node_duals[a] - node_duals[b]
    reduced -= cut_duals @ dense_rows(cuts, n)[:, a, b].astype(np.int64)

    prices = ReducedCosts(int_costs.graph, node_duals, cuts, cut_duals)
    limit = int(np.median(reduced))
    total, below, complete = prices.scan(keys if subset else None, limit, n, StopRule())
    assert total == reduced[(reduced < 0) | (costs == FIXED)].sum()
    assert below.tolist() == keys[(reduced < limit) | (costs == FIXED)].tolist()
    assert complete
    assert not prices.scan(keys if subset else None, limit, 2, StopRule())[2]
