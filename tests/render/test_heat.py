import numpy as np
import pytest

from tsptools.model.instance import Instance
from tsptools.model.record import Record, ScoredEdges
from tsptools.render.styles import style_named
from tsptools.render.terminal import drawing

RECT = Instance([(0, 0), (3, 4), (3, 0), (0, 4)])
BEST = np.array([0, 2, 1, 3])


def heat(pairs, scores, instance=RECT, **fields):
    edges = ScoredEdges(np.array(pairs, np.int32).reshape(-1, 2), np.array(scores, float))
    (panel,) = style_named("heat")([Record(instance, edges=edges, **fields)])
    return panel


def pairs_of(line):
    """The cities of RECT that a line of separate edges joins."""
    points = 4 * line.points[~np.isnan(line.points[:, 0])]
    return np.reshape([RECT.coords.tolist().index(p) for p in points.tolist()], (-1, 2)).tolist()


def test_hotter_edges_are_darker_heavier_and_on_top():
    panel = heat([(0, 1), (0, 2), (0, 3)], [1, 0.02, 0.55])
    assert [pairs_of(line) for line in panel.lines] == [[[0, 2]], [[0, 3]], [[0, 1]]]
    assert [panel.color_bar.colors.index(line.color) for line in panel.lines] == [0, 5, 9]
    assert panel.lines[0].weight < panel.lines[1].weight < panel.lines[2].weight


@pytest.mark.parametrize("field", ["tour", "reference_tour"])
def test_the_tour_is_a_wider_band_beneath_the_heat_and_edges_off_it_are_lighter(field):
    band, off, on = heat([(2, 0), (0, 1)], [1, 1], **{field: BEST}).lines
    assert (band.name, pairs_of(band)) == ("tour", [[0, 2], [2, 1], [1, 3], [3, 0]])
    assert (pairs_of(off), pairs_of(on)) == ([[0, 1]], [[2, 0]])
    assert off.color == on.color and off.weight < on.weight < band.weight


def test_routes_paths_and_invalid_tours_have_their_own_legs():
    def band(**fields):
        return [pair for pair in pairs_of(heat([], [], **fields).lines[0]) if len(set(pair)) > 1]

    assert band(routes=(BEST[:2], BEST[2:])) == [[0, 2], [2, 0], [1, 3], [3, 1]]
    assert band(tour=BEST, instance=RECT.replace(open=True)) == [[0, 2], [2, 1], [1, 3]]
    assert band(tour=np.array([0, 9, 1])) == [[0, 1], [1, 0]]


@pytest.mark.parametrize(
    ("scores", "ends", "levels"),
    [
        ([0.35, 0.65], ("0", "1"), [3, 6]),
        ([1e-5, 2e-5], ("1e-05", "2e-05"), [0, 9]),
        ([-30, -19, -10], ("-30", "-10"), [0, 5, 9]),
        ([-1.7e308, 1e307, 1.7e308], ("-1.7e+308", "1.7e+308"), [0, 5, 9]),
        ([1000.01, 1000.02], ("1000.01", "1000.02"), [0, 9]),
        ([-1e9, *[2, 4] * 50, 1e9], ("≤2", "≥4"), [0, 9]),
        ([*[0] * 200, 5], ("0", "5"), [0, 9]),
        ([7, 7], ("7", "7"), [0]),
    ],
)
def test_the_color_bar_suits_any_scores(scores, ends, levels):
    panel = heat([(0, 1)] * len(scores), scores)
    assert (panel.color_bar.low, panel.color_bar.high) == ends
    assert [panel.color_bar.colors.index(line.color) for line in panel.lines] == levels


def test_in_a_terminal_the_tour_takes_the_colours_of_its_scores():
    panel = heat([(0, 2), (2, 1)], [1, 0.55], tour=BEST)
    text = drawing(panel, 80, 24)
    colors = {span.style for span in text.spans if "⠀" < text.plain[span.start] <= "⣿"}
    assert colors == {line.color for line in panel.lines}
    assert text.plain.endswith("score 0 ██████████ 1")
