"""tsp-render as a function."""

from __future__ import annotations

from dataclasses import replace

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from tsptools.api.arguments import python_names
from tsptools.api.problems import Problem, record_of, with_solution
from tsptools.evaluation.verdict import invalid_solution
from tsptools.model.errors import warn
from tsptools.options.ranges import Choice, checked
from tsptools.render.figure import draw_into, figure_of
from tsptools.render.styles import STYLES, style_named


def plot(
    record: Problem,
    style: str = "tour",
    ax: Axes | None = None,
    *,
    tour: ArrayLike | None = None,
    metric: str | None = None,
    labels: bool = True,
) -> Figure:
    """Draws a record, and returns the matplotlib figure.

    Args:
        record: A `Record`, or any problem that `solve` takes.
        style: ``tour``, ``heat``, ``raster``, ``convergence`` or ``front``.
        ax: Draws on these axes. Without them, it makes a figure that pyplot does not know of.
        tour: Draws this tour in place of the record's own solution.
        metric: As for `solve`.
        labels: Whether to show the cities' names and numbers.
    """
    if not isinstance(style, str):
        raise TypeError("style must be a name: to draw a tour, give tour=")
    if not isinstance(ax, Axes | None):
        raise TypeError("ax must be one Axes of matplotlib")
    with python_names():
        style = checked("style", Choice(STYLES), style)
    shown = with_solution(record_of(record, metric), tour)
    if fault := invalid_solution(shown):
        warn(fault, shown.source)
    (panel,) = style_named(style)([shown])
    panel = panel if labels else replace(panel, labels=[])
    return figure_of([panel]) if ax is None else draw_into(ax, panel)
