"""GeoJSON as GIS tools write it."""

import json
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from formats.maps.seeds import PLACES, collection, feature
from formats.samples import RECT_JSON, read_all, read_one, scan_all, written

from tsptools.model.errors import DataError, DataWarning

POINTS = [feature(place) for place in PLACES]


def test_the_sample_is_measured_on_the_globe():
    record = read_one((Path(__file__).parents[1] / "cases/points.geojson").read_bytes())
    shortest = min(map(record.instance.length, permutations(range(5))))
    assert shortest == pytest.approx(411.22, abs=0.005)


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(POINTS),
        "\n".join(map(json.dumps, POINTS)),
        "".join(f"\x1e{json.dumps(point)}\n" for point in POINTS),
        json.dumps({"type": "MultiPoint", "coordinates": [(*place, 99) for place in PLACES]}),
        json.dumps({"type": "GeometryCollection", "geometries": [p["geometry"] for p in POINTS]}),
        collection(POINTS, crs={"properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}),
    ],
)
def test_every_form_is_one_problem(text):
    assert read_one(text).instance.coords[:, ::-1].tolist() == list(map(list, PLACES))


def test_a_sequence_with_a_broken_line_is_not_solved_in_part():
    lines = [json.dumps(POINTS[0]), '{"type": "Feat', json.dumps(POINTS[1]), RECT_JSON]
    error, record = scan_all("\n".join(lines))
    assert isinstance(error, DataError)
    assert record.instance.n == 4


def test_a_record_keeps_fields_that_look_like_a_map_or_a_reply():
    own = {"type": "Feature", "durations": [1], "error": "x"}
    assert read_one(json.dumps({"coords": [[0, 0]], **own})).extra == own


def test_properties_are_kept_as_columns_and_come_back():
    first = {"name": "Mill", "city": "Oslo", "zip": "0150", "crates": 3}
    text = collection([feature(PLACES[0], **first), feature(PLACES[1], name="Pier")])
    record = read_one(text)
    assert written(record, "csv").splitlines()[1] == "Mill,Oslo,0150,3,60.0,10.0"
    again = json.loads(written(record, "geojson"))["features"][0]["properties"]
    assert again == first | {"city": 1, "city_": "Oslo"}
    assert read_one(text, columns="label=zip").instance.labels == ("0150", "")


def test_other_features_are_counted():
    others = [feature(PLACES, "LineString"), {"type": "Feature", "geometry": None}]
    with pytest.warns(DataWarning, match="skipped 1 LineString, 1 without coordinates"):
        assert read_one(collection(POINTS + others)).instance.n == 5
    with pytest.raises(DataError, match="no points, only 1 LineString"):
        read_all(collection(others))


def test_projected_points():
    points = [feature([1113194.9079, 8399737.8898])]
    mercator = read_one(collection(points, crs={"properties": {"name": "EPSG:3857"}}))
    assert np.allclose(mercator.instance.coords, [[60, 10]])
    with pytest.warns(DataWarning, match="projected"):
        utm = read_one(collection(points, crs={"properties": {"name": "EPSG:32632"}}))
    assert utm.instance.metric == "euclidean"
    with pytest.raises(DataError, match="--metric euclidean"):
        read_all(collection(points))


def test_swapped_coordinates_can_be_put_right():
    text = collection([feature([35, 139])])
    with pytest.raises(DataError, match="--columns lat=lon,lon=lat"):
        read_all(text)
    assert read_one(text, columns="lat=lon,lon=lat").instance.coords.tolist() == [[35, 139]]
