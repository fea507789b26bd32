"""The paper's method, its baseline, and the later use of its network."""

import numpy as np
import pytest

from tsptools.model.errors import DataError
from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.model.routes import Balance, lengths_of, routes_fault
from tsptools.solvers.base import Settings, apply
from tsptools.solvers.mtsp.clusters import Assign, KMeans
from tsptools.solvers.mtsp.moead import Moead
from tsptools.solvers.mtsp.moead_de import Archive, Evolution
from tsptools.solvers.mtsp.network import Network, scaled

CITIES = Instance(np.random.default_rng(0).random((60, 2)))


def solved(solver, instance=CITIES, depot=0, **settings):
    result = apply(solver, Record(instance, depot=depot), Settings(**settings))
    assert routes_fault(instance, result.routes, depot) is None
    return result


@pytest.fixture(scope="module", params=[0, None])
def evolved(request):
    return solved(Moead(3, evaluations=800), depot=request.param)


def test_the_front_holds_real_routes_of_which_none_dominates_another(evolved):
    for member in evolved.front:
        routes = tuple(np.array(route, np.int32) - 1 for route in member["routes"])
        assert routes_fault(CITIES, routes, evolved.depot) is None
        assert list(lengths_of(CITIES, routes)) == member["route_lengths"]
        assert Balance.of(member["route_lengths"])[2:] == (member["f1"], member["f2"])
    f1, f2 = (np.diff([member[key] for member in evolved.front]) for key in ("f1", "f2"))
    assert len(f1) and (f1 > 0).all() and (f2 < 0).all()
    assert max(evolved.route_lengths) == min(max(m["route_lengths"]) for m in evolved.front)
    assert 0.4 < evolved.steps[0]["hypervolume"] < 0.75


def test_the_saved_network_assigns_old_cities_as_before_and_new_ones_too(evolved):
    more = Instance(np.vstack([CITIES.coords, [(0.5, 0.5), (7, -3)]]))
    later = solved(Assign(evolved.steps[0]["network"]), more, evolved.depot)
    for old, new in zip(evolved.routes, later.routes, strict=True):
        assert set(old) == set(new) - {60, 61}


def test_the_date_line_does_not_split_the_cities():
    here, across = (
        Instance(
            np.column_stack([CITIES.coords[:, 0], (CITIES.coords[:, 1] + east) % 360 - 180]),
            metric="haversine",
        )
        for east in (10, -0.5)
    )
    expected, evolved = (solved(Moead(3, evaluations=20), each) for each in (here, across))
    assert evolved.route_lengths == pytest.approx(expected.route_lengths)
    later = solved(Assign(evolved.steps[0]["network"]), across)
    assert [*map(set, later.routes)] == [*map(set, evolved.routes)]


def test_a_network_with_longitudes_on_both_sides_of_zero_takes_them_as_they_are():
    network = {"low": [0, -179], "high": [1, 180], "hidden": [[0, 4, -2]]}
    network["output"] = [[-2, 1], [2, -1]]  # The first salesman has the west.
    instance = Instance([(0, 0), (0, -179.5), (0, 179.5)], metric="haversine")
    assert [route.tolist() for route in solved(Assign(network), instance).routes] == [
        [0, 1],
        [0, 2],
    ]


def test_the_ends_of_the_front_can_be_picked_and_runs_repeat():
    first, last = (solved(Moead(3, evaluations=300, pick=pick)) for pick in ("f1", "f2"))
    assert first.front == last.front
    assert list(first.route_lengths) == first.front[0]["route_lengths"]
    assert list(last.route_lengths) == last.front[-1]["route_lengths"]


def test_every_network_of_the_front_keeps_the_papers_shape_and_bounds(evolved):
    for member in evolved.front:
        hidden, output = (np.array(member["network"][layer]) for layer in ("hidden", "output"))
        assert (hidden.shape, output.shape) == ((4, 3), (3, 5))
        assert max(abs(hidden).max(), abs(output).max()) <= 4


@pytest.mark.parametrize("depot", [0, None])
@pytest.mark.parametrize("shape", ["square", "cube", "road"])
@pytest.mark.parametrize("seed", range(2))
def test_the_very_first_network_shares_the_cities_out(shape, depot, seed):
    points = np.random.default_rng(seed).random((2000, 3 if shape == "cube" else 2))
    points[0] = -0.1
    if shape == "road":
        points[:, 1] = points[:, 0]
    result = solved(Moead(4), Instance(points), depot, seed=seed, time_limit=0)
    assert result.steps[0]["evaluations"] == 1
    assert min(map(len, result.routes)) > 250


