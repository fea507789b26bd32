"""`--to csv`: the user's own rows in visiting order, safe to open in a spreadsheet."""

from dataclasses import replace

import numpy as np
import pytest
from formats.samples import ASYM, BEST, RECT, read_one, written

from tsptools.formats.sheets.cells import plain_cell, safe_cell
from tsptools.model.errors import DataError
from tsptools.model.instance import Instance
from tsptools.model.record import Record, with_tour

STOPS = (
    'Order;Y;X;Name;Note\n007;0;0;Depot;\n12;2,0;1,50;=1+1;"a;\nb"\n9;0;1,5;C;-3,5\n8;2;0;D;@x\n'
)
ITINERARY = (
    "Order;Y;X;Name;Note;leg;running_distance\n"
    "007;0;0;Depot;;1,5;1,5\n"
    "9;0;1,5;C;-3,5;2;3,5\n"
    '12;2,0;1,50;\'=1+1;"a;\nb";1,5;5\n'
    "8;2;0;D;'@x;2;7\n"
)


def test_own_rows_come_back_in_visiting_order_also_through_json():
    record = with_tour(read_one(STOPS), BEST)
    assert written(record, "csv") == ITINERARY
    assert written(read_one(written(record, "json")), "csv") == ITINERARY


def test_an_itinerary_can_be_solved_again_without_growing():
    record = read_one(ITINERARY)
    assert record.instance.labels == ("Depot", "C", "=1+1", "D")
    assert written(with_tour(record, np.arange(4)), "csv") == ITINERARY


def test_rows_without_a_header_get_one():
    assert written(read_one("A 1.50 2\nB 3 4\n"), "csv") == "column1,x,y\nA,1.50,2\nB,3,4\n"


def test_rows_that_no_longer_match_the_cities_are_not_used():
    record = replace(read_one(STOPS), instance=Instance(RECT[:2]))
    assert written(record, "csv") == "city,x,y\n1,0,0\n2,3,4\n"


def test_an_open_path_has_no_way_back():
    record = Record(Instance(matrix=ASYM, labels="ABCD", open=True), tour=BEST)
    expected = "city,label,leg,running_distance\n1,A,1,1\n3,C,1,2\n2,B,1,3\n4,D,0,3\n"
    assert written(record, "csv") == expected


def test_the_running_distance_ends_at_exactly_the_length():
    record = with_tour(Record(Instance(np.random.default_rng(3).random((999, 2)))), np.arange(999))
    assert float(written(record, "csv").rsplit(",", 1)[1]) == record.length


def test_routes_are_numbered():
    record = Record(Instance(RECT), routes=(np.int32([0, 2, 1]), np.int32([0, 3])), depot=0)
    assert written(record, "csv").splitlines() == [
        "city,x,y,route,leg,running_distance",
        *("1,0,0,1,3,3", "3,3,0,1,4,7", "2,3,4,1,5,12", "1,0,0,2,4,4", "4,0,4,2,4,8"),
    ]


@pytest.mark.parametrize("routes", [([0, 2], [0], [0, 1, 3]), ([0, 2], [1, 3])])
def test_routes_come_back_with_each_city_once(routes):
    record = Record(
        Instance(RECT), routes=tuple(map(np.int32, routes)), depot=None if routes[1][0] else 0
    )
    assert read_one(written(record, "csv")).instance.coords.tolist() == [RECT[i] for i in BEST]


def test_an_invalid_tour_is_not_written_as_an_itinerary():
    with pytest.raises(DataError, match="city 4 is missing"):
        written(Record(Instance(RECT), tour=BEST[:3]), "csv")


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1", "'=1"])
def test_a_formula_is_disarmed_reversibly(text):
    assert (safe_cell(text), plain_cell(safe_cell(text))) == (f"'{text}", text)


@pytest.mark.parametrize("text", ["<b>", "$x$", "[red]", "-3.5", "-3,5", "+1e-3", "'t Zand", ""])
def test_other_cells_stay_as_they_are(text):
    assert safe_cell(text) == plain_cell(text) == text
