"""What makes routes valid, and how they are measured."""

import json
from pathlib import Path

import numpy as np
import pytest

import tsptools
from tsptools.model.instance import Instance
from tsptools.model.routes import Balance, lengths_of, routes_fault

RECT = Instance([(0, 0), (3, 4), (3, 0), (0, 4)])
ONE_WAY = Instance(matrix=[[0, 1, 1], [None, 0, 1], [1, 1, 0]])


def arrays(routes):
    return tuple(np.array(route, np.int32) for route in routes)


@pytest.mark.parametrize(
    ("instance", "routes", "depot", "fault"),
    [
        (RECT, [[0, 1], [0], [0, 3, 2]], 0, None),
        (RECT, [[0, 1], [], [3, 2]], None, None),
        (RECT, [[0, 1], [3, 2, 0]], 0, "route 2 does not begin at the depot, city 1"),
        (RECT, [[0, 1, 0], [0, 3, 2]], 0, "city 1 is visited more than once"),
        (RECT, [[0, 1], [2, 9]], None, "there is no city 10: the cities are 1 to 4"),
        (ONE_WAY, [[0, 1], [0, 2]], 0, "the edge from city 2 to city 1 is forbidden"),
        (ONE_WAY.replace(open=True), [[0, 1], [0, 2]], 0, None),
        (
            RECT.replace(fixed_edges=[(1, 2)]),
            [[0, 1], [0, 2, 3]],
            0,
            "the fixed edge from city 2 to city 3 is not used",
        ),
    ],
)
def test_a_fault_is_named(instance, routes, depot, fault):
    assert routes_fault(instance, arrays(routes), depot) == fault


def test_idle_salesmen_count_for_neither_objective():
    routes = arrays([[], [0, 1], [0], [0, 2]])
    assert lengths_of(RECT.replace(open=True), routes) == (0, 5, 0, 3)
    assert Balance.of(lengths_of(RECT, routes)) == (10, 16, 8, 0.4)


def test_the_kept_records_are_routes_of_the_stated_lengths(tsplib):
    kept = Path(__file__).parents[2] / "benchmarks" / "salesmen-records.jsonl"
    for fields in map(json.loads, kept.read_text().splitlines()):
        metric = None if fields["name"] == "att532" else "euclidean"
        (record,) = tsptools.read(tsplib / f"{fields['name']}.tsp", metric=metric)
        routes = tuple(route - 1 for route in arrays(fields["routes"]))
        assert routes_fault(record.instance, routes, 0) is None
        assert list(lengths_of(record.instance, routes)) == fields["route_lengths"]
