"""VRPLIB's problems and solutions, Solomon's files, and single tours with windows."""

import gzip
import warnings
from dataclasses import replace

import numpy as np
import pytest
from formats.routing_samples import (
    CVRP,
    DCVRP,
    MATRIX,
    MDVRP,
    SERVICE,
    SOL,
    SOLOMON,
    TSPTW,
    VRPLIB,
    VRPTW,
    WINDOWS,
    changed,
)
from formats.samples import RECT_TSPLIB, file_of, read_all, read_one, written
from shell import run

from tsptools import DataError, DataWarning, read
from tsptools.evaluation.optima import record_optimum
from tsptools.evaluation.optima_file import read_optima
from tsptools.evaluation.verdict import judge
from tsptools.formats.fields import to_fields
from tsptools.formats.sol import SolFile, is_sol
from tsptools.formats.stream import Stream
from tsptools.model.routing import RoutingConstraints

LOADS = {"objective": "minsum", "demands": [0, 4, 6, 5], "capacity": 10}
TIMES = [[0, 50], [5, 20], [0, 9], [1.5, 30]]


@pytest.fixture
def benchmarks(tsplib):
    if not (folder := tsplib.parent / "routing").is_dir():
        pytest.skip("there is no folder of routing instances beside TSPLIB_DIR")
    return folder


def routing_of(record):
    return to_fields(record)["routing"]


def solved(record, sol):
    stream = Stream(file_of(sol), "<input>")
    assert is_sol(stream)
    return SolFile(stream).applied_to(record)


@pytest.mark.parametrize(
    ("text", "routing"),
    [
        (CVRP, LOADS),
        (CVRP.replace("TYPE : CVRP\n", "").replace("EOF", "TYPE : CVRP"), LOADS),
        (changed("DISTANCE : 0\nBEST_KNOWN : 20\nNODE_COORD_TYPE : TWOD_COORDS\n"), LOADS),
        (VRPTW, LOADS | {"salesmen": 3, "service": [0, 1, 2, 3], "windows": TIMES}),
        (changed("DISTANCE : 50\n", WINDOWS), LOADS | {"windows": TIMES}),
        (DCVRP, LOADS | {"service": 1, "windows": [[0, 15]] + [[0, None]] * 3}),
        (MDVRP, LOADS | {"demands": [0, 4, 0, 5], "depots": [1, 3], "salesmen": (1, 2)}),
        (MATRIX, {"objective": "minsum", "salesmen": 1, "windows": TIMES}),
        (TSPTW, {"objective": "minsum", "salesmen": 1, "windows": TIMES}),
    ],
)
def test_constraints_are_read(text, routing):
    assert routing_of(read_one(text)) == routing


def test_one_depot_is_also_the_start_of_a_single_tour():
    record = read_one(changed(depots="3").replace("3 6\n", "3 0\n"))
    assert (record.depot, record.instance.start) == (2, 2)


