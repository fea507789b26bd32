"""Times and loads in sheets, maps, verdicts, summaries and pictures."""

import json
import warnings
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import tsptools
from tsptools.cli.commands.eval import _with_shown_solution, _with_tour
from tsptools.cli.inputs import Input
from tsptools.cli.summary import summary
from tsptools.cli.tables import verdict_lines
from tsptools.evaluation.report import csv_lines
from tsptools.evaluation.verdict import FIELDS, judge
from tsptools.formats.fields import from_fields
from tsptools.model.errors import DataError
from tsptools.render.figure import picture
from tsptools.render.styles.tour import panels

ROUTING = {
    "demands": [0, 0.1, 0.2, 4],
    "capacity": 5,
    "service": 10,
    "windows": [[1370, None], [0, 1400], [1450, 1460], None],
    "durations": (20.2 - 20.2 * np.eye(4)).tolist(),
    "clock": True,
}
ROUTES = {"tour": None, "routes": [[1, 2, 3], [1, 4]]}
ROWS = [
    ["Yard", "48", "2", "a"],
    ["B", "48", "3", "b"],
    ["C", "49", "3", "c"],
    ["D", "49", "2", ""],
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def day(note="note", **fields):
    """A night shift. The salesman must wait at C, since B closes early."""
    known = {"schema": 2, "name": "day", "metric": "haversine", "routing": ROUTING}
    known["coords"] = [[float(cell) for cell in row[1:3]] for row in ROWS]
    known["labels"] = [row[0] for row in ROWS]
    known["table"] = {"header": ["name", "lat", "lon", note], "rows": ROWS}
    return from_fields(known | {"tour": [3, 4, 1, 2]} | fields)


def written(record, path):
    tsptools.write([record], path)
    return Path(path).read_text(errors="replace")


def checked(path, original=None):
    """The verdict on a returned file, and all warnings as one text."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        source = Input((original or path,))
        (record,) = _with_tour(source, path) if original else _with_shown_solution(source)
        return judge(record), " ".join(str(warning.message) for warning in said)


def test_a_tour_begins_at_its_depot_and_goes_on_past_midnight():
    rows = [line.split(",") for line in written(day(), "day.csv").splitlines()]
    assert [[row[0], *row[6:]] for row in rows] == [
        ["name", "arrival", "wait", "route_end", "load", "route_load"],
        ["Yard", "23:00", "0", "25:10", "0", "4.3"],
        ["B", "23:20", "0", "25:10", "0.1", "4.3"],
        ["C", "23:50", "20", "25:10", "0.3", "4.3"],
        ["D", "24:40", "0", "25:10", "4.3", "4.3"],
    ]
    written(day(), "day.xlsx")
    last = [cell.value for cell in openpyxl.load_workbook("day.xlsx").active[5]]
    assert last[6:] == [timedelta(minutes=1480), 0, timedelta(minutes=1510), 4.3, 4.3]


def test_a_map_gives_each_route_its_times_and_keeps_the_users_property():
    features = json.loads(written(day("load", **ROUTES), "day.geojson"))["features"]
    line, _, depot, _, stop, _ = (feature["properties"] for feature in features)
    assert (line["route_start"], line["route_end"], line["route_load"]) == ("23:00", "24:40", 0.3)
    assert (stop["arrival"], stop["wait"], stop["load_"], stop["load"]) == ("23:50", 20, 0.3, "c")
    assert depot["arrival"] is None


@pytest.mark.parametrize("note", ["note", "Load", "arrival", "route_end"])
@pytest.mark.parametrize("ending", ["csv", "xlsx", "geojson"])
def test_a_second_solution_replaces_the_timetable_of_the_first(note, ending):
    first = day(note, tour=[1, 2, 3, 4])
    written(first, f"first.{ending}")
    (back,) = tsptools.read(f"first.{ending}")
    second = replace(first, extra=back.extra)
    assert written(second, "second.geojson") == written(first, "first.geojson")
    header, *_ = written(second, "second.csv").splitlines()
    assert header.count("wait") == 1
    assert note in header.split(",leg,")[0]


@pytest.mark.parametrize("ending", ["csv", "geojson"])
def test_columns_of_the_user_with_all_our_names_stay(ending):
    names = ["arrival", "wait", "route_end", "load", "route_load"]
    table = {"header": ["name", "lat", "lon", *names], "rows": [[*r[:3], *"vwxyz"] for r in ROWS]}
    first = day(routing=None, table=table, tour=[1, 2, 3, 4])
    text = written(first, f"first.{ending}")
    (back,) = tsptools.read(f"first.{ending}")
    assert written(replace(first, extra=back.extra), f"second.{ending}") == text


@pytest.mark.parametrize("solution", [{}, ROUTES])
@pytest.mark.parametrize("ending", ["csv", "xlsx", "geojson"])
def test_a_returned_file_is_checked_against_the_original(solution, ending):
    record = day("load", **solution)
    written(record, "day.jsonl")
    written(record, f"day.{ending}")
    verdict, said = checked(f"day.{ending}", "day.jsonl")
    assert (verdict, said) == (judge(record), "")
    verdict, said = checked(f"day.{ending}")
    assert verdict.length == pytest.approx(judge(record).length)
    assert "times and loads are not checked" in said


def test_a_reordered_list_misses_a_window():
    written(day(), "day.jsonl")
    header, yard, b, c, d = written(day(), "day.csv").splitlines()
    Path("day.csv").write_text("\n".join([header, yard, c, b, d]))
    assert "'B') at 24:40:12, but its window closes" in checked("day.csv", "day.jsonl")[0].fault


def test_an_added_depot_has_no_window_and_the_capacity_still_holds():
    written(day(**ROUTES), "day.csv")
    routing = {"demands": [1, 2, 3], "capacity": 3, "windows": [[5, 1e3]] * 3, "speed": 1}
    stops = {"coords": [[48, 3], [49, 3], [49, 2]], "labels": [*"BCD"], "table": None}
    written(day(routing=routing, tour=None, **stops), "stops.jsonl")
    assert checked("day.csv", "stops.jsonl")[0].peaks["max_load"] == 3


def test_a_late_tour_is_not_written_and_is_called_invalid():
    late = day(tour=[1, 3, 2, 4])
    with pytest.raises(DataError, match="window closes"):
        written(late, "day.csv")
    assert "invalid: the salesman reaches" in summary(late)
    assert judge(late).peaks == {"longest_duration": None, "max_load": None}


def test_the_summary_shows_times_and_loads():
    assert "2:11 h, from 23:00 to 25:10" in summary(day())
    assert "23:00 to 24:40, load 0.3:" in summary(day(**ROUTES))


def test_a_mixed_stream_has_the_columns_of_each_record():
    loads = {"demands": [0, 1, 2, 3]}
    rows = [judge(r).row() for r in (day(routing=None), day(), day(routing=loads, **ROUTES))]
    assert tuple(rows[0]) == FIELDS
    assert (rows[1]["longest_duration"], rows[1]["max_load"]) == (pytest.approx(130.6), 4.3)
    assert "longest_duration" not in rows[2]
    assert b"".join(csv_lines(rows)).count(b"name,") == 3
    lines = b"".join(verdict_lines(rows, terminal=False)).splitlines()
    assert [line.split()[-2] for line in lines[::2]] == [b"seconds", b"load", b"load"]


def test_only_routes_of_least_total_length_have_a_gap():
    minsum = day(routing={"objective": "minsum"}, optimum=400, **ROUTES)
    assert (judge(minsum).optimum, judge(minsum, 300).optimum) == (400, 300)
    assert judge(minsum).gap_fault(50) is None
    assert "over the optimum" in judge(minsum).gap_fault(1)
    assert judge(replace(minsum, optimum=1e4)).false_optimum == 1e4
    assert judge(day(optimum=400, **ROUTES), 300).optimum is None


@pytest.mark.parametrize("solution", [{}, ROUTES])
def test_a_picture_shows_the_depot_and_the_direction(solution):
    (panel,) = panels([day(**solution)])
    assert len(panel.legend()["depot"].points) == 1
    assert all(line.directed for line in panel.lines)


def test_many_routes_have_a_short_legend_even_if_some_are_idle_or_empty():
    (panel,) = panels([day(tour=None, depot=1, routes=[*ROUTES["routes"], *[[1], []] * 6])])
    assert list(panel.legend()) == ["to or from a depot", "depot"]
    assert picture([panel], "svg")


@pytest.mark.filterwarnings("ignore:.*read as the coordinates")
@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_sheets_of_routes_read_back_as_the_same_points(ending):
    table = {"header": ["east", "north"], "rows": [row[1:3] for row in ROWS]}
    record = day(metric="euclidean", labels=None, table=table, **ROUTES)
    tsptools.write([record, record], f"days.{ending}")
    _, back = tsptools.read(f"days.{ending}")
    assert back.instance.coords.tolist() == record.instance.coords.tolist()
    assert back.instance.labels is None


def test_a_returned_sheet_alone_is_checked_against_its_own_columns():
    Path("day.csv").write_text(
        "x,y,Load,leg,running_distance,load_,route_load_\n0,0,0,3,3,0,5\n3,0,2,4,7,2,5\n3,4,3,5,12,5,5"
    )
    (record,) = _with_shown_solution(Input(("day.csv",), columns="demand=Load", capacity=4))
    assert "carries 5" in judge(record).fault


def test_a_reference_tour_that_misses_a_window_is_no_optimum():
    assert judge(day(reference_tour=[1, 3, 2, 4])).optimum is None
