"""Files as GIS tools, R, pandas, NumPy and dispatchers save them."""

import io
import json
import random

import numpy as np
import pytest
from formats.sheets.test_decision import lines, reading

from tsptools.model.errors import DataError

DMS = [("A", 51, 30, 36, "-0", 15, 0), ("B", -33, 45, 0, 151, 6, 18), ("C", 9, 0, 9, 8, 3, 0)]
DEGREES = np.array([[51.51, -0.25], [-33.75, 151.105], [9.0025, 8.05]])
EDGES = [(a, b, a + b + 0.5) for a in range(5) for b in range(a + 1, 5)]


@pytest.mark.parametrize("columns", [None, "lat=2,lon=5"])
@pytest.mark.parametrize(
    "header",
    [
        "name,lat_deg,lat_min,lat_sec,lon_deg,lon_min,lon_sec",
        "name,LatD,LatM,LatS,LonD,LonM,LonS",
        "name,Lat (deg),Lat (min),Lat (sec),Lon (deg),Lon (min),Lon (sec)",
        "name,Latitude,Minutes,Seconds,Longitude,Minutes,Seconds",
        "name,Latitude,,,Longitude,,",
    ],
)
def test_minutes_and_seconds_in_columns(header, columns):
    options = {"columns": columns} if columns else {}
    assert reading(f"{header}\n{lines(DMS)}", **options).coords == pytest.approx(DEGREES)


def test_hemispheres_after_the_seconds():
    text = "lat,m,s,,lon,m,s,\n51,30,36,N,0,15,0,W\n33,45,0,S,151,6,18,E\n9,0,9,N,8,3,0,E\n"
    assert reading(text).coords == pytest.approx(DEGREES)
    with pytest.raises(DataError, match=r":3: .*from 0 to 60, not '75'"):
        reading(text.replace("45", "75"))


def test_minutes_of_a_visit_are_not_part_of_the_degrees():
    assert reading("lat,lon,minutes\n1,2,30\n3,4,15\n5,7,5\n").coords[0].tolist() == [1, 2]


def test_japanese_numbers():
    wide = {code: code + 0xFEE0 for code in b"-.0123456789"}
    text = "緯度,経度\n" + lines(DEGREES.tolist()).translate(wide)
    assert reading(text.encode("cp932"), "read as cp932").coords == pytest.approx(DEGREES)
    text = "緯度,経度\n北緯51度30分36秒,西経0度15分\n南緯33度45分,東経151度6分18秒\n9.0025,8.05\n"
    assert reading(text).coords == pytest.approx(DEGREES)


def test_write_table_of_r():
    rows = [(f'"{i}"', '"A"', *place) for i, place in enumerate(DEGREES, 1)]
    assert reading('"name" "lat" "lon"\n' + lines(rows, " ")).coords == pytest.approx(DEGREES)


@pytest.mark.parametrize(
    ("header", "row", "said"),
    [
        ("u,v,key,osmid,length,geometry", '{},{},0,"[71, 72]",{},"LINESTRING (1 2, 3 4)"', None),
        ("origin_id,destination_id,entry_cost,network_cost", "{},{},9,{}", None),
        ("0,1,2", "{},{},{}", "read as a list of edges"),
    ],
)
def test_exported_edges(header, row, said):
    matrix = reading("\n".join([header, *(row.format(*edge) for edge in EDGES)]), said).matrix
    assert [(a, b, matrix[b, a]) for a, b, _ in EDGES] == EDGES


def test_a_long_bare_list_of_edges_with_long_ids():
    ids = random.Random(1).sample(range(10**7, 10**10), 400)
    rows = [(ids[a], ids[a + step], 1.5) for a in range(380) for step in (1, 20)]
    assert reading(lines(rows), "read as a list of edges").n == 400


@pytest.mark.parametrize(
    ("heading", "one", "two"), [("direction", "One-way", "both"), ("two_way", "no", "yes")]
)
def test_stated_directions(heading, one, two):
    text = f"from,to,km,{heading}\nA,B,1,{one}\nA,C,2,{two}\nB,C,3,{two}\n"
    assert reading(text).matrix.tolist() == [[0, 1, 2], [np.inf, 0, 3], [2, 3, 0]]


@pytest.mark.parametrize(
    ("array", "said"),
    [
        (EDGES, "may be edges"),
        ([(i, i * i / 7, 0.5) for i in range(5)], "begin with an id"),
        ([(60.123 + i, 10.456) for i in range(5)], "look like degrees"),
        (np.random.default_rng(0).random((9, 2)), None),
        (np.indices((3, 3, 3)).reshape(3, -1).T, None),
    ],
)
def test_arrays_that_may_not_be_points(array, said):
    np.save(file := io.BytesIO(), array)
    assert np.array_equal(reading(file.getvalue(), said).coords, array)
    reading(file.getvalue(), metric="euclidean")


def test_the_sheet_of_stops_comes_before_a_summary():
    book = pytest.importorskip("openpyxl").Workbook()
    stops = book.create_sheet("Stops")
    for row in [("Driver", "Hours", "Km"), *[("Al", 7.5, 120)] * 3]:
        book.active.append(row)
    for row in [("Lat", "Lon"), *DEGREES.tolist()]:
        stops.append(row)
    book.save(file := io.BytesIO())
    assert reading(file.getvalue(), "read the sheet 'Stops'").coords == pytest.approx(DEGREES)


def test_google_takeout():
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [10, 60 + i]},
            "properties": {"google_maps_url": f"http://maps/{i}", "location": {"name": name}},
        }
        for i, name in enumerate("ABC")
    ]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    assert list(reading(text).labels) == ["A", "B", "C"]