@pytest.mark.parametrize("text", [CVRP, SOLOMON, TSPTW])
def test_several_problems_are_detected_when_compressed_with_windows_line_ends(text):
    records = read_all(gzip.compress((text * 2).replace("\n", "\r\n").encode()))
    assert [routing_of(record) for record in records] == [routing_of(read_one(text))] * 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (changed(sections="BACKHAUL_SECTION\n1 0\n"), ":16: BACKHAUL_SECTION cannot be honoured"),
        (changed("SCALE : 100\n"), ":6: SCALE cannot"),
        (changed("OPTIONAL_STOPS : yes\n"), ":6: OPTIONAL_STOPS cannot"),
        (changed("MAX. LENGTH : 210\n"), ":6: 'MAX. LENGTH : 210' cannot"),
        (changed("DISTANCE : 40\n", WINDOWS), ":6: DISTANCE together with"),
        (changed("VEHICLES_MAX_DISTANCE : 40\n", SERVICE), ":6: VEHICLES_MAX_DISTANCE together"),
        (changed("SERVICE_TIME : 1\n", SERVICE), "both given"),
        (changed("CAPACITY : 9\n"), ":6: CAPACITY is given twice"),
        (changed("DEPOTS : 2\n"), ":6: DEPOTS is 2"),
        (changed(kind="VRPTW"), ":2: TYPE VRPTW needs a TIME_WINDOW_SECTION"),
        (changed(kind="OVRP"), ":2: TYPE OVRP is another kind"),
        (changed(depots="3 4"), "on a line of its own"),
        (changed(depots="5"), ":17: id 5 is not one of 1 to 4"),
        (CVRP[: CVRP.index("DEMAND")], ":5: CAPACITY needs a DEMAND_SECTION"),
        (CVRP.replace("4 5\n", ""), ":14: DIMENSION is 4"),
        (CVRP.replace("4 5\n", "0 5\n"), "DEMAND_SECTION counts from 0"),
        (CVRP.replace("3 6", "3 -6"), ":14: city 3 has the demand -6"),
        (CVRP.replace(": 10", ": 10 20"), ":5: CAPACITY must be a number"),
        (MDVRP.replace("3 3\nDEPOT", "3 2\nDEPOT"), "a line for each of the VEHICLES"),
        (SOLOMON.replace("5   20", "25  20"), ":11: the window of city 2 closes"),
        (SOLOMON.replace("6   0", "x   0"), ":12: 'x' is not a number"),
        (SOLOMON.replace("DEMAND", "PRIZE"), ":8: expected Solomon's heading"),
        (SOLOMON[:-5], ":13: expected an id and x, y"),
        (TSPTW.replace("1.5 30\n", ""), "two times for city 4, but the input ends"),
        (TSPTW.replace("3 4 0 5", "3 4 0"), ":4: expected 4 travel times, but the line has 3"),
        (TSPTW + "1 2\n", ":11: there is more than"),
        (SOL, "give them to tsp-eval --tour"),
    ],
)
def test_what_cannot_be_held_is_refused_by_name(text, message):
    with pytest.raises(DataError, match=message):
        read_all(text)


@pytest.mark.parametrize(
    "text",
    [
        changed(kind="TSP"),
        TSPTW[: TSPTW.index("0 50")],
        "2\n0 0\n3 4\n",
        "NUMBER CAPACITY X Y\n1 2 3 4\n",
    ],
)
def test_plain_problems_get_no_routing(text):
    with warnings.catch_warnings(action="ignore"):
        assert read_one(text).routing is None


@pytest.mark.parametrize("text", [*VRPLIB, SOLOMON, TSPTW])
def test_vrplib_output_loses_nothing(text):
    record = read_one(text)
    back = read_one(written(record, "tsplib"))
    assert (routing_of(back), back.depots) == (routing_of(record), record.depots)
    edges = np.indices((4, 4))
    assert np.array_equal(back.instance.distances(*edges), record.instance.distances(*edges))


@pytest.mark.parametrize(
    "change",
    [
        {"speed": 2},
        {"durations": np.ones((4, 4))},
        {"clock": True},
        {"objective": "minmax"},
        {"windows": np.tile([1, np.inf], (4, 1))},
    ],
)
def test_vrplib_output_is_refused_if_it_would_lose_something(change):
    record = read_one(CVRP)
    with pytest.raises(DataError, match=r"VRPLIB .* write JSON"):
        written(replace(record, routing=replace(record.routing, **change)), "tsplib")


@pytest.mark.parametrize(
    "sol", [SOL, "Name : box\nSolution\nRoute 1 : 0 2 1 0\nRoute 2 :\nRoute 3 : 3\nTime 1\n"]
)
def test_a_sol_file_comes_back_without_idle_routes(sol):
    record = solved(read_one(CVRP), sol)
    idle = np.zeros(1, np.int32)
    assert written(replace(record, routes=(idle, *record.routes)), "sol") == SOL


