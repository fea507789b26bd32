import io
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image, ImageColor

from tsptools.model.errors import DataWarning
from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.render.figure import picture
from tsptools.render.panel import GREEN, PALETTE, RED
from tsptools.render.styles import style_named

RECT = [(0, 0), (3, 4), (3, 0), (0, 4)]


def draw(*instances, format="svg"):
    records = [Record(instance, tour=np.arange(instance.n)) for instance in instances]
    return picture(list(style_named("tour")(records)), format, 800)


def texts(svg):
    return [node.text for node in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def pixels(png, color):
    """The row and column of each pixel of a colour."""
    image = np.asarray(Image.open(io.BytesIO(png)).convert("RGB"))
    return np.argwhere((image == ImageColor.getrgb(color)).all(axis=2))


def test_a_tour_is_drawn_to_scale():
    height, width = np.ptp(pixels(draw(Instance(RECT), format="png"), PALETTE[0]), axis=0)
    assert height / width == pytest.approx(4 / 3, rel=0.03)


def test_a_path_to_the_north_east_ends_higher_and_farther_right():
    png = draw(Instance([(10, 179), (12, -178)], metric="haversine", open=True), format="png")
    up, right = (pixels(png, RED)[0] - pixels(png, GREEN)[0]) * (-1, 1)
    assert up > 200 and right / up == pytest.approx(1.47, rel=0.05)


def test_a_tangle_of_long_legs_becomes_shading():
    tangle = Instance(np.random.default_rng(0).random((13_000, 2)))
    svg = draw(tangle)
    assert svg.count(b"<image") == 1 and svg.count(b"<path") < 5


def test_labels_and_names_stay_text():
    labels = ["$x$", "<b>", "[red]", r"$\frac{$"]
    shown = texts(draw(Instance(RECT, labels=labels, name="a\0&$b$")))
    assert {*labels, "a &$b$"} <= set(shown)


def test_a_character_that_no_font_has_causes_one_warning():
    with pytest.warns(DataWarning, match="no font") as caught:
        draw(Instance(RECT, labels=["\U0010fffd"] * 4), format="png")
    assert len(caught) == 1


def test_a_grid_shows_every_record_however_degenerate():
    instances = [
        Instance([(5, 5)], name="one"),
        Instance([(5, 5)] * 3, name="equal"),
        Instance([(0, 0), (1, 0), (2, 0)], name="line"),
        Instance([(90, 0)], metric="haversine", name="pole"),
        Instance(matrix=[[0, 2], [7, 0]], name="two"),
    ]
    assert {instance.name for instance in instances} <= set(texts(draw(*instances)))


@pytest.mark.parametrize(("format", "magic"), [("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_the_same_input_gives_the_same_bytes(format, magic):
    first, second = (draw(Instance(RECT), format=format) for _ in range(2))
    assert first == second and first.startswith(magic)


def test_a_missing_cjk_font_is_named_and_cyrillic_needs_none(monkeypatch):
    monkeypatch.setattr("tsptools.render.fonts._covering", lambda fonts, missing: [])
    with pytest.warns(DataWarning, match="no font here has '京': install Noto Sans CJK"):
        draw(Instance(RECT, labels=["東京", "서울", "Тверь", "Київ"]), format="png")
