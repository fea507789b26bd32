import numpy as np
import pytest

from tsptools.evaluation.crosscheck import disagreement
from tsptools.model.instance import Instance
from tsptools.model.metrics import METRICS

TOUR = np.arange(300)


@pytest.mark.parametrize("scale", [0.001, 1])
@pytest.mark.parametrize("metric", [name for name in METRICS if name != "matrix"])
def test_tsplib95_agrees_under_every_metric(metric, scale):
    size = (len(TOUR), METRICS[metric].dimensions[-1])
    points = np.random.default_rng(0).uniform(-89, 89, size) * scale
    assert disagreement(Instance(points, metric=metric), TOUR) is None


@pytest.mark.parametrize("open", [False, True])
def test_tsplib95_agrees_on_an_asymmetric_matrix_of_fractions(open):
    matrix = np.random.default_rng(0).uniform(-1, 1, (5, 5))
    matrix[0, 2] = np.inf
    assert disagreement(Instance(matrix=matrix, open=open), TOUR[:5]) is None


def test_a_geo_edge_that_depends_on_the_value_of_pi_raises_no_false_alarm():
    instance = Instance([(0, 0), (0, 50.29)], metric="GEO")
    assert instance.length([0, 1]) == 2 * 5620
    assert disagreement(instance, TOUR[:2]) is None


@pytest.mark.parametrize("metric", ["GEO", "EUC_2D", "euclidean", "haversine"])
def test_a_kernel_that_is_off_by_one_is_caught(metric, monkeypatch):
    instance = Instance([(0, 0), (3, 4), (3, 0)], metric=metric)
    right = instance.distances
    monkeypatch.setattr(instance, "distances", lambda a, b: right(a, b) + (a == 1))
    assert "the edge from city 2 to city 3" in disagreement(instance, TOUR[:3])
