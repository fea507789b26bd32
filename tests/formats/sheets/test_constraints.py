"""Columns that --columns names as demands, service times and windows."""

import io
import json
from datetime import time, timedelta

import numpy as np
import pytest
import xlsxwriter
from formats.samples import RECT_JSON, RECT_ML4CO, RECT_TSPLIB, written

from tsptools.formats.reader import read
from tsptools.model.errors import DataError, DataWarning

WINDOW = "earliest=From,latest=To"


def record(data, columns, **options):
    file = io.BytesIO(data.encode() if isinstance(data, str) else data)
    (only,) = read(file, columns=columns, **options)
    return only


def visits(*windows):
    rows = (f"{'ABC'[i]},{i},{i * i},{window}\n" for i, window in enumerate(windows))
    return "name,x,y,From,To\n" + "".join(rows)


def test_all_four_roles_in_a_german_sheet():
    text = "Ort;x;y;Kg;Dauer;Von;Bis\nA;0,5;0;;;8:00;\nB;1;2;1.200;7,5;;12:00\nC;3;1;2,5;0:15;;\n"
    got = record(text, "demand=kg,service=5,earliest=Von,latest=Bis")
    assert got.routing.demands.tolist() == [0, 1200, 2.5]
    assert got.routing.service.tolist() == [0, 7.5, 15]
    assert got.routing.windows.tolist() == [[480, np.inf], [0, 720], [0, np.inf]]
    assert got.routing.clock
    assert got.extra["table"]["rows"][1][3] == "1.200"


def test_headings_alone_make_no_constraints():
    assert record("x,y,demand,service,earliest,latest\n0,0,1,1,1,2\n", None).routing is None


def test_a_doubtful_number_gets_a_warning():
    with pytest.warns(DataWarning, match="'1,200' is read as 1200"):
        record('x,y,Kg\n0,0,"1,200"\n1,1,3\n', "demand=Kg")


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("7,0.5,1\n9,2.5,3\n8,4.5,0\n", "demand=1"),
        ("Kg,a,b\n7,0.5,1\n9,2.5,3\n8,4.5,0\n", "demand=Kg"),
        ("From,To,a,b\n1,2,0.5,1\n2,3,2.5,3\n1,3,4.5,0\n", WINDOW),
        ("Stop time,x,y\n0:10,0.5,1\n0:20,2.5,3\n0:05,4.5,0\n", "service=Stop time"),
        ("x,y,z\n0.5,1,4\n2.5,3,5\n4.5,0,6\n", "demand=z"),
        ("Kg,a,b,c\n7,0.5,1,1\n9,2.5,3,1\n8,4.5,0,1\n", "a,b,demand=Kg"),
    ],
)
@pytest.mark.filterwarnings("ignore:.*are read as the coordinates")
def test_coordinates_and_labels_come_from_other_columns(text, columns):
    instance = record(text, columns).instance
    assert instance.coords.tolist() == [[0.5, 1], [2.5, 3], [4.5, 0]]
    assert instance.labels is None


@pytest.mark.parametrize(
    ("cells", "minutes"),
    [
        ("9:30,09:30:15", [570, 570.25]),
        ("9:30 AM,2 pm", [570, 840]),
        ("12 a.m.,12:30\u202fPM", [0, 750]),
        ("0,25:00", [0, 1500]),
        ("5/6/2031 9:30 AM,5/6/2031 14:00", [570, 840]),
        ("2031-05-06,10:00", [0, 600]),
        ("1900-01-01 09:30:00,1900-01-01 10:00:00", [570, 600]),
        ("2031-05-31T22:00,2031-06-01 02:00:00", [1320, 1560]),
    ],
)
def test_clock_times(cells, minutes):
    routing = record(visits(",", cells), WINDOW).routing
    assert (routing.windows[1].tolist(), routing.clock) == (minutes, True)


