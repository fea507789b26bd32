"""The network's energy, the paper's stability condition and its two experiments."""

import math
from itertools import permutations, product

import numpy as np
import pytest
from trials import grid, solved, uniform

from tsptools.formats.reader import read
from tsptools.kernels.core.fixed_paths import seeds
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.papers.hopfield import Network
from tsptools.kernels.papers.hopfield_blocks import BlockNetwork
from tsptools.model.errors import DataError, NoTourError
from tsptools.model.instance import Instance
from tsptools.solvers.hopfield.auto import AutoHopfield
from tsptools.solvers.hopfield.published import Boltzmann, Hopfield
from tsptools.solvers.hopfield.weights import Weights

SQUARE = Instance([(0, 0), (1, 0), (1, 1), (0, 1)])
CROSSED = 2 + 2 * math.sqrt(2)


def energy(costs, penalty, state):
    """The paper's equations 2 to 4, with each direction of an edge at its own cost."""
    state = state.astype(np.int64)
    e1 = 2 * np.einsum("ij,ik,kj->", state, costs, np.roll(state, -1, axis=1))
    return e1 + penalty * sum(((state.sum(axis) - 1) ** 2).sum() for axis in (0, 1))


def network_in(order, costs, penalty):
    network = Network(costs, penalty, 0)
    for column, city in enumerate(order):
        network.toggle(city, column)
    return network


def is_stable(network):
    before = network.state()
    network.settle(StopRule())
    return np.array_equal(before, network.state())


def random_costs(n, seed, symmetric):
    costs = np.random.default_rng(seed).integers(1, 30, (n, n))
    np.fill_diagonal(costs, 0)
    return costs + costs.T if symmetric else costs


@pytest.mark.parametrize("n", [4, 5, 6])
@pytest.mark.parametrize("symmetric", [True, False])
def test_every_tour_is_stable_from_its_longest_two_edges_up(n, symmetric):
    costs = random_costs(n, n, symmetric)
    for order in permutations(range(n)):
        legs = costs[order, np.roll(order, -1)]
        threshold = (legs + np.roll(legs, 1)).max()
        assert is_stable(network_in(order, costs, threshold))
        assert not is_stable(network_in(order, costs, threshold - 1))


@pytest.mark.parametrize("symmetric", [True, False])
def test_hopfields_rule_ends_where_no_switch_lowers_the_papers_energy(symmetric):
    for seed in range(20):
        costs = random_costs(6, seed, symmetric)
        network = Network(costs, 3 * seed + 1, seed)
        network.randomise()
        assert network.settle(StopRule())
        state = network.state()
        for switch in np.eye(36, dtype=np.uint8).reshape(-1, 6, 6):
            assert energy(costs, 3 * seed + 1, state ^ switch) >= energy(costs, 3 * seed + 1, state)


def boltzmann_mean(energies, temperature):
    return np.average(energies, weights=np.exp(-np.array(energies) / temperature))


def test_the_machine_has_the_mean_energy_of_boltzmanns_distribution():
    costs = random_costs(3, 0, symmetric=False)
    states = np.array(list(product([0, 1], repeat=9))).reshape(-1, 3, 3)
    network, seen = Network(costs, 20, 0), []
    for _ in range(4000):
        network.run_boltzmann(100, 25, StopRule())
        seen.append(energy(costs, 20, network.state()))
    expected = boltzmann_mean([energy(costs, 20, state) for state in states], 25)
    assert np.mean(seen) == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("shortfall", [0, 1])
def test_block_updates_also_leave_a_tour_whose_threshold_is_above_lambda(shortfall):
    costs = np.array([[0, 10, 14, 10], [10, 0, 10, 14], [14, 10, 0, 10], [10, 14, 10, 0]])
    order = np.arange(4, dtype=np.int32)
    network = BlockNetwork(costs, (order[:, None] + order[1:]) % 4, order, True, 0)
    network.penalty = 20 + 1 - 2 * shortfall
    network.run(1000, 0, StopRule())
    assert (network.off > 0) == shortfall