def test_a_single_tour_is_one_route_from_its_start():
    record = solved(read_one(TSPTW), "Route #1: 2 1 3\n")
    assert record.tour.tolist() == [0, 2, 1, 3]
    rolled = replace(record, tour=np.roll(record.tour, 1))
    assert written(rolled, "sol") == "Route #1: 2 1 3\nCost 14\n"


def test_sol_files_refuse_several_depots_and_bad_numbers():
    record = read_one(MDVRP)
    with pytest.raises(DataError, match="exactly one"):
        solved(record, SOL)
    with pytest.raises(DataError, match="exactly one"):
        written(replace(record, routes=(np.int32([0, 3]), np.int32([2, 1]))), "sol")
    with pytest.raises(DataError, match=":2: 'x' is not a customer"):
        solved(read_one(CVRP), SOL.replace(": 3", ": x"))


def test_tsp_eval_judges_a_sol_for_each_record(tmp_path):
    (tmp_path / "a.sol").write_text(SOL.replace("20", "19") + "Route #1: 1 2 3\n")
    result = run("tsp-eval --tour a.sol --cross-check", CVRP * 2, cwd=tmp_path, code=1)
    assert [row["length"] for row in result.records] == [20, None]
    assert "20, not 19" in result.stderr
    assert "the capacity is 10" in result.stderr


def test_optima_are_found_by_the_path_of_the_file():
    record = read_one(CVRP)
    assert record_optimum(record, {"box": 14, "cvrp/box.vrp": 20, "cvrp/box2.vrp": 9}) == 20
    assert record_optimum(record, {"box": 20}) == 20
    assert record_optimum(read_one(RECT_TSPLIB), {"cvrp/rect.vrp": 20}) is None
    with pytest.warns(DataWarning, match="several files"):
        assert record_optimum(record, {"a/box.vrp": 20, "b/box.vrp": 21}) is None


def test_the_optimum_of_the_plain_tour_is_not_that_of_a_restricted_one(tsplib):
    (plain,) = read(next(tsplib.rglob("eil51.tsp*")))
    record = replace(plain, routing=RoutingConstraints(demands=np.ones(51), capacity=9))
    assert (record_optimum(plain), record_optimum(record)) == (426, None)
    with pytest.warns(DataWarning, match="it is TSPLIB's"):
        assert record_optimum(record, {"eil51": 426}) is None


def test_every_benchmark_has_its_optimum_and_every_sol_is_valid(benchmarks):
    optima = read_optima(benchmarks / "best.csv")
    for name, best in (line.split(",") for line in (benchmarks / "best.csv").read_text().split()):
        if name.startswith(("cvrp/", "solomon/", "windows/")):
            (record,) = read(benchmarks / name)
            assert record_optimum(record, optima) == float(best)
        if name.startswith("cvrp/"):
            record = solved(record, (benchmarks / name).with_suffix(".sol").read_text())
            assert judge(record).length == record.length


def test_the_vrplib_package_agrees(tmp_path):
    vrplib = pytest.importorskip("vrplib")
    ours = [written(read_one(text), "tsplib") for text in (VRPTW, MDVRP, SOLOMON)]
    for text in (*VRPLIB, SOLOMON, *ours):
        (tmp_path / "a").write_text(text)
        theirs = vrplib.read_instance(tmp_path / "a", "solomon" if text == SOLOMON else "vrplib")
        record = read_one(text)
        routing = record.routing
        for key, value in {
            "capacity": routing.capacity,
            "demand": routing.demands,
            "service_time": routing.service,
            "time_window": None if text == DCVRP else routing.windows,
            "vehicles": None if text == MATRIX else routing.total,
        }.items():
            assert np.array_equal(theirs.get(key), value), key
        assert list(theirs.get("depot", [0])) == list(record.depots or [0])
        assert np.allclose(theirs["edge_weight"], record.instance.distances(*np.indices((4, 4))))
    (tmp_path / "a").write_text(written(solved(read_one(CVRP), SOL), "sol"))
    assert vrplib.read_solution(tmp_path / "a") == {"routes": [[2, 1], [3]], "cost": 20}
