"""What a picture shows, apart from how it is drawn."""

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from tsptools.model.arrays import Floats, Singles

# Mid-tones, which read on white paper and on light and dark terminals alike.
PALETTE = ("#2f7ed8", "#e8710a", "#1e9e6a", "#a455c9", "#d6456b", "#12a3b4", "#a68a0d", "#8a6a55")
INK = "#1f2933"
GREY = "#7b8794"
FAINT = "#c5ccd4"
GREEN = "#1e9e6a"
ORANGE = "#e8710a"
RED = "#d93636"


@dataclass(frozen=True, eq=False)
class Line:
    """Points joined in order; a row of NaN breaks the line."""

    points: Floats
    color: str = PALETTE[0]
    weight: float = 1.0
    """The width, relative to what suits the panel. Below 1, a terminal leaves dots out."""
    directed: bool = False
    name: str | None = None
    """Its entry in the legend."""


@dataclass(frozen=True, eq=False)
class Dots:
    """Points. A ``circle`` or ``square`` highlights a few of them."""

    points: Floats
    color: str = INK
    shape: Literal["dot", "circle", "square"] = "dot"
    name: str | None = None


class ColorBar(NamedTuple):
    """Explains colours that stand for equal steps from a low value to a high one."""

    title: str
    colors: Sequence[str]
    low: str
    high: str


class Label(NamedTuple):
    """Text beside a point."""

    x: float
    y: float
    text: str
    essential: bool = False
    """Shown even when the panel is too crowded for the others."""


class Axis(NamedTuple):
    """Positions along one edge of a panel, each with its text."""

    ticks: Sequence[tuple[float, str]]
    title: str = ""

    def within(self, low: float, high: float, most: float) -> list[tuple[float, str]]:
        """The ticks between two limits, thinned out evenly if there are too many."""
        ticks = [tick for tick in self.ticks if low <= tick[0] <= high]
        return ticks[:: max(math.ceil(len(ticks) / most), 1)]


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @classmethod
    def around(cls, points: Floats, share: float) -> "Box":
        """The points' bounding box, plus a margin of ``share`` times its longer side."""
        low, high = np.nanmin(points, axis=0), np.nanmax(points, axis=0)
        margin = share * (float((high - low).max()) or 1.0)
        return cls(*(low - margin).tolist(), *(high + margin).tolist())

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    def fractions(self, points: Floats) -> Floats:
        """Where points lie in the box, from (0, 0) at the bottom left to (1, 1)."""
        offsets: Floats = points - np.array([self.left, self.bottom])
        return offsets / (self.width, self.height)

    def with_aspect(self, aspect: float) -> "Box":
        """The smallest box round this one whose height is ``aspect`` times its width."""
        dx = max(0.0, self.height / aspect - self.width) / 2
        dy = max(0.0, self.width * aspect - self.height) / 2
        return Box(self.left - dx, self.bottom - dy, self.right + dx, self.top + dy)


@dataclass(eq=False)
class Panel:
    """One picture of a grid. Later marks lie above earlier ones, and dots above lines."""

    title: str
    caption: str
    box: Box
    equal_aspect: bool = True
    """A unit has the same length in x and y, as on a map. Otherwise the box fills the space."""
    axes: tuple[Axis, Axis] | None = None
    lines: list[Line] = field(default_factory=list)
    dots: list[Dots] = field(default_factory=list)
    labels: list[Label] = field(default_factory=list)
    color_bar: ColorBar | None = None
    image: Singles | None = None
    """Shown in place of any marks: [y, x] from the bottom left, 0 black, 1 white and NaN blank."""

    @property
    def dot_count(self) -> int:
        return sum(len(dots.points) for dots in self.dots)

    @property
    def lines_show_dots(self) -> bool:
        """Whether the lines pass through enough points that crowded plain dots can be left out."""
        plain_dots = sum(len(dots.points) for dots in self.dots if dots.shape == "dot")
        return sum(len(line.points) for line in self.lines) >= plain_dots

    def legend(self) -> dict[str, Line | Dots]:
        marks: list[Line | Dots] = [*self.lines, *self.dots]
        return {plain(mark.name): mark for mark in marks if mark.name}


def plain(text: str, limit: int = 200) -> str:
    """Text from a record as one line without control characters, safe for terminals and XML."""
    words = unicodedata.normalize("NFC", text[: 4 * limit])
    unsafe = ("Cc", "Cs", "Cn", "Zl", "Zp")
    words = "".join(" " if unicodedata.category(c) in unsafe else c for c in words).strip()
    return words if len(words) <= limit else words[: limit - 1] + "…"
