"""tsp-cnn --method none as a function."""

from __future__ import annotations

from os import PathLike

from tsptools.api.arguments import python_names, settings_of
from tsptools.api.problems import Problem, record_of
from tsptools.api.running import Run
from tsptools.model.record import ScoredEdges
from tsptools.options import cnn


def score_edges(
    problem: Problem,
    *,
    model: str | PathLike[str] = "graph",
    symmetries: bool = False,
    metric: str | None = None,
    threads: int = 1,
) -> ScoredEdges:
    """A network's five best edges of each city, best first, as ``pairs`` and their ``scores``.

    Args:
        problem: Points in a plane or on the globe, in any form that `solve` takes.
        model: ``graph``, ``unet``, or a file from tsp-train-cnn.
        symmetries: Averages the scores over 8 rotations and reflections.
        metric: As for `solve`.
        threads: Cores to use.
    """
    with python_names():
        settings = settings_of(None, 0, threads, None)
        solver = cnn.solver("none", {"model": model, "symmetries": symmetries}, settings)
    run = Run()
    edges = run.result(solver, record_of(problem, metric), settings).edges
    if run.ctrl_c or edges is None:  # The edges of only some cities would mislead.
        raise KeyboardInterrupt
    return edges
