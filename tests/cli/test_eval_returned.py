"""tsp-eval on our own sheets and maps, as written and after a person has edited them."""

import json
import warnings

import numpy as np
import openpyxl
import pytest
from shell import run

import tsptools
from tsptools.cli.commands.eval import _with_shown_solution, _with_tour
from tsptools.cli.inputs import Input
from tsptools.evaluation.verdict import judge
from tsptools.model.errors import DataError
from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.model.routing import RoutingConstraints

STOPS = (
    "Name,lat,lon,stop\nA,48,2,6\nB,48.5,2.1,5\nC,49,3,4\nD,48.2,4,3\nE,47,3.5,2\nF,47.1,2.5,1\n"
)
TOUR = {"tour": [0, 2, 1, 3, 5, 4]}
ROUTES = {"routes": ([0, 2, 1], [0, 3, 5, 4]), "depot": 0}
NO_DEPOT = {"routes": ([0, 2, 1], [3, 5, 4])}
DEPOTS = {"routes": ([0, 2], [0, 1], [3, 5, 4]), "routing": RoutingConstraints(depots=(0, 3))}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "stops.csv").write_text(STOPS)
    return tmp_path


def solution(fields, original="stops.csv", *, open=False):
    (record,) = tsptools.read(original)
    if "routes" in fields:
        fields = fields | {"routes": tuple(np.array(r, np.int32) for r in fields["routes"])}
    return Record(record.instance.replace(open=open), extra=record.extra, **fields)


def checked(path, original=None, **flags):
    """The verdicts, and all warnings as one text."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        source = Input((original or path,), **flags)
        records = _with_tour(source, path) if original else _with_shown_solution(source)
        return [*map(judge, records), " ".join(str(warning.message) for warning in said)]


def edited(folder, record, order, change=("", "")):
    """Writes day.csv with these of the record's rows, counted from 1."""
    tsptools.write(record, "day.csv")
    rows = (folder / "day.csv").read_text().splitlines(keepends=True)
    (folder / "day.csv").write_text("".join(rows[row] for row in (0, *order)).replace(*change))
    return "day.csv"


def length(fields, **flags):
    return pytest.approx(judge(solution(fields, **flags)).length)


@pytest.mark.parametrize("ending", ["csv", "xlsx", "geojson", "gpx"])
@pytest.mark.parametrize(
    ("fields", "open"),
    [(TOUR, False), (TOUR, True), (ROUTES, False), (NO_DEPOT, False), (DEPOTS, False)],
)
def test_an_untouched_file_is_valid_and_silent(ending, fields, open):
    tsptools.write(solution(fields, open=open), path := f"day.{ending}")
    for verdict, said in (checked(path), checked(path, "stops.csv", open=open)):
        assert (verdict.n, verdict.length, said) == (6, length(fields, open=open), "")


@pytest.mark.parametrize("original", [None, "stops.csv"])
def test_the_order_of_rows_wins_over_legs_and_stop_numbers(folder, original):
    verdict, said = checked(edited(folder, solution(TOUR), [3, 1, 2, 6, 4, 5]), original)
    assert verdict.length == length({"tour": [1, 0, 2, 4, 3, 5]})
    assert ("are ignored" in said) == (original is None)


def test_an_edited_path_stays_a_path(folder):
    path = edited(folder, solution(TOUR, open=True), [6, 1, 2, 3, 4, 5])
    assert checked(path)[0].length == length({"tour": [4, 0, 2, 1, 3, 5]}, open=True)
    assert "add --open" in checked(path, "stops.csv")[1]
    assert "must start at" in checked(path, start="A")[0].fault


@pytest.mark.parametrize("original", [None, "stops.csv"])
def test_a_stop_moves_to_another_route_by_its_route_cell(folder, original):
    path = edited(folder, solution(ROUTES), range(1, 8), ("C,49,3,4,1,", "C,49,3,4,2,"))
    verdict, _ = checked(path, original)
    assert verdict.length == length({"routes": ([0, 1], [0, 3, 5, 4, 2]), "depot": 0})


@pytest.mark.parametrize("original", [None, "stops.csv"])
def test_a_doubled_row_is_a_fault_and_so_is_a_lost_depot(folder, original):
    path = edited(folder, solution(ROUTES), [1, 2, 3, 4, 5, 2, 6, 7])
    assert "more than once" in checked(path, original)[0].fault
    three = {"routes": ([0, 2], [0, 1], [0, 3, 5, 4]), "depot": 0}
    path = edited(folder, solution(three), [1, 2, 3, 4, 6, 7, 8])
    assert "route 3 does not begin at the depot" in checked(path, original)[0].fault


