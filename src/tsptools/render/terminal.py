"""Draws a panel in the terminal. A Braille character is two dots wide and four high."""

import math

import numpy as np
from rich.cells import cell_len
from rich.text import Text

from tsptools.model.arrays import Floats, Singles
from tsptools.render.labels import LONGEST_LABEL, LabelArea, place
from tsptools.render.panel import GREY, INK, Axis, Box, Dots, Line, Panel, plain
from tsptools.render.sampling import passes

_BLANK_BRAILLE = 0x2800
_BRAILLE_BITS = np.array([[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]])
_SYMBOLS = {"dot": "•", "circle": "●", "square": "■"}
_CELLS_PER_SYMBOL = 40  # With fewer cells per city, Braille dots are clearer than symbols.
_CHART_ROWS = 20
_DITHER = (0.7548777, 0.5698403)  # Factors of x and y. They thin out lines of any slope evenly.


class _Canvas:
    """Character cells, with rows from the top, that show a box."""

    def __init__(self, box: Box, columns: int, rows: int) -> None:
        self.box, self.columns, self.rows = box, columns, rows
        self._dots = np.zeros((4 * rows, 2 * columns), dtype=bool)
        self._colors = np.full((rows, columns), INK, dtype=object)
        self._written: dict[tuple[int, int], str] = {}

    def cells(self, points: Floats) -> Floats:
        """Column and row, with fractions."""
        across, upward = self.box.fractions(points).T
        return np.column_stack([across * self.columns, (1 - upward) * self.rows])

    def line(self, points: Floats, color: str, weight: float = 1.0) -> None:
        middles = np.floor(self.cells(points) * (2, 4)) + 0.5
        y, x = passes(middles, 2 * self.columns, 4 * self.rows).nonzero()
        kept = (x * _DITHER[0] + y * _DITHER[1]) % 1 < weight
        self._dots[y[kept], x[kept]] = True
        self._colors[y[kept] // 4, x[kept] // 2] = color

    def scatter(self, points: Floats, color: str) -> None:
        """Each point is a line to itself, followed by a break."""
        self.line(np.hstack([points, points, points * np.nan]).reshape(-1, 2), color)

    def show(self, image: Singles, side: int) -> None:
        """Sets a dot for each ``side`` x ``side`` block with a pixel >= 0.5, from the top left."""
        y, x = (image[::-1] >= 0.5).nonzero()
        self._dots[y // side, x // side] = True

    def write(self, column: int, row: int, text: str, color: str = INK) -> None:
        if 0 <= row < self.rows and 0 <= column <= self.columns - cell_len(text):
            self._written |= {(row, column + i): "" for i in range(cell_len(text))}
            self._written[row, column] = text
            self._colors[row, column] = color

    def inked(self) -> Floats:
        """The middles of the cells that hold dots."""
        return np.argwhere(self._codes())[:, ::-1].astype(np.float64) + 0.5

    def text(self) -> list[Text]:
        lines = []
        for row, codes in enumerate(self._codes()):
            line = Text()
            for column, code in enumerate(codes):
                shown = self._written.get(
                    (row, column), chr(_BLANK_BRAILLE + code) if code else " "
                )
                line.append(shown, _style(self._colors[row, column]))
            lines.append(line)
        return lines

    def _codes(self) -> list[list[int]]:
        cells = self._dots.reshape(self.rows, 4, self.columns, 2)
        codes: list[list[int]] = (cells * _BRAILLE_BITS[:, None]).sum(axis=(1, 3)).tolist()
        return codes


def drawing(panel: Panel, columns: int, rows: int) -> Text:
    """A panel with its title and legend, in at most so many characters across and down."""
    above = [Text(plain(panel.title), "bold")] if panel.title else []
    above.append(Text(plain(panel.caption), GREY))
    if panel.image is None:
        lines = above + _marks(panel, columns, rows - len(above))
    else:
        lines = above + _image(panel.image, panel.box, columns, rows - len(above))
    for line in lines:
        line.rstrip()
        line.truncate(columns, overflow="ellipsis")
    return Text("\n").join(lines)


def _image(image: Singles, box: Box, columns: int, rows: int) -> list[Text]:
    """One dot per pixel if there is room. Otherwise as few pixels per dot as possible."""
    height, width = image.shape
    side = math.ceil(max(width / (2 * columns), height / (4 * max(rows - 1, 4))))
    canvas = _Canvas(box, math.ceil(width / side / 2), math.ceil(height / side / 4))
    canvas.show(image, side)
    note = f"a dot stands for {side} by {side} pixels: a larger window shows more"
    return canvas.text() + [Text(note, GREY)] * (side > 1)


def _marks(panel: Panel, columns: int, rows: int) -> list[Text]:
    below = _legend(panel, columns)
    axes = None if panel.equal_aspect else panel.axes
    ticks = axes[1].within(panel.box.bottom, panel.box.top, math.inf) if axes else []
    indent = max((len(text) + 2 for _, text in ticks), default=0)
    room = max(rows - len(below) - (3 if axes else 0), 4)

    canvas = _canvas(panel, max(columns - indent, 8), room)
    _paint(canvas, panel)
    return (_framed(canvas, axes, indent) if axes else canvas.text()) + below


def _canvas(panel: Panel, columns: int, rows: int) -> _Canvas:
    if not panel.equal_aspect:
        return _Canvas(panel.box, columns, min(rows, _CHART_ROWS))
    # Cells are about twice as high as wide. Without labels, spare width would only be margin.
    rows = min(rows, max(math.ceil(columns * panel.box.height / panel.box.width / 2), 3))
    needed = math.ceil(2 * rows * panel.box.width / panel.box.height)
    longest = max((cell_len(plain(label.text, LONGEST_LABEL)) for label in panel.labels), default=0)
    columns = min(columns, needed + 2 * longest)
    return _Canvas(panel.box.with_aspect(2 * rows / columns), columns, rows)


def _paint(canvas: _Canvas, panel: Panel) -> None:
    for line in panel.lines:
        canvas.line(line.points, line.color, line.weight)
    for dots in panel.dots:
        if (
            dots.shape != "dot"
            or len(dots.points) * _CELLS_PER_SYMBOL < canvas.columns * canvas.rows
        ):
            for column, row in canvas.cells(dots.points):
                canvas.write(int(column), int(row), _SYMBOLS[dots.shape], dots.color)
        elif not panel.lines_show_dots:
            canvas.scatter(dots.points, dots.color)
    if panel.labels:
        texts = [plain(label.text, LONGEST_LABEL) for label in panel.labels]
        points = np.floor(canvas.cells(np.array([label[:2] for label in panel.labels]))) + 0.5
        sizes = np.array([(cell_len(text), 1.0) for text in texts])
        area = LabelArea((canvas.columns, canvas.rows), (0.5, 0.5), points, canvas.inked())
        for i, (column, row) in place(panel.labels, points, sizes, area).items():
            canvas.write(int(column), int(row), texts[i])


def _framed(canvas: _Canvas, axes: tuple[Axis, Axis], indent: int) -> list[Text]:
    """The canvas with an axis on its left and one below."""
    box = canvas.box
    sides = {
        int(canvas.cells(np.array([(box.left, at)]))[0, 1]): text
        for at, text in axes[1].within(box.bottom, box.top, canvas.rows / 1.5)
    }
    lines = [Text(axes[1].title, GREY)]
    for row, line in enumerate(canvas.text()):
        edge = f"{sides[row]} ┤" if row in sides else "│"
        lines.append(Text.assemble((edge.rjust(indent), GREY), line))
    rule, texts = ["─"] * canvas.columns, ""
    for at, text in axes[0].within(box.left, box.right, canvas.columns / 9):
        column = min(int(canvas.cells(np.array([(at, box.top)]))[0, 0]), canvas.columns - 1)
        rule[column] = "┬"
        start = min(column - len(text) // 2, canvas.columns - len(text)) + indent
        texts = texts.ljust(start) + text if start > len(texts) else texts
    return [*lines, Text("└".rjust(indent) + "".join(rule), GREY), Text(texts, GREY)]


def _legend(panel: Panel, columns: int) -> list[Text]:
    entries = [
        Text.assemble((_symbol(mark), _style(mark.color)), f" {name}   ")
        for name, mark in panel.legend().items()
    ]
    if bar := panel.color_bar:
        swatches = (("█", color) for color in bar.colors)
        entries.append(Text.assemble(f"{bar.title} {bar.low} ", *swatches, f" {bar.high}"))
    lines: list[Text] = []
    for entry in entries:
        if lines and lines[-1].cell_len + entry.cell_len <= columns:
            lines[-1].append(entry)
        else:
            lines.append(entry)
    return lines


def _symbol(mark: Line | Dots) -> str:
    return "⠒⠒" if isinstance(mark, Line) else _SYMBOLS[mark.shape]


def _style(color: str) -> str:
    """INK becomes the terminal's own text colour, since the background may be dark."""
    return "" if color == INK else color
