"""The cities of each record, and its tour or routes if it has any."""

from collections.abc import Iterable, Iterator
from colorsys import hls_to_rgb

import numpy as np

from tsptools.evaluate.optima import known_optimum
from tsptools.evaluate.verdict import judge, solution
from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.model.routes import Routes, lengths_of
from tsptools.render.labels import MOST_LABELS
from tsptools.render.layout import Layout, layout
from tsptools.render.panel import GREEN, INK, ORANGE, PALETTE, RED, Dots, Label, Line, Panel
from tsptools.render.ticks import number

_NUMBERED_UP_TO = 30  # Cities. More numbers than this are clutter.
_MOST_NAMED = 11  # Routes in the legend.
_UNITS = {"haversine": " km", "GEO": " km", "GEOM": " m"}


def panels(records: Iterable[Record]) -> Iterator[Panel]:
    for record in records:
        yield _panel(record) if record.routes is None else _routes_panel(record, record.routes)


def _routes_panel(record: Record, routes: Routes) -> Panel:
    instance, depot = record.instance, record.depot
    view = layout(record)
    panel = view.panel(instance.name, _routes_caption(record, routes))
    routes = tuple(route[(route >= 0) & (route < instance.n)] for route in routes)
    directed = instance.open or not instance.symmetric
    lengths = lengths_of(instance, routes)
    for index, (route, color) in enumerate(zip(routes, _colors(len(routes)), strict=True)):
        name = f"{index + 1}: {number(lengths[index])}" if len(routes) <= _MOST_NAMED else None
        stops = route if instance.open else np.append(route, route[:1])
        panel.lines.append(Line(view.path(stops), color, directed=directed, name=name))
        panel.dots.append(Dots(view.points[route], color))

    missed = np.bincount(np.concatenate([np.empty(0, int), *routes]), minlength=instance.n) != 1
    if depot is not None:
        missed[depot] = False
        panel.dots.append(Dots(view.points[[depot]], INK, "square", "depot"))
    if missed.any():
        panel.dots.append(Dots(view.points[missed], RED, "circle", "missing or doubled"))
    panel.labels += _labels(instance, view, [] if depot is None else [depot])
    return panel


def _colors(count: int) -> list[str]:
    """The palette, and then hues that the golden angle keeps apart."""
    more = (hls_to_rgb(0.618 * k % 1, (0.35, 0.6)[k % 2], 0.6) for k in range(count))
    codes = ("#" + bytes(round(255 * part) for part in color).hex() for color in more)
    return [*PALETTE, *codes][:count]


def _routes_caption(record: Record, routes: Routes) -> str:
    verdict, unit = judge(record), _UNITS.get(record.instance.metric, "")
    parts = [_cities(verdict.n), "1 route" if len(routes) == 1 else f"{len(routes):,} routes"]
    if balance := verdict.balance:
        parts += [
            f"longest {number(balance.longest)}{unit}",
            f"total {number(balance.total)}{unit}",
        ]
    else:
        parts.append(f"invalid: {verdict.fault}")
    return " · ".join([*parts, verdict.method] if verdict.method else parts)


def _cities(count: int) -> str:
    return "1 city" if count == 1 else f"{count:,} cities"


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
    parts = [_cities(verdict.n)]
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
