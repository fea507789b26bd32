"""The public Python API."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from trials import grid, uniform

import tsptools
from tsptools import DataError, Instance, NoTourError, Record, solve

RECT = [[0, 0], [3, 4], [3, 0], [0, 4]]
ASYM = [[0, 9, 1, 9], [9, 0, 9, 1], [9, 1, 0, 9], [1, 9, 9, 0]]


def test_every_public_name_loads_and_none_before_it_is_used():
    assert all(getattr(tsptools, name).__name__ == name for name in tsptools.__all__)
    check = "import sys, tsptools; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0


@pytest.mark.parametrize(
    ("rows", "length"),
    [
        (RECT, 14),
        (ASYM, 4),
        ([[5, 5]], 0),
        ([[0]], 0),
        ([[0, 2], [7, 0]], 9),
        ([[0, 0], [3, 4]], 10),
        ([[0, 0], [3, 0], [0, 4]], 12),
        ([[0, 0, 0], [0, 3, 0], [0, 0, 4]], 12),
        ([[0, 1, 5], [5, 0, 1], [1, 5, 0]], 3),
    ],
)
def test_points_and_matrices_are_told_apart(rows, length):
    assert solve(rows).length == length


@pytest.mark.parametrize("rows", [[[0, 0], [3, 0]], [[9, 2], [7, 9]]])
def test_rows_that_may_be_either_need_a_metric(rows):
    with pytest.raises(DataError, match="metric="):
        solve(rows)
    assert solve(rows, metric="matrix").length == rows[0][1] + rows[1][0]


@pytest.mark.parametrize("rows", [[], [1, 2], [[1, 2], [3]], np.ones((5, 4)), "abc", None])
def test_what_is_no_problem_is_refused(rows):
    with pytest.raises(DataError):
        solve(rows)


@pytest.mark.parametrize(
    "option", [{"time_limit": -1}, {"effort": np.nan}, {"seed": -1}, {"threads": 0}]
)
def test_a_wrong_option_is_named(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        solve(RECT, **option)


def test_the_callers_array_is_left_as_it_was():
    points = np.random.default_rng(0).random((40, 3))
    before = points.copy()
    solve(points)
    assert points.flags.writeable and np.array_equal(points, before)


def test_a_record_s_tour_is_never_made_worse():
    instance = uniform(300)
    best = solve(instance)
    assert solve(Record(instance, tour=best.tour), time_limit=0).length == best.length


def test_a_tour_may_be_a_list(tmp_path):
    tsptools.write(Record(Instance(RECT), tour=[0, 2, 1, 3]), tmp_path / "rect.csv")
    assert (tmp_path / "rect.csv").read_text().splitlines()[-1].endswith(",14")


def test_exact_proves_its_tour():
    solution = solve(uniform(40), exact=True)
    assert solution.optimal and solution.lower_bound == pytest.approx(solution.length)


def test_no_tour_is_an_error():
    with pytest.raises(NoTourError, match="no tour exists"):
        solve(Instance(RECT, fixed_edges=[(0, 1), (0, 2), (0, 3)]))


def test_four_threads_at_once_each_get_the_same_tour():
    with ThreadPoolExecutor(4) as pool:
        solutions = list(pool.map(solve, [grid(6)] * 8))
    assert {(s.length, tuple(s.tour)) for s in solutions} == {(36, tuple(solutions[0].tour))}


def test_a_mask_forbids_edges():
    assert solve(np.ma.masked_equal(ASYM, 1)).length == 36


def test_a_bound_that_the_tour_disproves_is_dropped():
    assert solve(Record(grid(4), lower_bound=17)).lower_bound is None
    assert solve(Record(grid(4), lower_bound=15)).lower_bound == 15


def test_likely_slips_are_told_what_to_do(tmp_path):
    with pytest.raises(DataError, match="read"):
        solve("berlin52.tsp")
    with pytest.raises(TypeError, match="Record"):
        tsptools.write(solve(RECT), tmp_path / "rect.json")
    with pytest.raises(DataError, match=r"write \.csv"):
        tsptools.write(Instance(RECT), tmp_path / "rect.xlsx")
    assert not list(tmp_path.iterdir())
