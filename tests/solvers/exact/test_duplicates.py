"""Cities that share a place, where a second visit can be a shortcut."""

import numpy as np
import pytest
from problems import brute_force

from tsptools.kernels.core.stop import StopRule
from tsptools.model.instance import Instance
from tsptools.model.tours import oriented, tour_fault
from tsptools.solvers.base import Task
from tsptools.solvers.common import tiny
from tsptools.solvers.exact import Exact
from tsptools.solvers.exact.duplicates import MergedPlaces, spare_cities
from tsptools.solvers.exact.merged_proof import MergedProof
from tsptools.solvers.exact.proof_state import ProofState


def star(arms, hubs):
    """Each tip is 0 from the hub and 1 from any other tip, so each hub saves an edge of 1."""
    angles = np.arange(arms) * 2 * np.pi / arms
    tips = 0.49 * np.column_stack([np.cos(angles), np.sin(angles)])
    return Instance(np.vstack([tips, np.zeros((hubs, 2))]), metric="EUC_2D")


def crowded(seed, n):
    """Places that are just under k + 0.5 from a shared one, which rounding makes a shortcut."""
    rng = np.random.default_rng(seed)
    angles = rng.random(n - 1 - seed % 3) * 2 * np.pi
    radii = 0.49 + (rng.random(len(angles)) < seed % 4 / 5)
    radii[0] = 0
    places = radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])
    coords = rng.permutation(np.vstack([places, places[rng.integers(0, 2, n - len(places))]]))
    is_open = rng.random() < 0.4
    return Instance(
        coords,
        metric=rng.choice(["EUC_2D", "EUC_2D", "MAN_2D", "CEIL_2D", "euclidean", "GEO"]),
        open=is_open,
        start=0 if rng.random() < 0.3 else None,
        end=1 if is_open and rng.random() < 0.3 else None,
        fixed_edges=[(2, 3)] if rng.random() < 0.3 else (),
    )


def proven(instance):
    """From a poor tour, with no search."""
    state = ProofState(Task(instance, StopRule()), effort=0, gap=0)
    state.offer(oriented(instance, np.array([0, *range(2, instance.n), 1], np.int32)))
    MergedProof(state, spare_cities(instance)).advance(StopRule())
    assert state.optimal
    assert tour_fault(instance, state.tour) is None
    return state


@pytest.mark.parametrize("hubs", [2, 3, 4, 5])
def test_a_place_gives_as_many_shortcuts_as_it_has_cities(hubs):
    state = proven(instance := star(4, hubs))
    assert state.length == state.bound == brute_force(instance) == max(0, 4 - hubs)


def test_a_place_that_runs_out_is_named():
    relaxation = MergedPlaces(instance := star(4, 2), spare_cities(instance), StopRule())
    solution = tiny.solve_tiny(relaxation.instance)
    tour, ran_out = relaxation.expanded(solution.tour)
    assert (solution.length, instance.length(tour), ran_out) == (0, 2, {4})


def test_agrees_with_brute_force_where_visiting_together_is_not_optimal():
    shortcuts = 0
    for seed in range(300):
        instance = crowded(seed, 7)
        state, optimum = proven(instance), brute_force(instance)
        assert state.bound <= optimum * (1 + 1e-15), seed
        assert state.length == pytest.approx(optimum, rel=1e-9), seed
        if not (instance.open or len(instance.fixed_edges)) and instance.metric != "GEO":
            merged = Instance(np.unique(instance.coords, axis=0), metric=instance.metric)
            shortcuts += brute_force(merged) > optimum + 0.5
    assert shortcuts > 5


def test_branch_and_cut_on_the_relaxation_agrees_with_the_dynamic_program():
    for seed in range(40):
        instance = crowded(seed, 16)
        optimum = tiny.solve_tiny(instance).length
        solution = Exact(effort=0)(Task(instance, StopRule()))
        assert solution.optimal, seed
        assert solution.lower_bound <= optimum, seed
        assert solution.length == pytest.approx(optimum, rel=1e-9), seed
        assert tour_fault(instance, solution.tour) is None
