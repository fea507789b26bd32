"""What the styles share: a record's caption, its depots and its cities' labels."""

from collections.abc import Iterator, Sequence

from tsptools.evaluation.optima import record_optimum
from tsptools.evaluation.verdict import Verdict, judge
from tsptools.formats.timetable import time_cell
from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.model.routes import tour_depots
from tsptools.model.words import counted
from tsptools.render.labels import MOST_LABELS
from tsptools.render.layout import Layout
from tsptools.render.panel import INK, Dots, Label
from tsptools.render.ticks import number

_NUMBERED_UP_TO = 30  # Cities. More numbers than this are clutter.
_UNITS = {"haversine": " km", "GEO": " km", "GEOM": " m"}


def caption(record: Record, *facts: str) -> str:
    """The number of cities, a style's own facts, and the solution's recomputed length."""
    optimum = record_optimum(record)
    verdict = judge(record, optimum)
    unit = _UNITS.get(record.instance.metric, "")
    parts = [counted(verdict.n, "city", "cities"), *facts]
    if len(record.depots) > 1:
        parts.append(f"{len(record.depots):,} depots")
    if record.routes is not None:
        parts.append(counted(len(record.routes), "route"))
    elif record.tour is None:
        if verdict.length is not None:
            parts.append(f"reference tour {number(verdict.length)}{unit}")
        return " · ".join(parts)

    if verdict.length is None:
        parts.append(f"invalid: {verdict.fault}")
    elif verdict.balance:
        parts.append(f"longest {number(verdict.balance.longest)}{unit}")
        parts.append(f"total {number(verdict.length)}{unit}")
    else:
        what = "path" if record.instance.open else "length"
        parts.append(f"{what} {number(verdict.length)}{unit}")
    if record.routing and (day := verdict.peaks.get("longest_duration")) is not None:
        shown = f"{time_cell(record.routing, day)} h" if record.routing.clock else number(day)
        parts.append(f"working day {shown}")
    parts.append(_gap(verdict, proven=record.optimal or optimum is not None))
    return " · ".join(filter(None, [*parts, verdict.method]))


def _gap(verdict: Verdict, *, proven: bool) -> str:
    if verdict.gap is None:
        return ""
    return "optimal" if proven and verdict.gap == 0 else f"gap {verdict.gap:.3g}%"


def marked_depots(record: Record) -> list[int]:
    """The depots of the routes or of `routing`, or else that of a single tour with `routing`."""
    if record.routes is not None or (record.routing and record.depots):
        return list(record.depots)
    return list(tour_depots(record.instance)) if record.routing else []


def depot_dots(view: Layout, depots: list[int]) -> list[Dots]:
    return [Dots(view.points[depots], INK, "square", "depot")] if depots else []


def city_labels(instance: Instance, view: Layout, ends: Sequence[int] = ()) -> Iterator[Label]:
    """Names or numbers: for all cities if they are few, else for the ``ends`` alone."""
    names = instance.labels
    all_of_them = instance.n <= (MOST_LABELS if names else _NUMBERED_UP_TO)
    for city in range(instance.n) if all_of_them else dict.fromkeys(ends):
        x, y = view.points[city]
        yield Label(x, y, names[city] if names else str(city + 1), city in ends)
