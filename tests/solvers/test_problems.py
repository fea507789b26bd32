"""Small problems that break other solvers, each with its known answer."""

import numpy as np
import pytest

from tsptools import DataError, Instance, NoTourError, read, solve

RECT = np.array([[0, 0], [3, 4], [3, 0], [0, 4]])
LINE = [[0, 0], [10, 0], [-1, 0], [3, 0], [6, 0]]
ASYM = np.array([[0, 9, 1, 9], [9, 0, 9, 1], [9, 1, 0, 9], [1, 9, 9, 0]])
RING = np.array([[0, 10, 1, 10], [10, 0, 10, np.inf], [1, 10, 0, 10], [10, np.inf, 10, 0]])


def test_no_cities_are_an_error():
    with pytest.raises(DataError, match="no cities"):
        solve(np.empty((0, 2)))


@pytest.mark.parametrize("scale", [1, 1e9, 1e-9, 1e280, 1e-300])
def test_the_scale_does_not_change_the_order(scale):
    solution = solve(RECT * scale)
    assert solution.tour.tolist() == [0, 2, 1, 3]
    assert solution.length == pytest.approx(14 * scale, abs=0)


@pytest.mark.parametrize(
    ("options", "length"),
    [({}, 11), ({"start": 0}, 12), ({"end": 4}, 15), ({"start": 0, "end": 3}, 19)],
)
def test_paths_on_a_line(options, length):
    assert solve(Instance(LINE, open=True, **options)).length == length


def test_a_closed_tour_is_written_from_its_start():
    solution = solve(Instance(LINE, start=4))
    assert (solution.length, solution.tour[0]) == (22, 4)


@pytest.mark.parametrize("diagonal", [0, 1e8])
def test_an_asymmetric_tour_comes_in_the_direction_of_travel(diagonal):
    solution = solve(ASYM + diagonal * np.eye(4))
    assert (solution.length, solution.tour.tolist()) == (4, [0, 2, 1, 3])


def test_a_forbidden_edge_is_never_used():
    assert solve(RING).length == 40
    cut = RING.copy()
    cut[2, 3] = cut[3, 2] = np.inf
    with pytest.raises(NoTourError, match="no tour exists"):
        solve(cut)


def test_a_fixed_edge_is_used():
    assert solve(Instance(RECT, fixed_edges=[(0, 1)])).length == 16


def test_a_zero_cost_is_a_real_edge(tsplib):
    assert solve(next(read(tsplib / "br17.atsp"))).length == 39
