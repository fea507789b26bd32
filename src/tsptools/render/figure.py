"""Draws panels with matplotlib, as a grid, in PNG, SVG or PDF."""

import io
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D, BboxTransformTo, ScaledTranslation, Transform

from tsptools.render import images, legend, plot
from tsptools.render.fonts import families_for, fitted, shrunk
from tsptools.render.panel import FAINT, GREY, INK, Panel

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


class _Figure(Figure):
    """A notebook shows it without pyplot."""

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        self.savefig(file := io.BytesIO(), format="png")
        return file.getvalue(), {"width": round(self.get_figwidth() * _POINTS_PER_INCH)}


def picture(panels: Sequence[Panel], format: str, pixels: int | None = None) -> bytes:
    """The file for some panels. ``pixels`` is the width of a PNG."""
    file = io.BytesIO()
    with _own_style(panels, embedded=format != "svg"):
        figure = _grid(panels, pixels, vector=format != "png")
        figure.savefig(file, format=format, metadata=_METADATA.get(format))
    return file.getvalue()


def figure_of(panels: Sequence[Panel]) -> Figure:
    """The same picture, for a caller who may save it in any format and size."""
    with _own_style(panels, embedded=True):
        return _grid(panels, None, vector=True)


def draw_into(axes: Axes, panel: Panel) -> Figure:
    """Draws on a caller's axes, in the caller's style. Returns their figure."""
    figure = axes.figure.figure
    width, height = (side * _POINTS_PER_INCH / figure.dpi for side in axes.bbox.size)
    font = min(max(width / 40, 6), 10)
    left, bottom, right, top = margins = _margins([panel], font)
    cell = _Cell(left + width + right, bottom + height + top, font, *margins)
    families = [*matplotlib.rcParams["font.family"], *families_for([panel], embedded=True)]
    with matplotlib.rc_context(
        {"text.parse_math": False, "font.size": font, "font.family": families}
    ):
        axes.tick_params(labelsize=font)
        for axis in (axes.xaxis, axes.yaxis):
            axis.label.set_fontsize(font)
        if panel.equal_aspect:  # A layout engine must not stretch a map.
            axes.set_aspect("equal")
        _draw(axes, panel, cell, vector=True)
    return figure


@contextmanager
def _own_style(panels: Sequence[Panel], *, embedded: bool) -> Iterator[None]:
    settings = _SETTINGS | {"font.family": families_for(panels, embedded=embedded)}
    with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def _grid(panels: Sequence[Panel], pixels: int | None, *, vector: bool) -> Figure:
    columns = len(panels) if len(panels) <= 3 else math.ceil(math.sqrt(len(panels)))
    columns += len(panels) % columns != 0 and len(panels) % (columns + 1) == 0
    rows = math.ceil(len(panels) / columns)
    cell = _cell(panels, columns)
    matplotlib.rcParams["font.size"] = cell.font  # Until `_own_style` ends.
    page = np.array([columns * cell.width, rows * cell.height])
    inches = page / _POINTS_PER_INCH
    dpi = ((pixels or _default_pixels(panels, cell, columns)) + 0.01) / inches[0]
    figure = _Figure(figsize=tuple(inches), dpi=dpi)
    for index, panel in enumerate(panels):
        row, column = divmod(index, columns)
        corner = column * cell.width + cell.left, (rows - 1 - row) * cell.height + cell.bottom
        _draw(figure.add_axes((*corner / page, *cell.drawing / page)), panel, cell, vector=vector)
    return figure


def _cell(panels: Sequence[Panel], columns: int) -> _Cell:
    width, font = {1: (576, 10), 2: (400, 9), 3: (320, 8)}.get(columns, (280, 7.5))
    left, bottom, right, top = _margins(panels, font)
    aspects = [p.box.height / p.box.width if p.equal_aspect else _CHART_ASPECT for p in panels]
    aspect = min(max(sum(aspects) / len(aspects), _FLATTEST), _TALLEST)
    height = math.ceil(aspect * (width - left - right) + bottom + top)
    return _Cell(width, height, font, left, bottom, right, top)


def _margins(panels: Sequence[Panel], font: float) -> tuple[float, float, float, float]:
    """Left, bottom, right and top."""
    has_axes = any(panel.axes for panel in panels)
    has_titles = any(panel.axes and panel.axes[0].title for panel in panels)
    legend_rows = max(map(legend.rows, panels))
    left = font * (1.6 + 0.65 * max(map(_longest_tick, panels)) + 1.6 * has_titles)
    bottom = font * (1.4 + 1.2 * has_axes + 1.6 * has_titles + 1.6 * legend_rows)
    return left, bottom, 1.6 * font, 5.4 * font


def _longest_tick(panel: Panel) -> int:
    """The length of the longest tick label on the vertical axis, in characters."""
    ticks = panel.axes[1].within(panel.box.bottom, panel.box.top, math.inf) if panel.axes else []
    return max((len(text) for _, text in ticks), default=4 if panel.axes else 0)


def _draw(axes: Axes, panel: Panel, cell: _Cell, *, vector: bool) -> None:
    """The panel on its axes, with its texts above them and its legend below."""
    width, font = cell.drawing[0], cell.font
    for text, size, rise, weight, color in (
        (panel.title, 1.4 * font, 2.6, "bold", INK),
        (panel.caption, font, 1.0, "normal", GREY),
    ):
        size = shrunk(text, width, size, weight)
        above = _points_from(axes, (0, 1))
        shown = fitted(text, width, size, weight)
        axes.text(0, rise * font, shown, size=size, weight=weight, color=color, transform=above)
    below = Affine2D().translate(0, font / 2 - cell.bottom) + _points_from(axes, (0, 0))
    legend.draw(axes, panel, below, width, font)
    if panel.image is None:
        plot.draw(axes, panel, cell.drawing, font)
    else:
        images.draw(axes, panel.image, vector=vector)


def _points_from(axes: Axes, corner: tuple[int, int]) -> Transform:
    """Coordinates in points, from a corner of the axes, wherever a layout moves them."""
    inches = Affine2D().scale(1 / _POINTS_PER_INCH) + axes.figure.dpi_scale_trans
    return inches + ScaledTranslation(*corner, BboxTransformTo(axes.bbox))


def _default_pixels(panels: Sequence[Panel], cell: _Cell, columns: int) -> int:
    """A PNG's width. It grows with columns and cities, and gives an image a whole-number zoom."""
    cities = max(panel.dot_count for panel in panels)
    wanted = max(columns * max(600, _PIXELS_PER_CITY * math.isqrt(cities)), _LEAST_PIXELS)
    if widths := [panel.image.shape[1] for panel in panels if panel.image is not None]:
        unzoomed: float = columns * max(widths) * cell.width / cell.drawing[0]
        zoom = min(math.ceil(wanted / unzoomed), _MOST_PIXELS // unzoomed)
        return math.ceil(max(zoom, 1) * unzoomed)
    return min(wanted, _MOST_PIXELS)