@pytest.mark.parametrize("is_open", [False, True])
def test_the_reported_lambda_is_the_least_at_which_the_tour_is_stable(is_open):
    for seed in range(20):
        instance = uniform(8, seed, open=is_open)
        solution = solved(Hopfield(), instance)
        weights = Weights(instance, StopRule())
        least, order = solution.details["stable_lambda"], weights.order(solution.tour)
        assert is_stable(network_in(order, weights.costs, weights.cost(least)))
        assert not is_stable(network_in(order, weights.costs, weights.cost(least * (1 - 1e-9))))


def shares(penalty):
    table = solved(Boltzmann(penalty, observe=5000), SQUARE).details["frequencies"]
    lengths = (4, pytest.approx(CROSSED))
    return [sum(row["share"] for row in table if row["length"] == length) for length in lengths]


def test_on_four_cities_lambda_chooses_the_tours_that_appear():
    assert sum(shares(1.5)) < 0.02
    optimal, crossed = shares(2.2)
    assert optimal > 0.5
    assert crossed < 0.01 * optimal
    assert min(shares(3.5)) > 0.1


def test_on_four_cities_no_tour_is_stable_then_the_optimum_then_both_kinds():
    with pytest.raises(NoTourError, match=r"no stable feasible state; raise --lambda .* 2\.41"):
        solved(Hopfield(1.5, starts=300), SQUARE)
    for penalty, lengths in ((2.2, {4}), (3.5, {4, round(CROSSED, 9)})):
        found = [solved(Hopfield(penalty, 300), SQUARE, seed=seed).length for seed in range(20)]
        assert {round(length, 9) for length in found} == lengths


def test_on_the_grid_a_lower_lambda_gives_a_shorter_tour():
    means = [
        np.mean([solved(Boltzmann(penalty), grid(4, 0.2), seed=seed).length for seed in range(4)])
        for penalty in (0.9, 0.7, 0.45)
    ]
    assert means[0] > means[1] > means[2] == pytest.approx(3.2)


def test_a_machine_that_is_too_hot_says_what_to_change():
    with pytest.raises(NoTourError, match=r"another --temperature than 5$"):
        solved(Boltzmann(0.45, temperature=5, updates=10_000), grid(4, 0.2))


def test_auto_has_rounds_that_end_in_a_stable_tour_and_rounds_that_do_not():
    details = solved(AutoHopfield(updates=1_000_000), uniform(30)).details
    assert 1 < details["rests"] < details["rounds"]


@pytest.mark.parametrize(("file", "optimum"), [("eil76.tsp", 538), ("ftv44.atsp", 1613)])
def test_auto_comes_within_three_percent(tsplib, file, optimum):
    instance = next(read(tsplib / file)).instance
    assert solved(AutoHopfield(updates=3_000_000), instance).length <= 1.03 * optimum


@pytest.mark.parametrize("solver", [AutoHopfield(), Hopfield(), Boltzmann()])
def test_too_many_cities_are_refused_before_any_matrix_is_made(solver):
    with pytest.raises(DataError, match="up to 1,000 cities"):
        solved(solver, uniform(200_000))


def test_a_random_start_draws_each_column_before_its_city_with_any_compiler():
    network = Network(np.zeros((16, 16), np.int64), 1, 5)
    network.randomise()
    draws = (bits >> 60 for bits in seeds(5))
    expected = np.zeros((16, 16), np.uint8)
    for _ in range(16):
        column = next(draws)
        expected[next(draws), column] ^= 1
    assert np.array_equal(network.state(), expected)


def test_the_nearest_cities_come_in_one_order_on_any_processor():
    matrix = np.random.default_rng(0).integers(1, 9, (40, 40))
    near, _ = Weights(Instance(matrix=matrix), StopRule()).nearest(8)
    for city, row in enumerate(matrix):
        following = np.roll(np.arange(40), -city)[1:]
        assert near[city].tolist() == sorted(following, key=row.take)[:8]
