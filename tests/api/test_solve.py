"""The public names, and solve with its default method."""

import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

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


def test_the_manual_names_what_is_public_and_its_example_runs(tmp_path, monkeypatch, capsys):
    page = (Path(__file__).parents[2] / "docs" / "api.md").read_text()
    listed = re.search(r"The public API is (.*?), imported", page, re.DOTALL)[1]
    assert set(re.findall(r"`(\w+)`", listed)) == set(dir(tsptools))
    monkeypatch.chdir(tmp_path)
    exec(re.search(r"```python(.*?)```", page, re.DOTALL)[1], {})
    assert capsys.readouterr().out.splitlines()[-1].startswith("deliveries ")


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


@pytest.mark.parametrize("dtype", [np.uint8, np.int64, float])
def test_a_tour_may_be_an_array_of_any_whole_numbers(tmp_path, dtype):
    tsptools.write(Record(uniform(256), tour=np.arange(256, dtype=dtype)), tmp_path / "a.json")
    assert next(tsptools.read(tmp_path / "a.json")).tour.tolist() == list(range(256))


@pytest.mark.parametrize("tour", [[0, 1.5], [[0, 1]], np.zeros((1, 4), np.int32), [2**40], "0123"])
def test_what_is_no_tour_is_refused(tour):
    with pytest.raises(DataError, match="tour"):
        Record(Instance(RECT), tour=tour)


@pytest.mark.parametrize(("name", "text"), [(7, "7"), (None, "unnamed")])
def test_a_name_need_not_be_text(tmp_path, name, text):
    tsptools.write(Instance(RECT, name=name), tmp_path / "a.tsp")
    assert next(tsptools.read(tmp_path / "a.tsp")).instance.name == text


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
    with pytest.raises(TypeError, match="Instance"):
        tsptools.write(np.array(RECT), tmp_path / "rect.json")
    with pytest.raises(TypeError, match="Instance"):
        Record(RECT)
    with pytest.raises(DataError, match=r"write \.xlsx"):
        tsptools.write(Instance(RECT), tmp_path / "rect.ods")
    assert not list(tmp_path.iterdir())
