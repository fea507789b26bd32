"""The rollouts, the tree, the annealer and the search over k-opt moves."""

import numpy as np
import pytest
from problems import brute_force
from trials import grid, solved, uniform

from tsptools.formats.reader import read
from tsptools.kernels.core.fragments import Fragments
from tsptools.kernels.core.neighbours import Neighbours, nearby
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.papers.kopt import KoptSearch
from tsptools.kernels.papers.rollout import Rollout
from tsptools.kernels.papers.uct import spanning_tree_cost
from tsptools.model.instance import Instance
from tsptools.model.record import ScoredEdges
from tsptools.solvers.common.reduction import Reduction
from tsptools.solvers.mcts.anneal import Anneal
from tsptools.solvers.mcts.kopt import Kopt
from tsptools.solvers.mcts.uct import Uct


def neighbours_of(instance):
    graph = Reduction(instance, StopRule()).graph
    return Neighbours(graph, nearby(graph, 8, StopRule()), 8, StopRule())


@pytest.mark.parametrize(("n", "power"), [(12, 0), (12, 1), (12, 2.5), (70, 1), (70, 3)])
def test_a_rollout_draws_its_next_city_with_the_right_probability(n, power):
    # Twelve cities are drawn by the wheel, and seventy by rejection sampling.
    neighbours = neighbours_of(uniform(n))
    graph, nodes = neighbours.graph, np.arange(n, dtype=np.int32)
    rollout = Rollout(Fragments(graph), nodes, neighbours, power, 0)
    draws = 6000
    seen = np.bincount([rollout.sample(StopRule())[1] for _ in range(draws)], minlength=n)[1:]
    weights = graph.costs(0 * nodes[1:], nodes[1:]) ** -float(power)
    expected = draws * weights / weights.sum()
    assert (abs(seen - expected) < 4 * np.sqrt(expected) + 2).all()


@pytest.mark.parametrize("is_open", [False, True])
def test_the_spanning_tree_of_a_grid_has_a_unit_edge_for_all_cities_but_one(is_open):
    graph = Reduction(grid(5).replace(metric="EUC_2D", open=is_open), StopRule()).graph
    assert spanning_tree_cost(graph, StopRule()) == 24


@pytest.mark.parametrize(("is_open", "nodes"), [(False, 326), (True, 1957)])
def test_an_exploring_tree_comes_to_hold_every_partial_tour(is_open, nodes):
    instance = uniform(6, open=is_open)
    solution = solved(Uct(rollout="uniform", simulations=5000), instance)
    assert solution.details["tree_nodes"] == nodes
    assert solution.length == pytest.approx(brute_force(instance))


def test_without_exploration_the_tree_follows_its_best_branch():
    assert solved(Uct(cp=0, simulations=5000), uniform(7)).details["tree_nodes"] < 100


def test_a_full_tree_goes_on_rolling_out():
    details = solved(Uct(tree_size=50, simulations=1000), uniform(20)).details
    assert details == {"simulations": 1000, "tree_nodes": 50}


def test_a_higher_power_gives_shorter_paths():
    solvers = [
        Uct(rollout, power, simulations=50)
        for rollout, power in [("uniform", 1), ("roulette", 1), ("roulette", 4)]
    ]
    lengths = [solved(solver, uniform(200, open=True)).length for solver in solvers]
    assert lengths[0] > 1.4 * lengths[1] > 2.8 * lengths[2]


def test_the_annealer_follows_the_papers_schedule_and_beats_the_roulette():
    instance = uniform(100, scale=1000, metric="EUC_2D", open=True)
    annealed = solved(Anneal(), instance)
    assert annealed.details["swaps"] == 688_000
    assert annealed.length < 0.6 * solved(Uct(simulations=2000), instance).length


def test_the_annealer_takes_an_asymmetric_problem():
    instance = Instance(matrix=np.random.default_rng(0).integers(0, 1000, (7, 7)))
    assert solved(Anneal(steps=50), instance).length == brute_force(instance)


@pytest.mark.parametrize(("file", "optimum"), [("kroA200.tsp", 29368), ("ftv70.atsp", 1950)])
def test_kopt_comes_within_half_a_percent(tsplib, file, optimum):
    assert solved(Kopt(), next(read(tsplib / file)).instance).length <= 1.005 * optimum


def test_kopt_rewards_the_edges_of_shorter_tours():
    neighbours = neighbours_of(uniform(200))
    search = KoptSearch(neighbours, np.arange(200, dtype=np.int32), None, 10, 1, 0.1, 0)
    prior = np.array(search.weights())
    search.run(50_000, 0, StopRule())
    rewards = np.array(search.weights()) - prior
    cycle = search.tour.cycle()
    following = np.roll(cycle, -1)[np.argsort(cycle)]
    used = neighbours.table() == following[:, None]
    assert rewards[used].mean() > 2 * rewards[~used].mean() > 0


def test_a_heat_map_of_any_scale_leads_kopt_to_its_tour():
    instance = uniform(300)
    good = solved(Kopt(simulations=400_000), instance)
    pairs = np.column_stack([good.tour, np.roll(good.tour, 1)])
    edges = ScoredEdges(pairs, np.linspace(-5e6, -4e6, 300))
    assert solved(Kopt(simulations=1000), instance, edges=edges).length <= good.length
    assert solved(Kopt(simulations=1000), instance).length > good.length


def test_a_misleading_heat_map_does_not_hide_the_near_cities():
    instance = uniform(100)
    rng = np.random.default_rng(1)
    edges = ScoredEdges(rng.integers(0, 100, (400, 2), np.int32), rng.random(400))
    plain = solved(Kopt(simulations=100_000), instance)
    assert solved(Kopt(simulations=100_000), instance, edges=edges).length < 1.02 * plain.length
