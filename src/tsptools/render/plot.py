"""Draws the marks of one panel on matplotlib's axes. Sizes are in points."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis as MplAxis
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgba
from matplotlib.lines import Line2D

from tsptools.model.arrays import Floats
from tsptools.render.fonts import text_width
from tsptools.render.labels import LONGEST_LABEL, LabelArea, place
from tsptools.render.panel import Axis, Box, Dots, Line, Panel, plain
from tsptools.render.sampling import along, passes

_MOST_DOTS = 12_000  # Beyond this, dots only hide the line through them.
_MOST_DOTS_WITH_COLOR_BAR = 2000  # Lower, because dots hide the colours of short edges.
_MOST_ARROWS = 10
_LEAST_WEIGHT = 0.3  # A thinner line would vanish.
_LEGS_PER_PATH = 500  # One path of many long legs would overflow the rasteriser.
# In panel widths. A longer line is slow to draw and fills the panel, so it becomes a density image.
_LONGEST_LINE = 4000
_SHADING_STEPS = 4e7  # More make the shading finer and slower.
_ARROWHEAD = np.array([1, -0.8 + 0.65j, -0.4, -0.8 - 0.65j])
_GRID = "#eceff2"


def draw(axes: Axes, panel: Panel, size: tuple[float, float], font: float) -> None:
    box = panel.box.with_aspect(size[1] / size[0]) if panel.equal_aspect else panel.box
    axes.set(xlim=(box.left, box.right), ylim=(box.bottom, box.top))
    if panel.axes is None:
        axes.set_axis_off()
    else:
        _set_ticks(axes.xaxis, panel.axes[0], box.left, box.right, size[0] / (5.5 * font))
        _set_ticks(axes.yaxis, panel.axes[1], box.bottom, box.top, size[1] / (1.8 * font))

    # Marks shrink with the room that each city has.
    cities = panel.dot_count
    spacing = math.sqrt(size[0] * size[1] / max(cities, 1))
    stroke = min(max(0.19 * spacing**0.6, 0.15), 0.17 * font)
    for line in panel.lines:
        if _relative_length(line, box) > _LONGEST_LINE:
            _add_shading(axes, line, box)
            continue
        axes.add_collection(_stroke(line, stroke), autolim=False)
        if line.directed:
            _add_arrows(axes, line, max(2.8 * stroke, 2.5) * box.width / size[0])
    crowded = cities > (_MOST_DOTS_WITH_COLOR_BAR if panel.color_bar else _MOST_DOTS)
    for dots in panel.dots:
        if not crowded or dots.shape != "dot" or not panel.lines_show_dots:
            axes.add_line(markers(dots, 2.6 * stroke, font))
    _add_labels(axes, panel, box, size, 0.85 * font)


def _set_ticks(target: MplAxis, axis: Axis, low: float, high: float, most: float) -> None:
    ticks = axis.within(low, high, most)
    target.set_ticks([at for at, _ in ticks], [text for _, text in ticks])
    target.set_tick_params(length=0, pad=5)
    target.set_label_text(axis.title)
    target.grid(color=_GRID)


def _stroke(line: Line, width: float) -> LineCollection:
    firsts = range(0, len(line.points) - 1, _LEGS_PER_PATH)
    return LineCollection(
        [line.points[first : first + _LEGS_PER_PATH + 1] for first in firsts],
        colors=line.color,
        linewidths=width * max(line.weight, _LEAST_WEIGHT),
        joinstyle="round",
        capstyle="round",
        snap=False,
    )


def _relative_length(line: Line, box: Box) -> float:
    """A line's length, where each side of the box counts as 1."""
    return float(np.nansum(np.hypot(*np.diff(box.fractions(line.points), axis=0).T)))


def _add_shading(axes: Axes, line: Line, box: Box) -> None:
    """A line as an image that is darker where it passes more often."""
    side = int(np.clip(_SHADING_STEPS / _relative_length(line, box), 200, 1500))
    counts = passes(box.fractions(line.points) * side, side, side)
    image = np.tile(np.array(to_rgba(line.color), dtype=np.float32), (side, side, 1))
    image[..., 3] = np.where(counts, 0.2 + 0.8 * np.sqrt(counts / counts.max()), 0)
    extent = (box.left, box.right, box.bottom, box.top)
    axes.imshow(image, extent=extent, origin="lower", aspect="auto", interpolation="none", zorder=2)


def markers(dots: Dots, size: float, font: float) -> Line2D:
    look: dict[str, Any] = {"markersize": size, "markeredgewidth": 0}
    if dots.shape != "dot":
        look = {"markersize": 0.95 * font, "markeredgewidth": 1, "markeredgecolor": "white"}
    return Line2D(
        dots.points[:, 0],
        dots.points[:, 1],
        linestyle="none",
        marker="s" if dots.shape == "square" else "o",
        color=dots.color,
        zorder=3,
        snap=False,
        rasterized=len(dots.points) > _MOST_DOTS,
        **look,
    )


def _add_arrows(axes: Axes, line: Line, size: float) -> None:
    """An arrowhead on the longest leg of each stretch of the line, where one fits."""
    points = line.points[:, 0] + 1j * line.points[:, 1]
    legs = np.nan_to_num(np.diff(points))
    stretches = np.array_split(np.arange(len(legs)), _MOST_ARROWS)
    longest = [stretch[np.abs(legs[stretch]).argmax()] for stretch in stretches if len(stretch)]
    heads = [
        points[i] + legs[i] / 2 + size * _ARROWHEAD * legs[i] / abs(legs[i])
        for i in longest
        if abs(legs[i]) > 3 * size
    ]
    shapes = [np.column_stack([head.real, head.imag]) for head in heads]
    axes.add_collection(PolyCollection(shapes, color=line.color, linewidth=0, zorder=2), False)


def _add_labels(axes: Axes, panel: Panel, box: Box, size: tuple[float, float], font: float) -> None:
    if not panel.labels:
        return

    def on_paper(points: Floats) -> Floats:
        return box.fractions(points) * size

    texts = [plain(label.text, LONGEST_LABEL) for label in panel.labels]
    sizes = np.array([(text_width(text, font), 1.15 * font) for text in texts])
    points = on_paper(np.array([label[:2] for label in panel.labels]))
    lines = [on_paper(line.points) for line in panel.lines if len(line.points) <= _MOST_DOTS]
    line_points = np.vstack([points, *(2 * batch for line in lines for batch in along(line / 2))])
    area = LabelArea(size, (0.65 * font, 0.45 * font), points, line_points)
    for i, corner in place(panel.labels, points, sizes, area).items():
        x, y = (corner + sizes[i] / 2) / size
        axes.text(
            x,
            y,
            texts[i],
            size=font,
            transform=axes.transAxes,
            ha="center",
            va="center_baseline",
            bbox={"boxstyle": "round,pad=0.1", "color": "white", "alpha": 0.75, "linewidth": 0},
        )
