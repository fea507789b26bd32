"""Time windows, on PyVRP."""

from tsptools.model.routes import Routes
from tsptools.solvers.base import Task
from tsptools.solvers.mtsp.problem import Problem


def routes_in_windows(
    problem: Problem, task: Task, minmax: bool, max_duration: float, effort: float
) -> tuple[Routes, str]:
    """A route for each salesman, and why the search ended."""
    raise NotImplementedError
