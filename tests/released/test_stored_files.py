"""Records and plans that earlier releases wrote open whole.

Each folder of `data` is named for the commit whose commands wrote its files. Add files, but never
change one.
"""

import json
from pathlib import Path

import pytest
from shell import run

import tsptools

DATA = Path(__file__).with_name("data")
TESTS = Path(__file__).parents[1]
WRITTEN = sorted(DATA.glob("*/*.jsonl"))


def objects(*paths):
    return [json.loads(line) for path in paths for line in path.read_bytes().splitlines()]


def test_records_pass_through_unchanged_and_their_solutions_keep_their_lengths():
    stream = b"".join(path.read_bytes() for path in WRITTEN)
    assert run("tsp-convert", stream).records == objects(*WRITTEN)
    lengths = [verdict["length"] for verdict in run("tsp-eval", stream).records]
    assert lengths == pytest.approx([record["length"] for record in objects(*WRITTEN)])


def test_every_field_of_the_schema_is_in_a_frozen_record():
    schema = json.loads((TESTS.parent / "docs/record.schema.json").read_bytes())
    fields = schema["properties"]
    records = objects(*WRITTEN, *TESTS.glob("formats/format*.jsonl"))
    for described, stored in [
        (schema, records),
        (schema["$defs"]["routing"], [record.get("routing", {}) for record in records]),
        (fields["table"], [record.get("table", {}) for record in records]),
        (fields["steps"]["items"], [step for r in records for step in r.get("steps", [])]),
        (fields["front"]["items"], [member for r in records for member in r.get("front", [])]),
    ]:
        assert set(described["properties"]).difference(*stored) == set()


def test_a_stored_network_assigns_the_cities_as_it_did():
    line = "tsp-mtsp eight.ml4co --method assign --network front.jsonl"
    found = run(line, cwd=DATA / "5298a6d").record
    (stored,) = objects(DATA / "5298a6d/front.jsonl")
    assert list(map(set, found["routes"])) == list(map(set, stored["routes"]))


def test_problems_that_were_written_for_other_solvers_are_read_back():
    _, matrix, points, *_ = tsptools.read(DATA / "5298a6d/records.jsonl")
    (five,) = tsptools.read(DATA / "5298a6d/five.tsp")
    assert five.instance.matrix.tolist() == matrix.instance.matrix.tolist()
    assert five.instance.fixed_edges.tolist() == [[0, 2]]
    assert five.display.tolist() == matrix.display.tolist()
    (eight,) = tsptools.read(DATA / "5298a6d/eight.ml4co")
    assert eight.instance.coords.tolist() == points.instance.coords.tolist()
    assert eight.optimum == pytest.approx(34.288822)


@pytest.mark.parametrize(
    ("plans", "length", "salesmen"),
    [
        ("5298a6d/tour.csv 5298a6d/tour.geojson", 120.504652, None),
        ("stops.csv --tour 5298a6d/tour.tour", 120.504652, None),
        ("5298a6d/routes.csv 5298a6d/routes.geojson", 129.002021, 2),
        ("75f6786/day.csv 75f6786/day.xlsx 75f6786/day.geojson 75f6786/day.gpx", 151.943958, 2),
        ("stops.csv --tour 75f6786/day.sol", 151.943958, 2),
    ],
)
def test_a_plan_keeps_its_solution(plans, length, salesmen):
    verdicts = run(f"tsp-eval {plans}", cwd=DATA).records
    found = [(verdict["length"], verdict.get("salesmen")) for verdict in verdicts]
    assert found == [(pytest.approx(length), salesmen)] * plans.count("/")
