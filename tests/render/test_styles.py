import numpy as np
import pytest

from tsptools.model.errors import DataError
from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.render.styles import style_named

RECT = [(0, 0), (3, 4), (3, 0), (0, 4)]
BEST = np.array([0, 2, 1, 3])


def tour_panel(instance, **fields):
    (panel,) = style_named("tour")([Record(instance, **fields)])
    return panel


def traced(*traces, tool="tsp-solve", coords=RECT, **fields):
    steps = tuple({"tool": tool, "method": "m", "trace": trace} for trace in traces)
    return Record(Instance(coords), tour=BEST, steps=steps, **fields)


def test_a_tour_is_closed_and_its_caption_has_the_recomputed_length():
    panel = tour_panel(Instance(RECT), tour=BEST, length=1.0, optimum=10.0)
    assert (4 * panel.lines[0].points).tolist() == [[0, 0], [3, 0], [3, 4], [0, 4], [0, 0]]
    assert panel.caption == "4 cities · length 14 · gap 40%"


def test_a_path_has_no_way_back_and_shows_its_ends():
    panel = tour_panel(Instance(RECT, open=True), tour=BEST)
    assert len(panel.lines[0].points) == 4 and panel.lines[0].directed
    ends = {name: (4 * dots.points).tolist() for name, dots in panel.legend().items()}
    assert ends == {"start": [[0, 0]], "end": [[0, 4]]}


def test_without_a_tour_there_are_only_cities():
    panel = tour_panel(Instance(RECT))
    assert (panel.lines, len(panel.dots[0].points), panel.caption) == ([], 4, "4 cities")


def test_the_missing_city_of_an_invalid_tour_is_marked():
    panel = tour_panel(Instance(RECT), tour=np.array([0, 1, 2, 9]))
    assert "invalid: there is no city 10" in panel.caption
    assert panel.legend()["missing or doubled"].points.tolist() == [[0, 1]]


def test_the_traces_of_a_chain_follow_one_another_and_never_rise():
    (panel,) = style_named("convergence")([traced([[0.1, 18], [1, 16]], [[9, 17], [99, 14]])])
    corners = panel.lines[0].points[::2]
    assert 10 ** corners[:, 0] == pytest.approx([0.1, 1, 10, 100])
    assert corners[:, 1].tolist() == [18, 16, 16, 14]


def test_runs_on_one_instance_share_a_panel_and_a_method_keeps_its_colour():
    trace = [[0, 18], [1, 14]]
    other = traced(trace, tool="tsp-mcts", coords=np.multiply(RECT, 2))
    records = [traced(trace), other, traced(trace, tool="tsp-mcts"), traced(trace)]
    first, second = style_named("convergence")(records)
    assert len(first.lines) == 3 and list(first.legend()) == ["solve:m", "mcts:m"]
    assert first.lines[0].color != first.lines[1].color == second.lines[0].color


def test_with_an_optimum_the_curve_meets_the_tick_of_its_gap():
    (panel,) = style_named("convergence")([traced([[1, 15.4], [2, 14]], optimum=14.0)])
    heights = {text: at for at, text in panel.axes[1].ticks}
    assert panel.lines[0].points[[0, -1], 1] == pytest.approx([heights["10%"], heights["0%"]])


@pytest.mark.parametrize("trace", [[], "soon", [[1, 2, 3]], [[1, None]], [[1, 2], [3]], {"a": 1}])
def test_a_missing_or_malformed_trace_is_refused(trace):
    with pytest.raises(DataError, match="trace"):
        style_named("convergence")([traced(trace)])
