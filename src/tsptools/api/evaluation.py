"""tsp-eval as a function."""

from __future__ import annotations

from dataclasses import dataclass

from numpy.typing import ArrayLike

from tsptools.api.problems import Problem, record_of, with_solution
from tsptools.evaluation.optima import record_optimum
from tsptools.evaluation.verdict import doubts, judge
from tsptools.model.errors import warn


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """The fields of tsp-eval. Whatever is unknown, or does not apply, is None."""

    name: str
    n: int
    valid: bool
    length: float | None
    optimum: float | None
    gap: float | None
    """In percent, like `bound_gap`."""
    lower_bound: float | None
    bound_gap: float | None
    seconds: float | None
    method: str | None
    salesmen: int | None = None
    longest: float | None = None
    total: float | None = None
    f1: float | None = None
    f2: float | None = None
    longest_duration: float | None = None
    max_load: float | None = None
    fault: str | None = None
    """Why the solution is not valid."""


def evaluate(
    record: Problem,
    *,
    tour: ArrayLike | None = None,
    metric: str | None = None,
    bound: bool = False,
) -> Evaluation:
    """Checks a record's tour or routes, measures them again, and compares with the optimum.

    Args:
        record: A solved `Record`. With ``tour``, any problem that `solve` takes.
        tour: Judges this tour in place of the record's own solution.
        metric: As for `solve`.
        bound: Computes the Held-Karp lower bound.
    """
    judged = with_solution(record_of(record, metric), tour)
    if bound:
        from tsptools.solvers.bound.bounded import with_bound

        judged = with_bound(judged)
    verdict = judge(judged, record_optimum(judged))
    for doubt in filter(None, [*doubts(judged, verdict), verdict.bound_fault()]):
        warn(doubt, judged.source)
    return Evaluation(**verdict.row(), fault=verdict.fault)
