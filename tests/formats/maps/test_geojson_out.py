"""GeoJSON for map viewers: longitude first, and lines cut at longitude 180."""

import json

import numpy as np
import pytest
from formats.samples import RECT, written

from tsptools.model.errors import DataError
from tsptools.model.instance import Instance
from tsptools.model.record import Record


def features(records):
    collection = json.loads(written(records, "geojson"))
    assert collection["type"] == "FeatureCollection"
    return collection["features"]


def test_a_tour_is_a_line_and_each_city_a_point():
    instance = Instance([(50, 7), (49, 18), (48, 2)], metric="haversine", labels=["<b>", "B", "C"])
    line, *points = features(Record(instance, tour=np.array([0, 2, 1])))
    assert line["geometry"]["coordinates"] == [[7, 50], [2, 48], [18, 49], [7, 50]]
    assert line["properties"]["length"] == instance.length([0, 2, 1])
    assert points[0]["properties"] == {"name": "<b>", "city": 1, "stop": 1}
    assert points[1]["geometry"] == {"type": "Point", "coordinates": [18, 49]}


def test_a_line_is_cut_at_longitude_180():
    instance = Instance([(0, 179), (2, 181)], metric="haversine", open=True)
    line = features(Record(instance, tour=np.arange(2)))[0]["geometry"]
    assert line["coordinates"] == [[[179, 0], [180, 1]], [[-180, 1], [-179, 2]]]


def test_tsplib_minutes_become_decimals():
    (point,) = features(Instance([(10.30, -20.45)], metric="GEO"))
    assert point["geometry"]["coordinates"] == pytest.approx([-20.75, 10.5])


@pytest.mark.parametrize("count", [0, 1, 3])
def test_any_number_of_records_make_one_collection(count):
    routes = tuple(map(np.int32, ([0, 1], [0, 2, 3], [0])))
    record = Record(Instance(RECT, metric="haversine"), routes=routes, depot=0)
    assert len(features([record] * count)) == count * (2 + 4)


def test_points_in_the_plane_are_not_put_on_a_map():
    with pytest.raises(DataError, match="--metric haversine"):
        features(Instance(RECT))