@pytest.mark.parametrize("dimensions", [2, 3])
def test_the_published_start_draws_every_weight_uniformly(dimensions):
    instance = Instance(np.random.default_rng(0).random((30, dimensions)))
    network = solved(Moead(3, 1, initial="random"), instance, seed=5).steps[0]["network"]
    drawn = np.random.default_rng(5).uniform(-4, 4, 4 * (dimensions + 1) + 3 * 5)
    assert np.append(network["hidden"], network["output"]).tolist() == drawn.tolist()


def test_evolution_from_the_published_start_puts_every_salesman_to_work():
    assert min(solved(Moead(2, 400, initial="random")).route_lengths) > 0


def test_a_depot_too_far_off_to_scale_is_still_reached():
    instance = Instance(np.vstack([(1e100, 0), CITIES.coords * 1e-250]))
    assert max(solved(Moead(3, evaluations=5), instance).route_lengths) == 2e100


def test_evolution_finds_a_known_front():
    def evaluate(vectors):  # The front is f1 + f2 = 1, where all genes but the first are 0.
        return [(abs(v[0]) + v[1:] @ v[1:], 1 - abs(v[0]) + v[1:] @ v[1:]) for v in vectors]

    evolution = Evolution(lambda random: iter(random.uniform(-1, 1, (100, 5))), 1, evaluate, seed=0)
    while evolution.evaluations < 2500:
        evolution.advance(7)
    assert 0.48 < evolution.archive.hypervolume((1, 1)) < 0.5


def test_a_gene_that_leaves_the_bounds_is_redrawn_and_not_clipped():
    genes = []

    def evaluate(vectors):  # The larger the better, so that children overshoot.
        genes.extend(vectors)
        return [(-v[0], -v[1]) for v in vectors]

    evolution = Evolution(lambda random: iter(random.uniform(-1, 1, (100, 2))), 1, evaluate, seed=0)
    while evolution.evaluations < 400:
        evolution.advance(10)
    assert 0.99 < np.abs(genes).max() < 1


def test_the_archive_keeps_only_what_nothing_dominates():
    archive = Archive()
    for name, point in zip("abcde", [(2, 2), (1, 3), (2, 2), (2, 1), (5, 0)], strict=True):
        archive.offer(point, name)
    assert [name for _, name in archive.members()] == ["b", "d", "e"]
    assert archive.hypervolume((4, 4)) == 7 / 16


def test_the_network_is_the_papers():
    weights = np.zeros(3 * 4 + 5 * 2)
    weights[[0, 2]] = 4, -2  # The first neuron is on in the right half.
    weights[[12, 21]] = 2, 1  # The first salesman follows it; the second has only a bias.
    network = Network.of_weights(np.array([10, 0]), np.array([20, 1]), weights)
    inputs = scaled(np.array([(14, 0), (16, 1)]), network.low, network.high)
    assert network.salesmen(inputs).tolist() == [1, 0]
    with pytest.raises(DataError, match="matching sizes"):
        Network.of_fields(network.fields() | {"low": [0]})


def test_kmeans_finds_plain_clusters():
    centres = np.repeat([(0, 0), (9, 0), (0, 9)], 20, axis=0)
    result = solved(KMeans(3), Instance(CITIES.coords + centres), depot=None)
    groups = sorted(sorted(route.tolist()) for route in result.routes)
    assert groups == np.arange(60).reshape(3, 20).tolist()


@pytest.mark.parametrize("solver", [KMeans(3), Moead(3, evaluations=120)])
@pytest.mark.parametrize("settings", [{}, {"time_limit": 0}, {"threads": 2}])
def test_equal_points_and_no_time_still_give_routes(solver, settings):
    assert solved(solver, Instance(np.ones((30, 2))), **settings).length == 0


@pytest.mark.parametrize("solver", [KMeans(2), Moead(2)])
def test_a_bare_matrix_is_refused(solver):
    with pytest.raises(DataError, match="use search"):
        solved(solver, Instance(matrix=np.ones((4, 4))))
