"""Tour files of other programs, and ours."""

import pytest
from formats.samples import BEST, RECT, read_tour, written

from tsptools.model.errors import DataError
from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.model.tours import permutation_fault

LKH = "NAME : rect.14.tour\nCOMMENT : Length = 14\nTYPE : TOUR\nDIMENSION : 4\nTOUR_SECTION\n"


@pytest.mark.parametrize(
    "text",
    [
        "1 3 2 4",
        "0 2 1 3\n",
        "1\n3\n2\n4\n1\n",
        "0 2 1 3 0",
        "[0, 2, 1, 3]",
        "1 -> 3 -> 2 -> 4 -> 1",
        "# saved by NumPy\n0.0e+00\n2.0e+00\n1.0e+00\n3.0e+00\n",
        "city\n1\n3\n2\n4\n",
        "4\n0 2 1 3 \n",  # Concorde
        "4\n0\n2\n1\n3\n",
        "4\n1 3 2 4\n",
        "4 4\n0 2 3\n2 1 4\n1 3 3\n3 0 4\n",  # linkern
        LKH + "1\n3\n2\n4\n-1\nEOF\n",
        LKH + "1 3 2 4 -1\n1 2 3 4 -1\n-1\n",
        (LKH + "1\n3\n2\n4\nEOF").lower().replace("\n", "\r\n").encode("utf-16"),
        '{"tour": [1, 3, 2, 4]}',
        written(Record(Instance(RECT), tour=BEST), "json"),
        written(Record(Instance(RECT), tour=BEST), "tour"),
    ],
)
def test_one_tour_in_many_spellings(text):
    assert read_tour(text, 4).tolist() == [0, 2, 1, 3]


@pytest.mark.parametrize("text", ["4\n1\n3\n2\n", "3\n0\n2\n1\n", "4\n1\n3\n2\n4\n"])
def test_a_first_city_is_not_taken_for_a_count(text):
    assert read_tour(text, 4).tolist() == [3, 0, 2, 1]


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("1 3 4", "city 2 is missing"),
        ("1 3 3 4", "city 3 is visited more than once; city 2 is missing"),
        ("4\n0 2 3\n", "city 2 is missing"),
        ("1 3 2 5", "there is no city 5: the cities are 1 to 4"),
    ],
)
def test_an_invalid_tour_is_returned_for_its_fault_to_be_named(text, fault):
    assert permutation_fault(4, read_tour(text, 4)) == fault


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no cities"),
        ("1 2\n3 x", ":2: 'x' is not a city's number"),
        ("1 2.5", "2.5, which is not a city's number"),
        ("1 1e30", "not a city's number"),
        ("NAME : a\nEOF\n", "this is no tour"),
        ('{"coords": [[0, 0]]}', "no tour"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(DataError, match=message):
        read_tour(text, 4)


def test_our_tour_file():
    text = written(Record(Instance(RECT, name="rect"), tour=BEST), "tour")
    assert text == LKH.replace(".14.tour", "") + "1\n3\n2\n4\n-1\nEOF\n"
    with pytest.raises(DataError, match="no tour to write"):
        written(Instance(RECT), "tour")
