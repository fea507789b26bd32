"""Draws panels with matplotlib, as a grid, in PNG, SVG or PDF."""

import io
import logging
import math
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

# Without a folder for its cache, matplotlib works but complains as it is imported.
logging.getLogger("matplotlib").setLevel(logging.ERROR)

import matplotlib.style  # noqa: E402
from matplotlib.axes import Axes  # noqa: E402
from matplotlib.figure import Figure  # noqa: E402

from tsptools.render import images, legend, plot  # noqa: E402
from tsptools.render.fonts import families_for, fitted, shrunk  # noqa: E402
from tsptools.render.panel import FAINT, GREY, INK, Panel  # noqa: E402

_SETTINGS: dict[str, Any] = {
    "text.parse_math": False,  # A label such as $x$ stays as it is.
    "text.color": INK,
    "axes.edgecolor": FAINT,
    "axes.labelcolor": GREY,
    "xtick.labelcolor": GREY,
    "ytick.labelcolor": GREY,
    "svg.fonttype": "none",  # Text stays text.
    "svg.hashsalt": "tsptools",  # With no dates either, the same input gives the same bytes.
    "pdf.fonttype": 42,
}
_METADATA: dict[str, dict[str, None]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}

_POINTS_PER_INCH = 72
_FLATTEST, _TALLEST, _CHART_ASPECT = 0.25, 1.25, 0.6  # A panel's height over its width.
_LEAST_PIXELS, _MOST_PIXELS = 1600, 4000
_PIXELS_PER_CITY = 10  # The width of the picture is this times sqrt(cities), within the limits.


class _Cell(NamedTuple):
    """The dimensions of each cell of the grid, in points."""

    width: float
    height: float
    font: float
    left: float
    bottom: float
    right: float
    top: float
    """These four are the margins round the drawing."""

    @property
    def drawing(self) -> tuple[float, float]:
        """The width and height within the margins."""
        return self.width - self.left - self.right, self.height - self.bottom - self.top


def picture(panels: Sequence[Panel], format: str, pixels: int | None = None) -> bytes:
    """The file for some panels. ``pixels`` is the width of a PNG."""
    columns = len(panels) if len(panels) <= 3 else math.ceil(math.sqrt(len(panels)))
    columns += len(panels) % columns != 0 and len(panels) % (columns + 1) == 0
    rows = math.ceil(len(panels) / columns)
    cell = _cell(panels, columns)
    inches = (columns * cell.width / _POINTS_PER_INCH, rows * cell.height / _POINTS_PER_INCH)
    dpi = ((pixels or _default_pixels(panels, cell, columns)) + 0.01) / inches[0]
    families = families_for(panels, embedded=format != "svg")
    settings = _SETTINGS | {"font.size": cell.font, "font.family": families}
    file = io.BytesIO()
    with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=inches, dpi=dpi)
        for index, panel in enumerate(panels):
            row, column = divmod(index, columns)
            axes = _add(figure, panel, cell, column * cell.width, (rows - 1 - row) * cell.height)
            if panel.image is None:
                plot.draw(axes, panel, cell.drawing, cell.font)
            else:
                images.draw(axes, panel.image, vector=format != "png")
        figure.savefig(file, format=format, dpi=dpi, metadata=_METADATA.get(format))
    return file.getvalue()


def _cell(panels: Sequence[Panel], columns: int) -> _Cell:
    width, font = {1: (576, 10), 2: (400, 9), 3: (320, 8)}.get(columns, (280, 7.5))
    has_axes = any(panel.axes for panel in panels)
    has_titles = any(panel.axes and panel.axes[0].title for panel in panels)
    legend_rows = max(map(legend.rows, panels))
    left = font * (1.6 + 0.65 * max(map(_longest_tick, panels)) + 1.6 * has_titles)
    bottom = font * (1.4 + 1.2 * has_axes + 1.6 * has_titles + 1.6 * legend_rows)
    right, top = 1.6 * font, 5.4 * font
    aspects = [p.box.height / p.box.width if p.equal_aspect else _CHART_ASPECT for p in panels]
    aspect = min(max(sum(aspects) / len(aspects), _FLATTEST), _TALLEST)
    height = math.ceil(aspect * (width - left - right) + bottom + top)
    return _Cell(width, height, font, left, bottom, right, top)


def _longest_tick(panel: Panel) -> int:
    """The length of the longest tick label on the vertical axis, in characters."""
    ticks = panel.axes[1].within(panel.box.bottom, panel.box.top, math.inf) if panel.axes else []
    return max((len(text) for _, text in ticks), default=4 if panel.axes else 0)


def _add(figure: Figure, panel: Panel, cell: _Cell, x: float, y: float) -> Axes:
    """A panel's texts and its empty axes, in the cell whose lower left corner is at (x, y)."""
    page_width, page_height = figure.get_size_inches() * _POINTS_PER_INCH
    width, height = cell.drawing
    left, bottom = (x + cell.left) / page_width, (y + cell.bottom) / page_height
    top = y + cell.height
    axes = figure.add_axes((left, bottom, width / page_width, height / page_height))

    for text, size, drop, weight, color in (
        (panel.title, 1.4 * cell.font, 2.8, "bold", INK),
        (panel.caption, cell.font, 4.4, "normal", GREY),
    ):
        size = shrunk(text, width, size, weight)
        shown = fitted(text, width, size, weight)
        baseline = (top - drop * cell.font) / page_height
        figure.text(left, baseline, shown, size=size, weight=weight, color=color)
    legend.draw(axes, panel, (x + cell.left, y + cell.font / 2), width, cell.font)
    return axes


def _default_pixels(panels: Sequence[Panel], cell: _Cell, columns: int) -> int:
    """A PNG's width. It grows with columns and cities, and gives an image a whole-number zoom."""
    cities = max(panel.dot_count for panel in panels)
    wanted = max(columns * max(600, _PIXELS_PER_CITY * math.isqrt(cities)), _LEAST_PIXELS)
    if widths := [panel.image.shape[1] for panel in panels if panel.image is not None]:
        unzoomed: float = columns * max(widths) * cell.width / cell.drawing[0]
        zoom = min(math.ceil(wanted / unzoomed), _MOST_PIXELS // unzoomed)
        return math.ceil(max(zoom, 1) * unzoomed)
    return min(wanted, _MOST_PIXELS)
