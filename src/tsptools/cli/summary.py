"""Records as a person reads them on a terminal.

It needs only bold and dim text, so it does not use rich. Importing rich would take longer than
solving a small problem.
"""

import os
import shutil
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import click

from tsptools.cli.messages import printable
from tsptools.evaluation.optima import record_optimum
from tsptools.formats.timetable import schedules_of, time_cell
from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.model.routes import Balance, Routes, lengths_of, routed_tour_fault, routes_fault
from tsptools.model.routing import RoutingConstraints
from tsptools.model.schedule import Schedule
from tsptools.model.words import counted

_INDENT = 10
_MOST_CITIES = 60  # Of a longer tour, only the two ends are shown.
_CITIES_AT_EACH_END = 6
_MOST_ROUTES = 9
_STOP_REASONS = {
    "time_limit": "time limit reached",
    "budget": "work budget spent",
    "gap": "gap certified",
}


def summary(record: Record) -> str:
    """A heading, and a row for each thing that is known."""
    instance = record.instance
    heading = f"{_style(printable(instance.name or 'unnamed'), bold=True)}  {_problem(instance)}"
    rows = [_style(f"  {key}".ljust(_INDENT), dim=True) + text for key, text in _rows(record)]
    return "\n".join([heading, *rows])


def headline(record: Record) -> str:
    """A solver's result, in one line."""
    length = "" if record.length is None else f"length {number(record.length)}; "
    return f"{record.instance.name}: {_problem(record.instance)}; {length}{_step(record.steps[-1])}"


def number(value: float) -> str:
    """A length: whole numbers in full, others to 7 digits."""
    return f"{value:,.0f}" if abs(value) < 1e15 and _is_coarse(value) else f"{value:,.7g}"


def _is_coarse(value: float) -> bool:
    return abs(value) >= 1e6 or value == round(value)


def _problem(instance: Instance) -> str:
    facts = [counted(instance.n, "city", "cities"), instance.metric]
    if not instance.symmetric:
        facts.append("asymmetric")
    if instance.open:
        facts.append("open path")
    if len(instance.fixed_edges):
        facts.append(counted(len(instance.fixed_edges), "fixed edge"))
    return ", ".join(facts)


def _rows(record: Record) -> Iterator[tuple[str, str]]:
    instance = record.instance
    if len(record.depots) > 1:
        yield "depots", _depots(record)
    if record.routes is not None:
        yield from _routes(record, record.routes)
    elif record.tour is None:
        if record.length is not None:
            yield "length", _length(record, record.length)
    elif fault := routed_tour_fault(instance, record.tour, record.routing):
        yield "tour", f"invalid: {fault}"
    else:
        yield "length", _length(record, instance.length(record.tour))
        schedules = schedules_of(record, record.tour)
        yield from _peaks(record.routing, schedules)
        tour = schedules[0].cities[: instance.n] if schedules else record.tour
        yield "path" if instance.open else "tour", _route(instance, tour.tolist())
    if record.front is not None:
        yield "front", counted(len(record.front), "solution")
    if record.edges is not None:
        yield "edges", f"{len(record.edges.scores):,} scored"
    for step in record.steps:
        yield "solver", printable(_step(step))


def _depots(record: Record) -> str:
    """Each depot, with the number of routes that begin there."""
    starts = Counter(int(route[0]) for route in record.routes or () if len(route))
    words = [
        _name(record.instance, depot) + (f" ({counted(starts[depot], 'route')})" if starts else "")
        for depot in record.depots[:_MOST_ROUTES]
    ]
    more = len(record.depots) - len(words)
    return ", ".join(words) + (f" and {more:,} more" if more else "")


def _name(instance: Instance, city: int) -> str:
    return printable(instance.labels[city]) if instance.labels else str(city + 1)


def _length(record: Record, length: float) -> str:
    facts = [_style(number(length) + _unit(record.instance), bold=True)]
    if record.optimal:
        facts.append("proven optimal")
    else:
        optimum = record_optimum(record) if record.optimum is None else record.optimum
        for name, reference in (("optimum", optimum), ("lower bound", record.lower_bound)):
            if reference == length:
                facts.append(f"equal to the {name}")
            elif reference:
                gap = (length - reference) / abs(reference)
                facts.append(f"{gap:.2%} over the {name} {number(reference)}")
    return ", ".join(facts)


