"""Regions and seams, at sizes far below the real ones."""

import numpy as np
import pytest
from trials import grid, solved, uniform

from tsptools import Instance
from tsptools.kernels.core.stop import StopRule
from tsptools.solvers.auto import Auto, passes


@pytest.fixture
def small_regions(monkeypatch):
    monkeypatch.setattr(passes, "_MOST_REGION", 500)


@pytest.mark.parametrize("threads", [1, 3])
def test_regions_come_close_to_one_population_and_are_repeatable(request, threads):
    instance = uniform(3000, open=True, start=0, fixed_edges=[(1, 2), (3, 4)])
    whole = solved(Auto(0.05), instance).length
    request.getfixturevalue("small_regions")
    a, b = (solved(Auto(0.05), instance, threads=threads) for _ in range(2))
    assert a.tour.tolist() == b.tour.tolist()
    assert whole != a.length < 1.01 * whole


@pytest.mark.parametrize(
    ("instance", "most"),
    [
        (Instance(np.random.default_rng(0).permutation(3000)[:, None] * [3, 4]), 10 * 2999),
        (grid(50), 1.005 * 2500),
        (Instance(grid(50).coords, fixed_edges=[(k, k + 1) for k in range(2498)]), 5000),
    ],
    ids=["a line", "a grid", "nearly all fixed"],
)
def test_degenerate_regions(small_regions, instance, most):
    assert solved(Auto(0.03), instance, threads=2).length <= most


@pytest.mark.parametrize("seconds", [0.01, 0.03, 0.1])
def test_a_pass_that_is_cut_short_leaves_a_tour(small_regions, seconds):
    instance, stop = uniform(4000), StopRule(seconds)
    assert solved(Auto(), instance, stop).length <= solved(Auto(), instance, StopRule(0)).length
