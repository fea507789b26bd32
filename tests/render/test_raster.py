import base64
import io
import re

import numpy as np
import pytest
from PIL import Image

from tsptools.cnn import rasters
from tsptools.model.errors import DataError, Source
from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.render.figure import picture
from tsptools.render.styles import style_named
from tsptools.render.terminal import drawing

INSTANCE = Instance(np.random.default_rng(0).random((12, 2)))
TOUR = np.arange(12, dtype=np.int32)
PIXELS = rasters.pixels(INSTANCE)
CITIES, TARGET = rasters.city_image(PIXELS), rasters.tour_image(PIXELS, TOUR)


def raster(instance=INSTANCE, **fields):
    (panel,) = style_named("raster")([Record(instance, **fields)])
    return panel


def greys(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("L"))


def as_seen(image):
    """Rows from the top, from 0 to 255."""
    return np.rint(255 * np.nan_to_num(image[::-1], nan=1))


def dots(lines):
    """The dots of Braille characters, with rows from the top."""
    width = max(map(len, lines))
    codes = np.array([[max(ord(c) - 0x2800, 0) for c in line.ljust(width)] for line in lines])
    bits = np.array([[0, 3], [1, 4], [2, 5], [6, 7]])
    return (codes[:, None, :, None] >> bits[:, None] & 1).reshape(4 * len(lines), -1)


@pytest.mark.parametrize("field", ["tour", "reference_tour"])
def test_the_input_stands_left_of_the_target(field):
    panel = raster(**{field: TOUR})
    assert np.array_equal(panel.image[:, :192], CITIES)
    assert np.array_equal(panel.image[:, -192:], TARGET)
    assert panel.caption == f"input: 12 cities · target: the {field.replace('_', ' ')}"


def test_without_a_tour_there_is_only_the_input():
    assert np.array_equal(raster().image, CITIES)


def test_a_path_has_no_way_back_and_an_invalid_tour_no_strange_cities():
    path = raster(INSTANCE.replace(open=True), tour=TOUR).image[:, -192:]
    assert np.array_equal(path, rasters.tour_image(PIXELS, TOUR, closed=False))
    assert np.array_equal(raster(tour=np.append(TOUR, [99, -5])).image[:, -192:], TARGET)


def test_a_matrix_is_refused_with_its_line():
    with pytest.raises(DataError, match=r"in:3: only points.*--style tour"):
        raster(Instance(matrix=[[0, 1], [1, 0]]), source=Source("in", 3))


@pytest.mark.parametrize(("width", "zoom"), [(None, 4), (1000, 2), (500, 1)])
def test_a_png_holds_every_pixel_as_a_square(width, zoom):
    panel = raster(tour=TOUR)
    page = greys(picture([panel], "png", width))
    y, x = (page == 0).nonzero()
    shown = page[y.min() : y.max() + 1, x.min() : x.max() + 1]
    assert np.array_equal(shown, np.kron(as_seen(panel.image), np.ones((zoom, zoom))))


def test_an_svg_embeds_the_image_as_it_is():
    panel = raster(tour=TOUR)
    (data,) = re.findall(rb'base64,([^"]*)', picture([panel], "svg"))
    assert np.array_equal(greys(base64.b64decode(data))[::-1], as_seen(panel.image))


def test_a_wide_terminal_has_a_dot_a_pixel_and_a_narrow_one_says_what_it_has():
    panel = raster(tour=TOUR)
    lit = np.argwhere(panel.image[::-1] >= 0.5)
    _, *lines = drawing(panel, 196, 50).plain.split("\n")
    assert np.array_equal(np.argwhere(dots(lines)), lit)
    _, *lines, note = drawing(panel, 80, 22).plain.split("\n")
    assert np.array_equal(np.argwhere(dots(lines)), np.unique(lit // 3, axis=0))
    assert "3 by 3 pixels" in note