def _routes(record: Record, routes: Routes) -> Iterator[tuple[str, str]]:
    instance = record.instance
    if fault := routes_fault(instance, routes, record.depot, record.routing):
        yield "routes", f"invalid: {fault}"
        return
    lengths = lengths_of(instance, routes)
    balance, unit = Balance.of(lengths), _unit(instance)
    longest = _style(number(balance.longest) + unit, bold=True)
    yield "longest", f"{longest}; the shortest is {balance.f2:.2%} less"
    routing, schedules = record.routing, schedules_of(record, None)
    minsum = routing is not None and routing.objective == "minsum"
    total = f"{_length(record, balance.total)}," if minsum else number(balance.total) + unit
    yield "total", f"{total} for {counted(len(routes), 'salesman', 'salesmen')}"
    yield from _peaks(routing, schedules)
    for index, route in enumerate(routes[:_MOST_ROUTES]):
        if len(route):
            facts = [number(lengths[index])]
            if routing and routing.is_timed:
                facts.append(_hours(routing, schedules[index]))
            if routing and routing.demands is not None:
                facts.append(f"load {number(schedules[index].load[-1])}")
            yield f"route {index + 1}", _route(instance, route.tolist(), f"{', '.join(facts)}:")
    if len(routes) > _MOST_ROUTES:
        yield "", f"and {counted(len(routes) - _MOST_ROUTES, 'more route')}"


def _peaks(
    routing: RoutingConstraints | None, schedules: list[Schedule]
) -> Iterator[tuple[str, str]]:
    """The longest working day and the largest load."""
    used = [schedule for schedule in schedules if len(schedule.cities)]
    lead = "up to " * (len(used) > 1)
    if routing and routing.is_timed:
        longest = max(used, key=lambda schedule: schedule.duration)
        duration = _time(routing, longest.duration) + " h" * routing.clock
        yield "time", f"{lead}{duration}, from {_hours(routing, longest)}"
    if routing and routing.demands is not None:
        limit = f" of {number(routing.capacity)}" if routing.capacity else ""
        yield "load", f"{lead}{number(max(schedule.load[-1] for schedule in used))}{limit}"


def _hours(routing: RoutingConstraints, schedule: Schedule) -> str:
    start = schedule.arrival[0]
    return f"{_time(routing, start)} to {_time(routing, start + schedule.duration)}"


def _time(routing: RoutingConstraints, time: float) -> str:
    return str(time_cell(routing, time)) if routing.clock else number(time)


def _unit(instance: Instance) -> str:
    return " km" if instance.metric == "haversine" else ""


def _route(instance: Instance, cities: Sequence[int], lead: str = "") -> str:
    """The cities in visiting order, broken into lines between them."""

    def names(part: Sequence[int]) -> list[str]:
        return [_name(instance, city) for city in part]

    visits = [*cities] if instance.open or not instance.labels else [*cities, cities[0]]
    if len(cities) <= _MOST_CITIES:
        words = names(visits)
    else:
        gap = f"... {len(visits) - 2 * _CITIES_AT_EACH_END:,} more (--to csv lists all) ..."
        words = [*names(visits[:_CITIES_AT_EACH_END]), gap, *names(visits[-_CITIES_AT_EACH_END:])]
    if instance.labels:
        words[1:] = [f"> {word}" for word in words[1:]]

    room = shutil.get_terminal_size().columns - _INDENT
    lines = [f"{lead} {words[0]}" if lead else words[0]]
    for word in words[1:]:
        if len(lines[-1]) + len(word) < room:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return ("\n" + " " * _INDENT).join(lines)


def _step(step: Any) -> str:
    facts = [" ".join(str(step[key]) for key in ("tool", "method") if key in step)]
    if "seed" in step:
        facts.append(f"seed {step['seed']}")
    if isinstance(seconds := step.get("seconds"), int | float):
        facts.append(f"{seconds:,.3f} s")
    if isinstance(stopped := step.get("stopped"), str):
        facts.append(_STOP_REASONS.get(stopped, stopped))
    return ", ".join(filter(None, facts))


def _style(text: str, **style: Any) -> str:
    plain = os.environ.get("NO_COLOR") or os.environ.get("TERM") == "dumb"
    return text if plain else click.style(text, **style)
