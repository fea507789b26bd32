"""TSPLIB output has the same optimal tour, and its integers fit other solvers."""

import re
from itertools import permutations

import numpy as np
import pytest
import tsplib95
from formats.samples import ASYM, BEST, RECT, read_one, written

from tsptools.model.errors import DataError, DataWarning
from tsptools.model.instance import Instance

INF = np.inf
RANDOM = np.random.default_rng(1).random((6, 6))
RING = [[0, 10, 1, 10], [10, 0, 10, INF], [1, 10, 0, 10], [10, INF, 10, 0]]


def best_tour(length, n):
    return min(([0, *rest] for rest in permutations(range(1, n))), key=length)


@pytest.mark.parametrize(
    "instance",
    [
        Instance(RANDOM[:, :2], name="GEOFF's\nDIMENSION : 9"),
        Instance(RANDOM[:, :3]),
        Instance(RANDOM[:, :2] + 5e6),
        Instance(np.array(RECT) * 1e9),
        Instance(np.array(RECT) * 1e-9),
        Instance(RANDOM[:, :2] * [90, 300], metric="haversine"),
        Instance(RANDOM[:, :2] / 100, metric="haversine"),
        Instance(matrix=ASYM),
        Instance(matrix=np.array(ASYM) + 1e8 * np.eye(4)),
        Instance(matrix=np.array(ASYM) * 1e12),
        Instance(matrix=RANDOM - 0.5),
        Instance(matrix=RING),
        Instance(matrix=np.where(RANDOM < 0.2, INF, RANDOM)),
    ],
)
def test_tsplib95_finds_the_same_best_tour_at_the_stated_scale(instance):
    text = written(instance, "tsplib")
    problem = tsplib95.parse(text)
    nodes = list(problem.get_nodes())
    assert max(abs(problem.get_weight(a, b)) for a in nodes for b in nodes) < 2**31 / 200

    def their_length(tour):
        return problem.trace_tours([[nodes[city] for city in tour]])[0]

    tour = best_tour(their_length, instance.n)
    optimum = instance.length(best_tour(instance.length, instance.n))
    scale = re.search(r"scale (\S+):", text)
    assert instance.length(tour) == pytest.approx(optimum, rel=1e-9, abs=0)
    assert their_length(tour) / float(scale[1] if scale else 1) == pytest.approx(optimum, rel=1e-4)


def test_the_scale_is_a_power_of_ten_stated_in_the_comment():
    record = read_one(written(Instance(np.array(RECT) / 10), "tsplib"))
    assert record.extra["comment"].startswith("scale 1e6:")
    assert record.instance.length(BEST) == 1_400_000


def test_points_far_from_the_origin_are_moved_to_it():
    record = read_one(written(Instance(np.array(RECT) + 5e6), "tsplib"))
    assert record.extra["comment"].endswith("origin at 5000000 5000000")
    assert record.instance.coords.tolist() == (np.array(RECT) * 1e5).tolist()


def test_small_whole_costs_are_not_scaled_away_for_a_few_huge_ones():
    matrix = np.where(np.array(ASYM) == 9, 1e9, ASYM)
    assert (
        read_one(written(Instance(matrix=matrix), "tsplib")).instance.matrix.tolist()
        == matrix.tolist()
    )


@pytest.mark.parametrize(
    "instance",
    [
        Instance(matrix=np.where(np.array(ASYM) == 9, 1e15, ASYM)),
        Instance([*RECT, *(np.array(RECT) + 0.5), *np.add(RECT, 1e9)]),
    ],
)
def test_distances_that_no_scale_can_hold_are_warned_of(instance):
    with pytest.warns(DataWarning, match="lose accuracy"):
        written(instance, "tsplib")


def test_forbidden_and_fixed_edges_come_back():
    instance = read_one(written(Instance(matrix=RING, fixed_edges=[(0, 1)]), "tsplib")).instance
    assert (instance.matrix.tolist(), instance.fixed_edges.tolist()) == (RING, [[0, 1]])


def test_many_points_on_the_globe_are_not_tabulated():
    coords = np.random.default_rng(0).random((2001, 2)) * 50
    instance = read_one(written(Instance(coords, metric="haversine"), "tsplib")).instance
    assert (instance.metric, instance.coords.tolist()) == ("GEOM", coords.tolist())


def test_an_open_path_is_refused():
    with pytest.raises(DataError, match="no open paths"):
        written(Instance(RECT, open=True), "tsplib")
