"""The matrix replies of routing services."""

import json
from pathlib import Path

import numpy as np
import pytest
from formats.maps.seeds import COSTS, replies
from formats.samples import read_all, read_one, written

from tsptools.model.errors import DataError, DataWarning

REPLIES = replies()


def test_the_sample_is_read_in_silence():
    record = read_one((Path(__file__).parents[1] / "cases/osrm.json").read_bytes())
    assert record.instance.length([0, 2, 1, 3]) == 14


@pytest.mark.parametrize("service", REPLIES)
def test_unreachable_pairs_are_forbidden_and_the_cost_can_be_chosen(service):
    text = json.dumps(REPLIES[service], indent=1)
    costs = np.nan_to_num(np.array(COSTS, float), nan=np.inf)
    with pytest.warns(DataWarning, match="duration is used: choose with --columns cost="):
        assert (read_one(text).instance.matrix == costs).all()
    assert (read_one(text, columns="cost=distances").instance.matrix == 10 * costs).all()


@pytest.mark.parametrize("service", ["osrm", "valhalla"])
def test_a_reply_with_positions_can_be_put_on_a_map(service):
    record = read_one(json.dumps(REPLIES[service]), columns="cost=time")
    assert '<wpt lat="60" lon="11.5">' in written(record, "gpx")


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        ({"code": "TooBig", "message": "Too many"}, "error, 'Too many'"),
        ({"error_code": 154, "error": "Too far", "status": "Bad Request"}, "error, 'Too far'"),
        ({"error": {"code": 6004, "message": "Too many"}}, "error, 'Too many'"),
        ({"rows": [], "status": "REQUEST_DENIED"}, "error, 'REQUEST_DENIED'"),
        ([{"error": {"code": 400, "message": "No mask"}}], "error, 'No mask'"),
        ({"code": "Ok", "routes": []}, "a route, not a matrix"),
        ({"durations": [[0, 1, 2]]}, "not square, but 1 by 3"),
        (REPLIES["routes"][:1] + REPLIES["routes"][2:], "lacks 1 pairs"),
        ([{"originIndex": 10**9, "destinationIndex": 10**9}], "lacks"),
        (REPLIES["osrm"] | {"sources": [{"location": [1, 2]}] * 3}, "not its destinations"),
        (REPLIES["distance-matrix"] | {"origin_addresses": list("CBA")}, "not its destinations"),
        ({"sources_to_targets": [1]}, "parts are missing"),
    ],
)
def test_refusals(reply, cause):
    with pytest.raises(DataError, match=cause):
        read_all(json.dumps(reply), columns="cost=duration")
