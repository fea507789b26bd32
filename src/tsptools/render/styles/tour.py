"""The cities of each record, and its tour if it has one."""

from collections.abc import Iterable, Iterator

import numpy as np

from tsptools.evaluate.optima import known_optimum
from tsptools.evaluate.verdict import judge, solution
from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.render.labels import MOST_LABELS
from tsptools.render.layout import Layout, layout
from tsptools.render.panel import GREEN, ORANGE, RED, Dots, Label, Line, Panel
from tsptools.render.ticks import number

_NUMBERED_UP_TO = 30  # Cities. More numbers than this are clutter.
_UNITS = {"haversine": " km", "GEO": " km", "GEOM": " m"}


def panels(records: Iterable[Record]) -> Iterator[Panel]:
    return map(_panel, records)


def _panel(record: Record) -> Panel:
    instance = record.instance
    view = layout(record)
    panel = view.panel(instance.name, _caption(record))
    panel.dots.append(Dots(view.points))

    start, end = instance.start, instance.end
    tour = solution(record)
    if tour is not None:
        tour = tour[(tour >= 0) & (tour < instance.n)]
        stops = tour if instance.open else np.append(tour, tour[:1])
        directed = instance.open or start is not None or not instance.symmetric
        panel.lines.append(Line(view.path(stops), directed=directed))
        if instance.open and len(tour):
            start, end = int(tour[0]), int(tour[-1])
        missed = np.bincount(tour, minlength=instance.n) != 1
        if missed.any():
            panel.dots.append(Dots(view.points[missed], RED, "circle", "missing or doubled"))
    if len(instance.fixed_edges):
        panel.lines.append(Line(view.edges(instance.fixed_edges), ORANGE, 1.5, name="fixed edge"))
    if start is not None:
        panel.dots.append(Dots(view.points[[start]], GREEN, "circle", "start"))
    if end is not None:
        panel.dots.append(Dots(view.points[[end]], RED, "square", "end"))
    panel.labels += _labels(instance, view, [city for city in (start, end) if city is not None])
    return panel


def _caption(record: Record) -> str:
    optimum = known_optimum(record.instance)
    verdict = judge(record, optimum)
    parts = ["1 city" if verdict.n == 1 else f"{verdict.n:,} cities"]
    if verdict.length is not None:
        what = "path" if record.instance.open else "length"
        what = "reference tour" if record.tour is None else what
        parts.append(f"{what} {number(verdict.length)}{_UNITS.get(record.instance.metric, '')}")
    if record.tour is None:
        return " · ".join(parts)
    if verdict.fault:
        parts.append(f"invalid: {verdict.fault}")
    elif verdict.gap is not None:
        proven = verdict.gap == 0 and (record.optimal or optimum is not None)
        parts.append("optimal" if proven else f"gap {verdict.gap:.3g}%")
    return " · ".join([*parts, verdict.method] if verdict.method else parts)


def _labels(instance: Instance, view: Layout, ends: list[int]) -> Iterator[Label]:
    names = instance.labels
    all_of_them = instance.n <= (MOST_LABELS if names else _NUMBERED_UP_TO)
    for city in range(instance.n) if all_of_them else dict.fromkeys(ends):
        x, y = view.points[city]
        yield Label(x, y, names[city] if names else str(city + 1), city in ends)
