"""The record's routing field: how it is stored, checked and hashed."""

import json
from dataclasses import replace
from pathlib import Path

import jsonschema
import pytest

from tsptools.batch.digests import problem_digest
from tsptools.evaluation.verdict import judge
from tsptools.formats.fields import from_fields
from tsptools.formats.itinerary import trips
from tsptools.formats.jsonl import decode, encode
from tsptools.model.errors import DataError

# Users keep such files for ever: add lines, but never change one.
FORMAT_2 = Path(__file__).with_name("format2.jsonl").read_text(encoding="utf-8").splitlines()
SCHEMA = json.loads((Path(__file__).parents[2] / "docs/record.schema.json").read_bytes())


def changed(**fields):
    return from_fields(json.loads(FORMAT_2[0]) | fields)


def test_stored_records_keep_their_meaning_and_pass_through():
    counts, total, day, durations = map(decode, FORMAT_2)
    assert (counts.routing.counts, total.depots, total.salesmen) == ({0: 1, 2: 2}, (2, 0), 2)
    assert [trip.legs.tolist() for trip in trips(counts)] == [[3, 3], [4, 4], [1, 1]]
    assert judge(total).length == 7
    assert trips(day)[0].timetable["arrival"] == ["8:54", "9:00", "9:18", "9:38"]
    assert judge(day).peaks == {"longest_duration": 44, "max_load": 3.5}
    assert judge(durations).peaks == {"longest_duration": 23}
    for line in FORMAT_2:
        jsonschema.validate(json.loads(line), SCHEMA)
        assert json.loads(encode(decode(line))) == json.loads(line)


@pytest.mark.parametrize("schema", [1, None])
def test_an_older_record_keeps_its_own_field_of_that_name(schema):
    record = changed(schema=schema, routing={"depots": "north", "via": 2})
    fields = json.loads(encode(record))
    assert record.routing is None
    assert (fields["schema"], fields["routing"]) == (1, {"depots": "north", "via": 2})
    jsonschema.validate(fields, SCHEMA)


@pytest.mark.parametrize(
    ("routing", "cause"),
    [
        ({"depots": [1, 3], "breaks": 0}, "cannot honour .*breaks"),
        ({"capacity": 0}, "above 0"),
        ({"demands": [1, 2]}, "one demand for each of the 5"),
        ({"demands": [1, 2, -3, 4, 5]}, "city 3 has the demand -3"),
        ({"service": -1}, "every stop has the service time -1"),
        ({"windows": [None, None, [3, 2], None, None]}, "city 3 closes before it opens"),
        ({"windows": [1, 2, 3, 4, 5]}, "for each of the 5"),
        ({"durations": [[0, 1], [1, 0]]}, "5 rows of 5"),
        ({"objective": "cheap"}, "minmax or minsum"),
        ({"depots": [1, 1]}, "twice"),
        ({"depots": [1, 6]}, "a depot"),
        ({"depots": [1, 3], "salesmen": [1]}, "one count for each"),
        ({"depots": [1, 3], "salesmen": [2, -1]}, "negative"),
        ({"salesmen": 0}, "at least one"),
        ({"salesmen": True}, "whole numbers"),
        ([1], "an object"),
    ],
)
def test_routing_that_cannot_be_honoured_is_refused(routing, cause):
    with pytest.raises(DataError, match=cause):
        changed(routing=routing)


@pytest.mark.parametrize(
    ("fields", "fault"),
    [
        ({"routes": [[2, 1], [3, 4], [3, 5]]}, "route 1 does not begin at a depot"),
        ({"routes": [[1, 2, 3], [3, 4], [3, 5]]}, "city 3"),
        ({"routes": [[1, 2], [1, 4], [3, 5]]}, "too many routes begin at city 1"),
        ({"routing": {"depots": [1, 3], "salesmen": 2}}, "too many routes"),
        ({"routes": None, "tour": [1, 2, 3, 4, 5]}, "no routes"),
    ],
)
def test_the_verdict_checks_depots_and_salesmen(fields, fault):
    assert fault in judge(changed(**fields)).fault


def test_the_digest_covers_depots_and_counts():
    others = [{"depots": [1, 3], "salesmen": k} for k in (3, [2, 1], [1, 2])] + [{"depots": [1, 2]}]
    records = [changed(routing=routing) for routing in others]
    assert len(set(map(problem_digest, [*records, replace(records[0], routing=None)]))) == 5
