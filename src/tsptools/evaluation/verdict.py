"""Checks and measures the solution of one record."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from tsptools.formats.numbers import is_whole, json_length
from tsptools.formats.text import excerpt
from tsptools.formats.timetable import schedules_of, tidy
from tsptools.model.arrays import Cities
from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.model.references import PRINT_TOLERANCE, not_optimal, stated_optimum, undercuts
from tsptools.model.routes import Balance, Routes, lengths_of, routed_tour_fault, routes_fault

FIELDS = (
    "name",
    "n",
    "valid",
    "length",
    "optimum",
    "gap",
    "lower_bound",
    "bound_gap",
    "seconds",
    "method",
)

_SUM_TOLERANCE = 1e-12  # Relative. Adding the edges in another order can change this much.


@dataclass(frozen=True)
class Verdict:
    """A judged solution. Whatever is unknown is None."""

    name: str
    n: int
    fault: str | None
    """Why the record holds no valid solution."""
    length: float | None
    """Recomputed from the instance; None unless the solution is valid."""
    optimum: float | None
    lower_bound: float | None
    seconds: float | None
    method: str | None
    salesmen: int | None = None
    balance: Balance | None = None
    """Set only for valid routes."""
    false_optimum: float | None = None
    """What the record gives as its optimum, if the tour is shorter."""
    has_optimum: bool = True
    """False for routes, unless their problem asks for the least total length."""
    peaks: Mapping[str, float | None] = field(default_factory=dict)
    """`longest_duration` if the record has times, and `max_load` if it has demands."""

    @property
    def valid(self) -> bool:
        return self.fault is None

    @property
    def gap(self) -> float | None:
        return percent_over(self.length, self.optimum)

    @property
    def bound_gap(self) -> float | None:
        return percent_over(self.length, self.lower_bound)

    def row(self) -> dict[str, Any]:
        """The fields that are written. Routes have a few more than tours."""
        row = {name: getattr(self, name) for name in FIELDS}
        if self.salesmen is not None:
            balance = self.balance._asdict() if self.balance else dict.fromkeys(Balance._fields)
            row |= {"salesmen": self.salesmen, **balance}
        return {**row, **self.peaks}

    def bound_fault(self) -> str | None:
        """A message if the tour is shorter than its lower bound, else None."""
        if (self.bound_gap or 0) >= 0:
            return None
        bound, length = self.lower_bound, self.length
        return f"the lower bound {bound:.12g} is false: the tour's length is {length:.12g}"

    def gap_fault(self, limit: float) -> str | None:
        """None if the gap is known to be at most ``limit`` percent, else the reason why not."""
        if not self.has_optimum:
            return "the gap is unknown, since optima and lower bounds are those of single tours"
        if self.optimum is not None:
            base, gap, what = self.optimum, self.gap, "the optimum"
        elif self.lower_bound is not None:
            base, gap, what = self.lower_bound, self.bound_gap, "the lower bound"
        else:
            return "the gap is unknown, since no optimum or lower bound is: give --optima"
        if gap is None:
            return f"length {self.length:.12g} has no gap in percent over {what} {base:.12g}"
        if self.optimum is None and gap < 0:
            return self.bound_fault()
        if gap > limit and not math.isclose(gap, limit, rel_tol=1e-9):
            return f"length {self.length:.12g} is {gap:.4g}% over {what}, more than {limit:g}%"
        return None


def solution(record: Record) -> Cities | None:
    """The record's tour, or else its reference tour."""
    return record.reference_tour if record.tour is None else record.tour


def judge(record: Record, optimum: float | None = None) -> Verdict:
    """Checks and measures the record's routes, or else its `solution`.

    Without ``optimum``, the optimum is taken from the record. Routes have an optimum only
    if their routing's objective is minsum.
    """
    if record.routes is not None:
        return _judge_routes(record, record.routes, optimum)
    instance = record.instance
    tour = solution(record)
    fault = (
        "there is no tour" if tour is None else routed_tour_fault(instance, tour, record.routing)
    )
    length = None if tour is None or fault else instance.length(tour)
    is_reference = record.tour is None and tour is not None
    false_optimum = None
    if optimum is None:
        optimum = stated_optimum(record)
        false_optimum = optimum if undercuts(length, optimum) else None
        proven = record.optimal and percent_over(length, record.length) == 0
        if proven and (optimum is None or false_optimum is not None):
            optimum = length
    return Verdict(
        name=instance.name,
        n=instance.n,
        fault=fault,
        length=json_length(instance, length),
        optimum=json_length(instance, optimum),
        lower_bound=json_length(instance, record.lower_bound),
        seconds=None if is_reference else _total_seconds(record),
        method="reference" if is_reference else method_name(record),
        false_optimum=false_optimum,
        peaks=_peaks(record, tour, valid=not fault),
    )


