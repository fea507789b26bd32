import numpy as np
import pytest

from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.render.layout import layout


def places(coords, metric="haversine"):
    return layout(Record(Instance(coords, metric=metric)))


def pairwise(points):
    return np.linalg.norm(points[:, None] - points, axis=2)


def test_north_is_up_and_east_is_right():
    paris, oslo, kyiv = places([(48.9, 2.4), (59.9, 10.8), (50.5, 30.5)]).points
    assert oslo[1] > kyiv[1] > paris[1]
    assert kyiv[0] > oslo[0] > paris[0]


def test_a_degree_of_longitude_is_half_as_long_at_latitude_60():
    points = places([(59.5, 10), (60.5, 11)]).points
    assert np.ptp(points, axis=0) == pytest.approx([0.5, 1])


def test_the_decimals_of_geo_are_minutes():
    assert places([(-10.30, 0), (10.45, 0)], "GEO").points[:, 1] == pytest.approx([-10.5, 10.75])


def test_cities_on_both_sides_of_longitude_180_are_neighbours():
    view = places([(0, 179), (0, -179), (0, 178)])
    assert view.points[:, 0] - view.points[0, 0] == pytest.approx([0, 2, -1])
    assert {"179°E", "180°", "179°W"} <= {text for _, text in view.axes[0].ticks}


def test_on_a_world_map_a_leg_over_the_date_line_leaves_at_one_edge_and_enters_at_the_other():
    view = places([(0, longitude) for longitude in range(-170, 180, 34)])
    line = view.path(np.array([10, 0]))
    np.testing.assert_allclose(line[:, 0], [170, 190, np.nan, -190, -170])


def test_separate_edges_have_a_break_between_them():
    line = places([(0, 0), (0, 1), (0, 2)]).edges(np.array([(0, 1), (2, 1)]))
    np.testing.assert_allclose(line[:, 0], [0, 1, np.nan, 2, 1, np.nan])


@pytest.mark.parametrize("side", [1, -1])
def test_a_ring_round_a_pole_is_a_ring_and_not_mirrored(side):
    points = places([(80 * side, longitude) for longitude in range(0, 360, 30)]).points
    assert np.hypot(*points.T) == pytest.approx(10)
    (x0, y0), (x1, y1) = points[:2]
    assert np.sign(x0 * y1 - y0 * x1) == side  # East is anticlockwise from above the North Pole.


@pytest.mark.parametrize("scale", [1e-300, 1, 1e289])
def test_the_picture_is_the_same_at_any_scale(scale):
    points = places(np.array([(0, 0), (3, 4), (3, 0)]) * scale, "euclidean").points
    np.testing.assert_allclose(points, [(0, 0), (0.75, 1), (0.75, 0)])


def test_the_corners_of_a_cube_do_not_hide_one_another_and_z_is_up():
    corners = [(x, y, z) for x in (0, 1) for y in (0, 1) for z in (0, 1)]
    points = places(corners, "euclidean").points
    assert np.sort(pairwise(points), axis=1)[:, 1].min() > 0.3
    assert points[1, 0] == points[0, 0] and points[1, 1] > points[0, 1]


def test_display_positions_are_used_for_a_matrix():
    record = Record(Instance(matrix=[[0, 1], [1, 0]]), display=np.array([(0.0, 0), (0, 5)]))
    assert layout(record).points.tolist() == [[0, 0], [0, 1]]


@pytest.mark.parametrize("n", [3, 70, 1600])
def test_a_matrix_of_distances_in_a_plane_gives_the_points_back(n):
    matrix = pairwise(np.random.default_rng(n).random((n, 2)))
    drawn = pairwise(layout(Record(Instance(matrix=matrix))).points)
    np.testing.assert_allclose(drawn / drawn.max(), matrix / matrix.max(), atol=1e-6)


@pytest.mark.parametrize("barred", [np.inf, 1e8])
def test_a_ring_with_all_other_edges_barred_is_drawn_as_a_ring(barred):
    matrix = np.where(np.roll(np.eye(12), 1, axis=1), 10, barred)
    points = layout(Record(Instance(matrix=matrix))).points
    radii = np.linalg.norm(points - points.mean(axis=0), axis=1)
    assert radii[0] > 0 and radii == pytest.approx(radii[0])


@pytest.mark.parametrize(
    "matrix", [[[0]], np.zeros((3, 3)), -np.ones((4, 4)), np.full((3, 3), np.inf)]
)
def test_any_matrix_has_finite_positions(matrix):
    assert np.isfinite(layout(Record(Instance(matrix=matrix))).points).all()
