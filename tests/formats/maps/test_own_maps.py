"""Our own GeoJSON and GPX come back with the solution that they show."""

import json

import numpy as np
import pytest
from formats.maps.seeds import PLACES, collection
from formats.samples import read_all, read_one, written

from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.model.routing import RoutingConstraints

GLOBE = Instance([place[::-1] for place in PLACES], metric="haversine", name="day")
TOUR = Record(GLOBE, tour=[2, 0, 1, 4, 3])
PATH = Record(GLOBE.replace(open=True), tour=[2, 0, 1, 4, 3])
ROUTES = Record(GLOBE, routes=(np.int32([1, 4, 0]), np.int32([1, 3, 2])), depot=1)
DEPOTS = Record(
    GLOBE,
    routes=(np.int32([3, 4, 0]), np.int32([1, 2])),
    routing=RoutingConstraints(depots=(3, 1)),
)


def shown(record):
    table = record.extra["table"]
    city = table["header"].index("city")
    trips = [[int(table["rows"][row - 1][city]) - 1 for row in trip] for trip in table["trips"]]
    return trips, table["open"]


@pytest.mark.parametrize("format", ["geojson", "gpx"])
def test_each_record_keeps_its_trips(format):
    records = [TOUR, ROUTES, PATH, DEPOTS, TOUR]
    bare, *solved = read_all(written([GLOBE, *records], format))
    assert "trips" not in bare.extra["table"]
    for before, after in zip(records, solved, strict=True):
        trips = [trip.tolist() for trip in before.routes or [before.tour]]
        assert shown(after) == (trips, before.instance.open)
        assert (after.instance.name, after.instance.n) == ("day", 5)


def test_the_order_of_features_does_not_matter():
    features = json.loads(written(ROUTES, "geojson"))["features"]
    assert shown(read_one(collection(features[::-1]))) == ([[1, 4, 0], [1, 3, 2]], False)


def test_the_order_of_route_points_is_the_tour():
    lines = written(TOUR, "gpx").splitlines()
    lines[4], lines[5] = lines[5], lines[4]
    assert shown(read_one("\n".join(lines))) == ([[2, 1, 0, 4, 3]], False)
