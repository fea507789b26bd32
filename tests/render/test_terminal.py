import numpy as np
import pytest
from rich.cells import cell_len

from tsptools.model.instance import Instance
from tsptools.model.record import Record, ScoredEdges
from tsptools.render.panel import Box, Line, Panel
from tsptools.render.styles import style_named
from tsptools.render.terminal import drawing


def test_a_frame_in_braille():
    corners = np.array([(0.5, 0.5), (15.5, 0.5), (15.5, 15.5), (0.5, 15.5), (0.5, 0.5)])
    panel = Panel("title", "caption", Box(0, 0, 16, 16), lines=[Line(corners)])
    assert drawing(panel, 8, 24).plain.splitlines() == [
        "title",
        "caption",
        "⡏⠉⠉⠉⠉⠉⠉⢹",
        "⡇      ⢸",
        "⡇      ⢸",
        "⣇⣀⣀⣀⣀⣀⣀⣸",
    ]


@pytest.mark.parametrize("end", [(159.5, 0.5), (159.5, 159.5), (0.5, 159.5), (159.5, 80.5)])
def test_a_light_line_keeps_its_share_of_the_dots_at_any_slope(end):
    line = Line(np.array([(0.5, 0.5), end]), weight=0.25)
    text = drawing(Panel("", "", Box(0, 0, 160, 160), lines=[line]), 80, 50).plain
    assert 36 <= sum((ord(cell) - 0x2800).bit_count() for cell in "".join(text.split())) <= 44


@pytest.mark.parametrize("style", ["tour", "heat", "raster", "convergence"])
@pytest.mark.parametrize(("columns", "rows"), [(80, 24), (30, 12), (200, 60)])
def test_a_drawing_fits_the_terminal_even_with_wide_characters(style, columns, rows):
    points = np.random.default_rng(0).random((6, 2))
    instance = Instance(points, name="東京" * 60, labels=["東京都"] * 6, open=True)
    steps = ({"tool": "tsp-solve", "trace": [[0.001, 5], [1, 4]]},)
    edges = ScoredEdges(np.array([(0, 2), (1, 3)]), np.array([-1e300, 1e300]))
    (panel,) = style_named(style)([Record(instance, tour=np.arange(6), edges=edges, steps=steps)])
    lines = drawing(panel, columns, rows).plain.splitlines()
    assert 6 < len(lines) <= rows
    assert max(map(cell_len, lines)) <= columns