def test_plain_windows_set_no_clock():
    routing = record(visits(",", "9,17.5"), WINDOW).routing
    assert (routing.windows[1].tolist(), routing.clock) == ([9, 17.5], False)


@pytest.mark.parametrize(
    ("cells", "fault"),
    [
        ("22:00,2:00", "closes at 2:00, before it opens at 22:00: .* write 26:00"),
        ("5,3", "closes at 3, before it opens at 5$"),
        ("9,17:00", "'9' in column 'From', a plain number among clock times"),
        ("5/6/2031 22:00,5/7/2031 2:00", "several days"),
        (",2031-05-06", "not a number"),
        *((f"{cell},", "not a number") for cell in ("9:75", "13 pm", "-1", "nan", "soon")),
    ],
)
def test_a_bad_window_names_the_line_and_the_stop(cells, fault):
    with pytest.raises(DataError, match=rf":3: .*city 2 \('B'\).*{fault}"):
        record(visits(",", cells, ","), WINDOW)


@pytest.mark.parametrize(
    ("text", "columns", "fault"),
    [
        ("x,y,Kg\n0,0,1\n", "demand=Kilos", "no column 'Kilos'"),
        ("x,y,Kg\n0,0,1\n", "demand=Kg,demand=3", "one column for demand"),
        ("x,y,Kg\n0,0,1\n", "x,Kg,demand=Kg", "a coordinate and a constraint"),
        ("from,to,km,Kg\n1,2,5,1\n2,3,6,1\n3,1,7,1\n", "demand=Kg", "a matrix or edges"),
        ("a,b,km,Kg\n1,2,5,1\n", "from=a,to=b,demand=Kg", "a matrix or edges"),
        (",A,B,C\nA,0,1,2\nB,1,0,3\nC,2,3,0\n", "demand=C", "a matrix or edges"),
    ],
)
def test_columns_that_cannot_work(text, columns, fault):
    with pytest.raises(DataError, match=fault):
        record(text, columns)


def test_time_cells_of_a_workbook():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        clock, span = (book.add_format({"num_format": each}) for each in ("h:mm", "[h]:mm"))
        sheet.write_row(0, 0, ["x", "y", "From", "To", "Stay"])
        times = [(time(9, 30), time(10, 10), 15), (time(0), 1, 0), (time(22), 26 / 24, 90)]
        for row, (opens, closes, stay) in enumerate(times, 1):
            sheet.write_row(row, 0, [row, 0])
            sheet.write_row(row, 2, [opens, closes], clock)
            sheet.write(row, 4, timedelta(minutes=stay), span)
    routing = record(file.getvalue(), f"{WINDOW},service=Stay").routing
    assert routing.windows.tolist() == [[570, 610], [0, 1440], [1320, 1560]]
    assert routing.service.tolist() == [15, 0, 90]


def test_properties_of_a_map():
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [10, lat]},
            "properties": p,
        }
        for lat, p in ((60, {"kg": 2.5, "name_by": "9:00"}), (60.1, {"name_by": "2 pm"}))
    ]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    got = record(text, "demand=kg,latest=name_by")
    assert got.routing.demands.tolist() == [2.5, 0]
    assert got.routing.windows[:, 1].tolist() == [540, 840]
    assert got.instance.labels is None


def test_a_sheet_and_its_json_record_are_each_read_once():
    text = "x;y;Kg\n0;0;1.234\n1;2;5\n3;1;6\n"
    for data in (text, written(record(text, None), "json")):
        with pytest.warns(DataWarning, match="'1.234' is read as") as caught:
            assert record(data, "demand=Kg").routing.demands.tolist() == [1.234, 5, 6]
        assert len(caught) == 1


@pytest.mark.parametrize("text", [RECT_TSPLIB, RECT_JSON, RECT_ML4CO])
def test_an_input_without_a_table_has_no_columns_of_constraints(text):
    with pytest.raises(DataError, match=r"^<input>.*demand= needs a sheet or a map"):
        record(text, "demand=Kg")
