"""The neural solvers' line format."""

import numpy as np
import pytest
from formats.samples import ASYM, BEST, RECT, RECT_ML4CO, read_one, scan_all, written

from tsptools.model.errors import DataError, DataWarning
from tsptools.model.instance import Instance
from tsptools.model.record import Record


@pytest.mark.parametrize("answer", ["1 3 2 4 1 ", "1 3 2 4", "0 2 1 3 0"])
def test_the_answer_is_a_reference_and_not_a_solution(answer):
    record = read_one(f"0 0 3 4 3 0 0 4 output {answer}\n")
    assert (record.instance.coords.tolist(), record.tour) == (RECT, None)
    assert (record.reference_tour.tolist(), record.optimum) == ([0, 2, 1, 3], 14)
    assert written(record, "ml4co") == RECT_ML4CO


def test_lines_without_answers_need_the_format_named():
    with pytest.raises(DataError, match="--from ml4co"):
        read_one("0 0 3 4 3 0 0 4\n")
    assert read_one("0 0 3 4 3 0 0 4\n", format="ml4co").instance.coords.tolist() == RECT


def test_an_asymmetric_set():
    record = read_one(written(Record(Instance(matrix=ASYM), tour=BEST), "ml4co"))
    assert (record.instance.matrix.tolist(), record.optimum) == (ASYM, 4)


def test_another_metric_drops_the_optimum():
    assert read_one(RECT_ML4CO, metric="MAN_2D").optimum is None


def test_an_invalid_answer_gives_no_optimum():
    with pytest.warns(DataWarning, match="invalid"):
        assert read_one(RECT_ML4CO.replace("3 2 4", "3 3 4")).optimum is None


def test_a_scan_names_each_bad_line():
    items = scan_all(RECT_ML4CO + "0 0 3 output\n0 x\n0 nan output 1 1\n" + RECT_ML4CO)
    assert [str(item) for item in items[1:4]] == [
        "<input>:2: expected pairs of coordinates, but there are 3 numbers",
        "<input>:3: 'x' is not a number",
        "<input>:4: city 1 has coordinate nan: it must be a finite number within 1e+290",
    ]
    assert items[4].optimum == 14


@pytest.mark.parametrize(
    "instance",
    [
        Instance(RECT, open=True),
        Instance(RECT, fixed_edges=[(0, 1)]),
        Instance(RECT, metric="GEO"),
        Instance(np.eye(3)),
        Instance(matrix=ASYM),
    ],
)
def test_what_would_come_back_as_another_problem_is_refused(instance):
    with pytest.raises(DataError, match="ml4co"):
        written(instance, "ml4co")


def test_a_line_with_forbidden_edges_is_recognised():
    line = "0 1 inf 1 1 0 1 inf inf 1 0 1 1 inf 1 0 output 1 2 3 4 1\n"
    assert read_one(line).instance.distances(0, [1, 2]).tolist() == [1, float("inf")]