def _judge_routes(record: Record, routes: Routes, optimum: float | None) -> Verdict:
    instance = record.instance
    fault = routes_fault(instance, routes, record.depot, record.routing)
    balance = None
    if not fault:
        exact = Balance.of(lengths_of(instance, routes))
        longest, total = (json_length(instance, length) or 0 for length in exact[:2])
        balance = exact._replace(longest=longest, total=total)
    length = balance.total if balance else None
    has_optimum = record.routing is not None and record.routing.objective == "minsum"
    false_optimum = None
    if not has_optimum:
        optimum = None
    elif optimum is None:
        optimum = record.optimum
        false_optimum = optimum if undercuts(length, optimum) else None
    return Verdict(
        name=instance.name,
        n=instance.n,
        fault=fault,
        length=length,
        optimum=json_length(instance, optimum),
        lower_bound=None,
        seconds=_total_seconds(record),
        method=method_name(record),
        salesmen=len(routes),
        balance=balance,
        false_optimum=false_optimum,
        has_optimum=has_optimum,
        peaks=_peaks(record, None, valid=not fault),
    )


def _peaks(record: Record, tour: Cities | None, *, valid: bool) -> dict[str, float | None]:
    schedules = schedules_of(record, tour) if valid else []
    peaks = {}
    if record.routing and record.routing.is_timed:
        peaks["longest_duration"] = [each.duration for each in schedules]
    if record.routing and record.routing.demands is not None:
        peaks["max_load"] = [float(each.load.max(initial=0)) for each in schedules]
    return {name: tidy(max(values)) if values else None for name, values in peaks.items()}


def with_labels(fault: str, instance: Instance) -> str:
    """Adds the labels of the cities that a fault names."""
    labels = instance.labels or ()
    cities = dict.fromkeys(int(city) for city in re.findall(r"\bcity (\d+)\b(?! \(\W)", fault))
    names = [f"{city} is {excerpt(labels[city - 1])}" for city in cities if 0 < city <= len(labels)]
    return f"{fault} ({', '.join(names)})" if names else fault


def invalid_solution(record: Record) -> str | None:
    """A message if the record has routes or a tour that are not valid."""
    instance, routing = record.instance, record.routing
    if record.routes is not None:
        fault = routes_fault(instance, record.routes, record.depot, routing)
        return fault and f"invalid routes: {fault}"
    fault = None if record.tour is None else routed_tour_fault(instance, record.tour, routing)
    return fault and f"invalid tour: {fault}"


def for_another_solution(record: Record) -> Record:
    """Drops what describes the record's own solution, but keeps an optimum that this proves."""
    bare = replace(record, length=None, optimum=judge(record).optimum, optimal=False)
    return replace(bare, route_lengths=None, front=None, steps=())


def doubts(record: Record, verdict: Verdict) -> Iterator[str]:
    """What the record claims, and its solution shows to be false."""
    if verdict.length is not None and misstates_length(record, verdict.length):
        lengths = f"{verdict.length:.15g}, not {record.length:.15g}"
        whose = "tour's" if record.routes is None else "routes'"
        yield f"the {whose} length is {lengths} as the record says"
    if verdict.false_optimum is not None:
        yield not_optimal(verdict.length, verdict.false_optimum)


def misstates_length(record: Record, length: float) -> bool:
    """Whether the record claims another length than its tour or routes have."""
    if (record.tour is None and record.routes is None) or record.length is None:
        return False
    whole = is_whole(record.length) and is_whole(length)
    return not math.isclose(
        record.length, length, rel_tol=_SUM_TOLERANCE if whole else PRINT_TOLERANCE
    )


def method_name(record: Record) -> str | None:
    """The solvers that the record has passed, as a pipeline: ``mcts:kopt | solve:auto``."""
    return " | ".join(map(_step_name, record.steps)) or None


def _step_name(step: Mapping[str, Any]) -> str:
    parts = (str(step.get("tool") or "").removeprefix("tsp-"), str(step.get("method") or ""))
    return ":".join(filter(None, parts)) or "unnamed"


def percent_over(length: float | None, base: float | None) -> float | None:
    """100 * (length - base) / abs(base). Longer is higher, even if base < 0.

    If the base is 0 and the length is not, the result is None.
    """
    if length is None or base is None:
        return None
    if math.isclose(length, base, rel_tol=_SUM_TOLERANCE):
        return 0.0
    percent = 100 * (length - base) / abs(base) if base else math.inf
    return percent if math.isfinite(percent) else None


def _total_seconds(record: Record) -> float | None:
    """The time of all steps together, if each states its own."""
    times: list[Any] = [step.get("seconds") for step in record.steps]
    known = times and all(type(time) in (int, float) and 0 <= time < 1e15 for time in times)
    return round(math.fsum(times), 9) if known else None
