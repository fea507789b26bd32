"""Draws the legend and the colour bar below a panel, with matplotlib. Sizes are in points."""

import math

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.transforms import Transform

from tsptools.render.fonts import fitted, text_width
from tsptools.render.panel import ColorBar, Dots, Line, Panel
from tsptools.render.plot import markers

_BAR_WIDTH = 10  # In font sizes.


def rows(panel: Panel) -> int:
    """The number of rows. The colour bar is at the right end of one of the legend's rows."""
    return max(math.ceil(len(panel.legend()) / _columns(panel)), panel.color_bar is not None)


def draw(axes: Axes, panel: Panel, paper: Transform, width: float, font: float) -> None:
    """``paper`` measures from the legend's lower left corner."""
    if marks := panel.legend():
        columns = _columns(panel)
        axes.legend(
            [_sample(mark, font) for mark in marks.values()],
            [fitted(name, width / min(columns, len(marks)) - 3 * font, font) for name in marks],
            loc="lower left",
            bbox_to_anchor=(0, 0),
            bbox_transform=paper,
            ncols=columns,
            frameon=False,
            borderaxespad=0,
            handlelength=1.2,
            handletextpad=0.6,
            columnspacing=1.3,
        )
    if panel.color_bar:
        _add_color_bar(axes, panel.color_bar, paper, width, font)


def _columns(panel: Panel) -> int:
    return 4 if max(map(len, panel.legend()), default=0) <= 12 else 2


def _sample(mark: Line | Dots, font: float) -> Line2D:
    if isinstance(mark, Dots):
        return markers(mark, 0.4 * font, font)
    return Line2D([], [], color=mark.color, linewidth=0.17 * font * mark.weight)


def _add_color_bar(axes: Axes, bar: ColorBar, paper: Transform, width: float, font: float) -> None:
    gap, baseline = 0.5 * font, 0.65 * font
    step = _BAR_WIDTH * font / len(bar.colors)
    left = width - text_width(bar.high, font) - gap - _BAR_WIDTH * font
    axes.text(left - gap, baseline, f"{bar.title}  {bar.low}", ha="right", transform=paper)
    axes.text(width, baseline, bar.high, ha="right", transform=paper)
    for index, color in enumerate(bar.colors):
        swatch = Rectangle((left + index * step, baseline), step, 0.75 * font, color=color)
        axes.add_artist(swatch).set(transform=paper, linewidth=0.2, clip_on=False)
