"""The cities of each record, and its tour or routes if it has any."""

from collections.abc import Iterable, Iterator
from colorsys import hls_to_rgb

import numpy as np

from tsptools.evaluation.verdict import solution
from tsptools.model.record import Record
from tsptools.model.routes import Routes, lengths_of
from tsptools.model.tours import existing, stops
from tsptools.render.captions import caption, city_labels, depot_dots, marked_depots
from tsptools.render.layout import layout
from tsptools.render.panel import FAINT, GREEN, ORANGE, PALETTE, RED, Dots, Line, Panel
from tsptools.render.ticks import number

_MOST_NAMED = 11  # Routes in the legend.
_DEPOT_LEG, _FAINT_WEIGHT = "to or from a depot", 0.4


def panels(records: Iterable[Record]) -> Iterator[Panel]:
    for record in records:
        yield _panel(record) if record.routes is None else _routes_panel(record, record.routes)


def _routes_panel(record: Record, routes: Routes) -> Panel:
    instance, depots = record.instance, marked_depots(record)
    view = layout(record)
    panel = view.panel(instance.name, caption(record))
    routes = tuple(existing(instance, route) for route in routes)
    directed = instance.open or not instance.symmetric or record.is_directed
    crowded = len(routes) > _MOST_NAMED
    lengths = lengths_of(instance, routes)
    for index, (route, color) in enumerate(zip(routes, _colors(len(routes)), strict=True)):
        name = f"{index + 1}: {number(lengths[index])}" if not crowded else None
        visits = stops(instance, route)
        if crowded and depots and record.routing:  # The legs at the depots would hide all else.
            for leg in [visits[:2]] if instance.open else [visits[:2], visits[-2:]]:
                panel.lines.insert(0, Line(view.path(leg), FAINT, _FAINT_WEIGHT, name=_DEPOT_LEG))
            visits = visits[1:] if instance.open else visits[1:-1]
        panel.lines.append(Line(view.path(visits), color, directed=directed, name=name))
        panel.dots.append(Dots(view.points[route], color))

    missed = np.bincount(np.concatenate([np.empty(0, int), *routes]), minlength=instance.n) != 1
    missed[depots] = False
    panel.dots += depot_dots(view, depots)
    if missed.any():
        panel.dots.append(Dots(view.points[missed], RED, "circle", "missing or doubled"))
    panel.labels += city_labels(instance, view, depots)
    return panel


def _colors(count: int) -> list[str]:
    """The palette, and then further hues spaced by the golden angle."""
    more = (hls_to_rgb(0.618 * k % 1, (0.35, 0.6)[k % 2], 0.6) for k in range(count))
    codes = ("#" + bytes(round(255 * part) for part in color).hex() for color in more)
    return [*PALETTE, *codes][:count]


def _panel(record: Record) -> Panel:
    instance = record.instance
    view = layout(record)
    panel = view.panel(instance.name, caption(record))
    panel.dots.append(Dots(view.points))

    start, end, depots = instance.start, instance.end, marked_depots(record)
    tour = solution(record)
    if tour is not None:
        tour = existing(instance, tour)
        directed = instance.open or start is not None or not instance.symmetric
        line = view.path(stops(instance, tour))
        panel.lines.append(Line(line, directed=directed or bool(depots)))
        if instance.open and len(tour):
            start, end = int(tour[0]), int(tour[-1])
        missed = np.bincount(tour, minlength=instance.n) != 1
        if missed.any():
            panel.dots.append(Dots(view.points[missed], RED, "circle", "missing or doubled"))
    if len(instance.fixed_edges):
        panel.lines.append(Line(view.edges(instance.fixed_edges), ORANGE, 1.5, name="fixed edge"))
    panel.dots += depot_dots(view, depots)
    if start is not None and start not in depots:
        panel.dots.append(Dots(view.points[[start]], GREEN, "circle", "start"))
    if end is not None:
        panel.dots.append(Dots(view.points[[end]], RED, "square", "end"))
    ends = [city for city in (start, end) if city is not None]
    panel.labels += city_labels(instance, view, depots + ends)
    return panel
