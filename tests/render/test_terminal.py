import numpy as np
import pytest
from rich.cells import cell_len

from tsptools.model.instance import Instance
from tsptools.model.record import Record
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


@pytest.mark.parametrize("style", ["tour", "convergence"])
@pytest.mark.parametrize(("columns", "rows"), [(80, 24), (30, 12), (200, 60)])
def test_a_drawing_fits_the_terminal_even_with_wide_characters(style, columns, rows):
    points = np.random.default_rng(0).random((6, 2))
    instance = Instance(points, name="東京" * 60, labels=["東京都"] * 6, open=True)
    steps = ({"tool": "tsp-solve", "trace": [[0.001, 5], [1, 4]]},)
    (panel,) = style_named(style)([Record(instance, tour=np.arange(6), steps=steps)])
    lines = drawing(panel, columns, rows).plain.splitlines()
    assert 6 < len(lines) <= rows
    assert max(map(cell_len, lines)) <= columns
