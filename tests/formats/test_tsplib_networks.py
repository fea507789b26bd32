"""TSPLIB's edge data, and keys and references that must not be lost in silence."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import tsplib95
from formats.samples import RECT_TSPLIB, read_one

from tsptools import DataError, DataWarning, Instance, read, solve
from tsptools.formats import tsplib_out
from tsptools.solvers.auto import Auto
from tsptools.solvers.base import Settings, apply

CASES = Path(__file__).with_name("cases")
RING = {"EDGE_LIST": "1 2\n2 3\n3 4\n4 1\n-1", "ADJ_LIST": "1 2 4 -1\n3 2 4 -1\n-1"}
POINTS = "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n3 3 0\n4 0 4\n"
WEIGHTS = (
    "EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n5 3 4 4 3 5\n"
)


def network(edges, layout="EDGE_LIST", kind="HCP", costs=""):
    head = f"TYPE: {kind}\nDIMENSION: 4\nEDGE_DATA_FORMAT: {layout}\n"
    return f"{head}{costs}EDGE_DATA_SECTION\n{edges}\nEOF\n"


@pytest.mark.parametrize("layout", RING)
@pytest.mark.parametrize(
    ("kind", "costs", "length"), [("HCP", "", 4), ("TSP", POINTS, 18), ("TSP", WEIGHTS, 18)]
)
def test_only_listed_edges_are_used(layout, kind, costs, length):
    text = network(RING[layout], layout, kind, costs)
    record = read_one(text)
    assert solve(record).length == length
    if (costs, layout) == (WEIGHTS, "EDGE_LIST"):  # tsplib95 cannot parse this.
        return
    bridged = Instance.from_tsplib95(tsplib95.parse(text))
    assert np.array_equal(bridged.matrix, record.instance.matrix)


def test_edges_may_have_costs_and_directions_and_count_from_zero():
    text = network("0 1 1\n1 2 2\n2 3 3\n3 0 4\n-1", kind="ATSP")
    assert read_one(text).instance.matrix[1].tolist() == [np.inf, 0, 2, np.inf]
    assert read_one(text, metric="shortest-path").instance.matrix[1].tolist() == [9, 0, 2, 5]


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        ("1 2\n3 5", ":6: id 5 is not one of 1 to 4"),
        ("1 2\n3 4 7\n2 3", ":6: expected the two cities"),
        ("1 2\n2 3", "no edge has id 4"),
        ("-1", "no edge has id 1"),
    ],
)
def test_bad_edges_are_refused(edges, message):
    with pytest.raises(DataError, match=message):
        read_one(network(edges))


def test_vehicles_are_kept_and_a_single_tour_says_so():
    written = b"".join(tsplib_out.pieces(next(read(CASES / "vehicles.tsp")))).decode()
    assert tsplib95.parse(written).dimension == 4
    record = read_one(written)
    assert record.extra["vehicles"] == 2
    with pytest.warns(DataWarning, match="2 vehicles.*tsp-mtsp"):
        solve(record)
    for own in (1, True, "2", 2.5, ["van"], None):
        solve(replace(record, extra={"vehicles": own}))


@pytest.mark.parametrize(
    "line",
    [
        *("CAPACITY: 10", "DISTANCE 2.5", "SERVICE_TIME = 5 min", "SCALE: 1e2", "SALESMEN: many"),
        *("DUE_DATE: 90", "RESOURCE_LIMIT: 5", "OPTIONAL_NODES: 2"),
    ],
)
def test_a_key_that_changes_the_problem_is_named(line):
    with pytest.warns(DataWarning, match=f"{line[:5]}\\w* is ignored"):
        read_one(f"{line}\n{RECT_TSPLIB}")


@pytest.mark.parametrize(
    "line", ["BEST_KNOWN: 14", "RANDOM_SEED: 7", "CREATOR: a script", "Problem 5 of the set"]
)
def test_remarks_are_passed_over(line):
    read_one(f"{line}\n{RECT_TSPLIB}")


def test_an_optimum_that_a_tour_undercuts_is_not_passed_on():
    with pytest.warns(DataWarning, match="the reference is not optimal"):
        solved = apply(Auto(), next(read(CASES / "false-reference.txt")), Settings())
    assert (solved.length, solved.optimum) == (14, None)


def test_a_star_of_roads_needs_shortest_paths():
    with pytest.raises(DataError, match=r"no tour exists.*--metric shortest-path"):
        solve(next(read(CASES / "star.csv")))
    assert solve(next(read(CASES / "star.csv", metric="shortest-path"))).length == 12
