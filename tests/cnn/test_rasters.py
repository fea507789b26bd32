"""The images and the means along their lines."""

import numpy as np
import pytest

from tsptools import DataError, Instance
from tsptools.cnn import rasters
from tsptools.cnn.plane import SYMMETRIES, transformed, unit_points
from tsptools.kernels.io import rasteriser

POINTS = np.random.default_rng(0).random((30, 2))
PAIRS = np.column_stack(np.triu_indices(30, 1)).astype(np.int32)


def test_a_city_is_a_disc_of_radius_one_and_a_half():
    image = rasters.city_image(np.array([[50.3, 20.6]]))
    assert image.shape == (192, 192)
    assert image.max() == image[21, 50] == 1
    assert image.sum() == pytest.approx(np.pi * 1.5**2, rel=0.06)


def test_a_line_is_one_pixel_wide():
    image = rasters.tour_image(np.array([[10, 20.25], [40, 20.25]]), np.arange(2), closed=False)
    assert (image[20, 10:41] == 0.75).all()
    assert (image[21, 10:41] == 0.25).all()
    assert image.sum() == 31


def test_a_path_has_no_way_back():
    corners = rasters.placed(np.array([[0.0, 0], [1, 0], [1, 1], [0, 1]]))
    assert rasters.tour_image(corners, np.arange(4))[96, 3] == 1
    assert rasters.tour_image(corners, np.arange(4), closed=False)[96, 3] == 0


def test_the_mean_of_a_ramp_is_its_height_at_the_middle():
    pixels = rasters.placed(POINTS)
    y, x = np.indices((192, 192), np.float32)
    for axis, ramp in enumerate((x, y)):
        means = rasteriser.means(pixels, PAIRS, ramp.ravel(), 192)
        assert means == pytest.approx(pixels[PAIRS, axis].mean(axis=1), abs=0.5)


def test_terms_add_up_to_the_means():
    pixels = rasters.placed(np.vstack([POINTS[:-1], POINTS[:1]]))  # Two are in one place.
    image = np.random.default_rng(1).random(192 * 192, np.float32)
    pairs, places, weights = rasteriser.terms(pixels, PAIRS, 192)
    sums = np.bincount(pairs, weights * image[places])
    assert sums == pytest.approx(rasteriser.means(pixels, PAIRS, image, 192), abs=1e-6)


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
def test_any_scale_fills_the_square_and_keeps_the_shape(scale):
    points = unit_points(Instance(np.array([[1, 1], [5, 1], [5, 3]]) * scale))
    assert points == pytest.approx(np.array([[0, 0.25], [1, 0.25], [1, 0.75]]))


def test_cities_in_one_place_lie_in_the_middle():
    assert (unit_points(Instance([[7, 7]] * 3)) == 0.5).all()


def test_a_map_across_the_date_line_has_east_to_the_right_and_north_up():
    points = unit_points(Instance([[60, 179], [60, -179], [61, 179]], metric="haversine"))
    assert points == pytest.approx(np.array([[0, 0], [1, 0], [0, 1]]), abs=0.03)


def test_the_symmetries_differ_and_keep_distances():
    images = [transformed(POINTS, symmetry) for symmetry in range(SYMMETRIES)]
    assert len({image.tobytes() for image in images}) == 8
    lengths = [Instance(image).length(np.arange(30)) for image in images]
    assert lengths == pytest.approx([lengths[0]] * 8)


@pytest.mark.parametrize(
    ("instance", "words"),
    [(Instance(matrix=np.ones((3, 3))), "matrix"), (Instance(np.eye(3)), "3-D")],
)
def test_what_has_no_plane_is_refused(instance, words):
    with pytest.raises(DataError, match=words):
        rasters.pixels(instance)
