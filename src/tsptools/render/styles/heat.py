"""The scored edges of each record, coloured by score, above its tour or routes if it has any."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from tsptools.evaluation.verdict import solution
from tsptools.model.arrays import Cities, Floats
from tsptools.model.errors import DataError
from tsptools.model.record import Record
from tsptools.model.tours import existing, legs_of, uses
from tsptools.model.words import counted
from tsptools.render.captions import caption, city_labels, depot_dots, marked_depots
from tsptools.render.layout import layout
from tsptools.render.panel import ColorBar, Dots, Line, Panel

# From cold to hot. Each is darker than the last, for grey print and for colour-blind readers.
_COLORS = (
    *("#cdd2d9", "#dfcb9c", "#ecc060", "#f2ac35", "#f09318"),
    *("#ea7a10", "#e26015", "#d74622", "#c92c31", "#b8143f"),
)
_WEIGHTS = np.linspace(0.1, 1.0, len(_COLORS)).tolist()
_TOUR_COLOR, _TOUR_WEIGHT = "#b5dbf8", 3.2
_OFF_TOUR = 0.6  # A factor on the weight of other edges. It makes the tour stand out in a terminal.
_OUTLIERS = 0.01  # This share of the scores at each end is ignored in choosing the colour range.


def panels(records: Iterable[Record]) -> Iterator[Panel]:
    return map(_panel, records)


def _panel(record: Record) -> Panel:
    if record.edges is None:
        cause = "there are no scored edges to draw: pipe the record through tsp-cnn"
        raise DataError(cause, record.source)
    instance, (pairs, scores) = record.instance, record.edges
    view = layout(record)
    panel = view.panel(instance.name, caption(record, counted(len(scores), "edge")))
    panel.dots.append(Dots(view.points))
    if record.routing:
        panel.dots += depot_dots(view, marked_depots(record))
    panel.labels += city_labels(instance, view)

    legs = _solution_legs(record)
    on_tour = uses(legs, pairs, directed=False) | (not len(legs))
    levels, panel.color_bar = _color_levels(scores) if len(scores) else (np.empty(0, np.intp), None)

    def add(level: int, chosen: NDArray[np.bool_], share: float) -> None:
        if len(edges := pairs[chosen & (levels == level)]):
            panel.lines.append(Line(view.edges(edges), _COLORS[level], share * _WEIGHTS[level]))

    add(0, ~on_tour, _OFF_TOUR)  # These may be so many that they would hide the tour.
    if len(legs):
        name = "tour" if record.routes is None else "routes"
        panel.lines.append(Line(view.edges(legs), _TOUR_COLOR, _TOUR_WEIGHT, name=name))
    add(0, on_tour, 1.0)
    for level in range(1, len(_COLORS)):
        add(level, ~on_tour, _OFF_TOUR)
        add(level, on_tour, 1.0)
    return panel


def _solution_legs(record: Record) -> Cities:
    tour = solution(record)
    orders = record.routes or [np.empty(0, np.int32) if tour is None else tour]
    return legs_of(record.instance, [existing(record.instance, order) for order in orders])


def _color_levels(scores: Floats) -> tuple[NDArray[np.intp], ColorBar]:
    """The index of each score's colour, and the colour bar that explains the colours."""
    low, high = _limits(scores)
    digits = next((d for d in range(4, 18) if f"{low:.{d}g}" != f"{high:.{d}g}"), 4)
    shares = np.linspace(0, 1, len(_COLORS) + 1)[1:-1]
    borders = np.clip(low * (1 - shares) + high * shares, low, high)  # high - low may overflow.
    return np.searchsorted(borders, scores, side="right"), ColorBar(
        "score",
        _COLORS if low < high else _COLORS[-1:],
        "≤" * bool(scores.min() < low) + f"{low:.{digits}g}",
        "≥" * bool(scores.max() > high) + f"{high:.{digits}g}",
    )


def _limits(scores: Floats) -> tuple[float, float]:
    """The colour range. Scores that look like probabilities get 0 to 1, so pictures compare."""
    ordered = np.sort(scores)
    if ordered[0] >= 0 and 0.1 <= ordered[-1] <= 1:
        return 0.0, 1.0
    outliers = int(_OUTLIERS * len(ordered))
    if ordered[outliers] == ordered[-1 - outliers]:
        outliers = 0
    return float(ordered[outliers]), float(ordered[-1 - outliers])