@pytest.mark.parametrize("original", [None, "stops.csv"])
def test_notes_totals_and_moved_columns_change_nothing(folder, original):
    tsptools.write(solution(ROUTES), "day.csv")
    header, *rows = (row.split(",") for row in (folder / "day.csv").read_text().splitlines())
    rows = [[row[4], *row[:4], *row[5:], f"call {i}"] for i, row in enumerate(rows)]
    header = ["Route", *header[:4], "Leg", "Running Distance", "Note"]
    total = ["", "Total", "", "", "", "900", "", ""]
    (folder / "day.csv").write_text("\n".join(map(",".join, [header, *rows, total])))
    verdict, said = checked("day.csv", original)
    assert (verdict.n, verdict.length, said) == (6, length(ROUTES), "")


def test_only_the_original_shows_a_deleted_or_unknown_row(folder):
    path = edited(folder, solution(TOUR), [1, 2, 4, 5, 6])
    assert checked(path, "stops.csv")[0].fault == "city 2 is missing"
    assert "To find missing rows" in checked(path)[1]
    path = edited(folder, solution(TOUR), range(1, 7), ("B,48.5", "Z,48.7"))
    verdict, said = checked(path, "stops.csv")
    assert not verdict.valid
    assert "'Z' fits no city" in said


def test_equal_rows_that_were_two_cities_stay_two(folder):
    (folder / "twins.csv").write_text("x,y\n0,0\n3,0\n3,0\n3,4\n0,4\n")
    for order in ([1, 2, 3, 4, 5], [2, 1, 3, 4, 5]):
        path = edited(folder, solution({"tour": range(5)}, "twins.csv"), order)
        for original in (None, "twins.csv"):
            verdict, _ = checked(path, original)
            assert (verdict.valid, verdict.n) == (True, 5)


def test_a_matrix_needs_its_original(folder):
    (folder / "costs.csv").write_text(",A,B,C\nA,0,1,5\nB,7,0,2\nC,3,9,0\n")
    path = edited(folder, solution({"tour": range(3)}, "costs.csv"), [1, 3, 2])
    assert checked(path, "costs.csv")[0].length == 21
    with pytest.raises(DataError, match="ORIGINAL --tour"):
        checked(path)


def test_a_workbook_that_another_program_saved():
    tsptools.write(solution(TOUR), "day.xlsx")
    book = openpyxl.load_workbook("day.xlsx")
    book.active.move_range("A3:F3", rows=5)
    book.active["G1"] = "done"
    book.save("day.xlsx")
    for original in (None, "stops.csv"):
        assert checked("day.xlsx", original)[0].length == length({"tour": [0, 1, 3, 5, 4, 2]})


def test_in_geojson_the_stop_number_wins(folder):
    tsptools.write(solution(TOUR), "day.geojson")
    collection = json.loads((folder / "day.geojson").read_text())
    collection["features"].reverse()
    (folder / "day.geojson").write_text(json.dumps(collection, indent=2, sort_keys=True))
    for original in (None, "stops.csv"):
        verdict, said = checked("day.geojson", original)
        assert verdict.length == length(TOUR)
        assert "stop decides" in said


@pytest.mark.parametrize("ending", ["csv", "xlsx", "geojson", "gpx"])
def test_several_records(ending):
    places = np.random.default_rng(0).random((2, 5, 2))
    records = [Record(Instance(p, metric="haversine"), tour=[0, 3, 1, 2, 4]) for p in places]
    tsptools.write(records, "all.jsonl")
    tsptools.write(records, path := f"all.{ending}")
    for original in (None, "all.jsonl"):
        lengths = [verdict.length for verdict in checked(path, original)[:-1]]
        assert lengths == pytest.approx([judge(record).length for record in records])


def test_a_depot_that_the_solver_added_and_a_fault_named_by_label():
    run("tsp-mtsp stops.csv --salesmen 2 --depot center -o day.csv")
    result = run("grep -v ^B day.csv | tsp-eval stops.csv --tour -", code=1)
    assert "added as a depot" in result.stderr
    assert "city 2 is missing (2 is 'B')" in result.stderr
