"""A signal that comes while the bound is computed, before any tour."""

from trials import grid

from tsptools.kernels.core.stop import StopRule
from tsptools.solvers.base import Task
from tsptools.solvers.bound import bounded


def test_a_short_search_still_gives_a_good_tour(monkeypatch):
    monkeypatch.setattr(bounded, "_GRACE", 2)  # Ample, even on a busy machine.
    (stop := StopRule()).interrupt()
    solution = bounded.Bounded()(Task(grid(6), stop))
    assert (solution.length, solution.stopped) == (36, "interrupted")
