import math

import numpy as np
import pytest

from tsptools.kernels.core.distance import Formula, embed
from tsptools.model.errors import DataError
from tsptools.model.instance import Instance

RECT = np.array([(0, 0), (3, 4), (3, 0), (0, 4)])


@pytest.mark.parametrize(
    ("metric", "a", "b", "expected"),
    [
        ("GEO", (0, 0), (0, 0.55), 103),
        ("GEO", (0, -0.30), (0, 0.30), 112),
        ("GEO", (0, 0), (0, 50.29), 5620),
        ("GEOM", (0, 0), (0, 1), 111324),
        ("CEIL_2D", (0, 0), (1, 1), 2),
        ("MAN_2D", (0, 0), (0.4, 0.4), 1),
        ("MAX_2D", (0, 0), (2.5, 1), 3),
        ("EXACT_2D", (0, 0), (1, 1), 1414),
        ("EUC_3D", (0, 0, 0), (1, 2, 2), 3),
        ("MAN_3D", (0, 0, 0), (1, 2, 2), 5),
        ("MAX_3D", (0, 0, 0), (1, 2, 4), 4),
        ("haversine", (0, 179.5), (0, -179.5), pytest.approx(6371.0088 * math.pi / 180)),
        ("haversine", (90, 0), (-90, 0), pytest.approx(6371.0088 * math.pi)),
    ],
)
def test_one_edge(metric, a, b, expected):
    assert Instance([a, b], metric=metric).distances(0, 1) == expected


def test_halves_round_up():
    assert Instance([(0, 0), (2.5, 0), (2.5, 6)], metric="EUC_2D").length([0, 1, 2]) == 16


def test_att():
    assert Instance([(0, 0), (10, 0), (0, 10)], metric="ATT").length([0, 1, 2]) == 13


@pytest.mark.parametrize("scale", [1e-250, 1e-9, 1, 1e9, 1e250])
def test_real_distances_are_right_at_any_scale(scale):
    assert Instance(RECT * scale).length([0, 2, 1, 3]) / scale == pytest.approx(14)


def test_one_city_has_length_zero_whatever_the_diagonal_or_formula():
    assert Instance(matrix=[[1e8]]).length([0]) == 0
    assert Instance([(10, 10)], metric="GEO").length([0]) == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"coords": []}, "no cities"),
        ({"coords": [(0, 0), (1, math.nan)]}, "city 2 has coordinate nan"),
        ({"coords": [(0, 0), (950, 0)], "metric": "haversine"}, "city 2 has latitude 950"),
        ({"coords": [(0, 0), (1,)]}, "all of one length"),
        ({"coords": [("1", "2")]}, "rows of numbers"),
        ({"coords": RECT, "metric": "EUC_3D"}, "needs 3 coordinates"),
        ({"coords": RECT, "metric": "matrix"}, "needs a matrix"),
        ({"coords": RECT, "end": 1}, "closed tour has no end"),
        ({"coords": RECT, "start": 4}, "start is city 5"),
        ({"coords": RECT, "fixed_edges": [(0, 0)]}, "to itself"),
        ({"matrix": [[0, 1, 2], [1, 0, 2]]}, "not square"),
        ({"matrix": [[0, -math.inf], [1, 0]]}, "from city 1 to city 2"),
    ],
)
def test_bad_instances_are_refused(arguments, message):
    with pytest.raises(DataError, match=message):
        Instance(**arguments)


def test_a_formula_without_a_branch_is_refused():
    with pytest.raises(NotImplementedError, match="no branch"):
        embed(max(Formula) + 1, RECT.astype(float))
    for formula in Formula:
        assert np.isfinite(embed(formula, RECT.astype(float))).all()
