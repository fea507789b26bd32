"""What a sheet is taken for, and what is said about it."""

import re
import warnings
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from formats.samples import ASYM, read_one

from tsptools.model.errors import DataError

CASES = Path(__file__).parents[1] / "cases"
PLACES = [[60.5, -10.25], [61.25, -11.5], [-33.75, 151.5]]


def reading(text, said=None, **options):
    """The instance. Reading it must give just the warning ``said``, or none."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        instance = read_one(text, **options).instance
    messages = [str(warning.message) for warning in caught]
    assert len(messages) == bool(said), messages
    assert not said or re.search(said, messages[0]), messages
    return instance


def optimum(instance):
    return min(instance.length([0, *rest]) for rest in permutations(range(1, instance.n)))


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("name", "options", "length", "said"),
    [
        ("edges-named.csv", {}, 14, None),
        ("edges-bare.csv", {}, 14, "list of edges; --columns from=1,to=2,cost=3"),
        ("edges-bare.csv", {"columns": "from=1,to=2,cost=3"}, 14, None),
        ("edges-two-costs.tsv", {}, 14000, "'distance_m' is taken as the cost"),
        ("edges-two-costs.tsv", {"columns": "from=stop1,to=stop2,cost=duration_s"}, 1160, None),
        ("star.csv", {}, np.inf, None),
        ("star.csv", {"metric": "shortest-path"}, 12, None),
        ("pandas-header.csv", {}, 14, "'0,1' is read as a header"),
        ("dms-bare.txt", {}, 411.22, None),
        ("degrees-bare.csv", {}, 5.20, "look like degrees.*--metric haversine"),
        ("degrees-bare.csv", {"metric": "haversine"}, 410.80, None),
        ("degrees-bare.csv", {"metric": "euclidean"}, 5.20, None),
        ("shift-jis.csv", {"encoding": "cp932"}, 411.22, None),
        ("hemisphere.csv", {}, 248.87, None),
        ("one-cell.csv", {}, 411.22, "latitude, longitude; --columns lat=2,lon=2"),
        ("one-cell.csv", {"columns": "lat=2,lon=2"}, 411.22, None),
        ("null-island.csv", {}, 13801, ":7: city 'Lost' is at 0,0.*failed look-up"),
        ("minus-one.csv", {}, 20, '-1 seems to mean "no road".*inf'),
        ("address-labels.csv", {}, 4, None),
        ("r-matrix.csv", {}, 14, None),
    ],
)
def test_cases(name, options, length, said):
    instance = reading((CASES / name).read_bytes(), said, **options)
    assert optimum(instance) == pytest.approx(length, abs=0.5 if length > 999 else 0.01)


def test_the_advice_on_minus_one_works():
    assert optimum(reading((CASES / "minus-one.csv").read_text().replace("-1", "inf"))) == 40


EDGES = [(0, 1, 5), (0, 2, 3), (0, 3, 4), (1, 2, 4), (1, 3, 3), (2, 3, 5)]
COSTS = [[0, 5, 3, 4], [5, 0, 4, 3], [3, 4, 0, 5], [4, 3, 5, 0]]
NAMED = [("ABCD"[a], "ABCD"[b], cost) for a, b, cost in EDGES]
FULL = [(a, b, COSTS[a][b]) for a in range(4) for b in range(4)]
GUESS = "read as a list of edges"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Source,Target,Weight\n" + lines(NAMED), None),
        ("Roads, 2024\n\nvon;nach;km\n" + lines(NAMED, ";").replace("5", "5,0"), None),
        ("InputID,TargetID,Distance\n" + lines((a + 70, b + 70, c) for a, b, c in FULL), None),
        ("OID,IN_FID,NEAR_FID,NEAR_DIST\n" + lines((i, *e) for i, e in enumerate(EDGES)), None),
        (",source,target,weight\n" + lines((i, *e) for i, e in enumerate(EDGES)), None),
        ("km,to,from\n" + lines(edge[::-1] for edge in EDGES), None),
        ("# from to cost\n" + lines(EDGES, " "), None),
        ("u,v,key,length\n" + lines((a, b, 0, c) for a, b, c in EDGES), None),
        ("from,to,km,from_lat,from_lon,to_lat,to_lon\n" + lines(e + (1,) * 4 for e in NAMED), None),
        ("from,to,km\n" + lines([*NAMED, ("A", "A", 7), NAMED[0]]), None),
        ("from,to,km\n" + lines([*NAMED, ("A", "B", 9)]), "the lowest is used"),
        ("from,to,km\n" + lines([*NAMED, ("B", "A", 5)]), "read as two-way"),
        ("".join(f"{a} {b} {{'weight': {c}, 'lanes': 2}}\n" for a, b, c in NAMED), None),
        ("c roads\np sp 4 6\n" + lines((("a", *edge) for edge in EDGES), " "), None),
        ("%%MatrixMarket matrix coordinate real symmetric\n4 4 6\n" + lines(EDGES, " "), None),
        ("4 6\n" + lines(EDGES, " "), GUESS),
        ("0,1,2\n" + lines(NAMED), GUESS),
        (lines(NAMED, " "), GUESS),
        (lines(FULL), GUESS),
        (lines((f"{a:e}", f"{b:e}", c) for a, b, c in EDGES), GUESS),
        (lines((100 + 7 * a, 100 + 7 * b, c) for a, b, c in EDGES), GUESS),
        (lines((f"Elm {a} 10115 X", f"Elm {b} 10115 X", c) for a, b, c in EDGES), GUESS),
    ],
)
def test_edges_however_they_were_saved(text, said):
    assert reading(text, said).matrix.tolist() == COSTS


@pytest.mark.parametrize(
    ("text", "said", "there", "back"),
    [
        ("from,to,km\nA,B,1\nB,A,2\n", None, 1, 2),
        ("from,to,km\nA,B,1\nB,C,1\nC,D,1\nD,A,1\n", "two-way.*oneway", 1, 1),
        ("from,to,km\nA,B,1\nB,C,1\nC,B,2\n", "one-way", 1, np.inf),
        ("from,to,km,oneway\nA,B,1,yes\nB,C,1,no\n", None, 1, np.inf),
        ("id,source,target,cost,reverse_cost\n1,1,2,-1,3\n2,2,3,1,1\n", None, np.inf, 3),
        ("from,to\nA,B\nB,C\n", "every edge costs 1", 1, 1),
    ],
)
def test_directions(text, said, there, back):
    matrix = reading(text, said).matrix
    assert (matrix[0, 1], matrix[1, 0]) == (there, back)


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("from,to,km\nA,B,1\nTotal,,1\n", None, ":3: .*does not name two cities"),
        ("from,to,km\nA,B,nan\n", None, ":2: .*holds 'nan'"),
        ("5 7\n" + lines(EDGES, " "), "from=1,to=2,cost=3", "neither an edge nor"),
        (lines(EDGES), "from=1,cost=3", "takes from=A,to=B"),
        (lines(EDGES), "from=1,to=1", "two roles"),
        ("name,street\nA,Elm\nB,Oak\n", None, "seems to be a table without coordinates"),
    ],
)
def test_refusals(text, columns, message):
    with pytest.raises(DataError, match=message):
        read_one(text, columns=columns)


@pytest.mark.parametrize(
    "text",
    [
        "0,1\n3,4\n5,9\n",
        "name,x,y,from,to\nA,1,2,8,9\nB,3,4,9,10\nC,5,5,8,10\n",
        lines((x, y, z) for x in range(3) for y in range(3) for z in range(3)),
        lines(np.random.default_rng(0).random((5, 2))),
        lines(np.random.default_rng(0).random((50, 2)) * 80),
        "38.24 20.42\n39.57 26.15\n40.56 25.32\n",
    ],
)
def test_plain_points_stay_points_and_silent(text):
    instance = reading(text)
    assert (instance.metric, instance.n) == ("euclidean", text.count("\n") - ("name" in text))


@pytest.mark.parametrize(("top", "said"), [("1 2", "header"), ("3 2", "size of the list")])
def test_whole_numbers_above_decimals_are_no_city(top, said):
    assert reading(f"{top}\n.5 1.0\n2.5 0.5\n3.0 3.5\n", said).n == 3


@pytest.mark.parametrize("separator", [" ", "\t", ", ", ";"])
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    "spelling",
    [
        "{d}°{m}'00\"{h}",
        "{d}° {m}' 00\" {h}",
        "{h}{d}°{m}\u203200\u2033",
        "{h} {d}° {m}.000'",
        "{h} {d} {m}.000",
        "{d} {m} 00 {h}",
        "{d}:{m}:00{h}",
        "{d}-{m}-00{h}",
        "{d}d{m}m00s{h}",
        "{d} deg {m}' 0.00\" {h}",
        "{v}{h}",
        "{v}° {h}",
    ],
)
def test_spellings_of_degrees(spelling, order, separator):
    def spell(value, sides):
        size = abs(value)
        return spelling.format(v=size, d=int(size), m=int(size % 1 * 60), h=sides[value < 0])

    rows = [[spell(lat, "NS"), spell(lon, "EW")][::order] for lat, lon in PLACES]
    instance = reading(lines(rows, separator))
    assert (instance.metric, instance.coords.tolist()) == ("haversine", PLACES)


@pytest.mark.parametrize(
    ("header", "row", "said"),
    [
        ("Широта,Долгота", "{0},{1}", None),
        ("经度,纬度", "{1},{0}", None),
        ("위도,경도", "{0},{1}", None),
        ("GPSLatitudeRef,GPSLatitude,GPSLongitudeRef,GPSLongitude", "{4},{2},{5},{3}", None),
        ("name lat NS lon EW", "A {2} {4} {3} {5}", None),
        ("", "{2},{4},{3},{5}", None),
        ("lat,lon,wing", "{0},{1},W", None),
        ("name,lon_lat", 'A,"{1},{0}"', None),
        ("name;position", "A;{2}°{4} {3}°{5}", None),
        ("name;position", "A;({0}, {1})", "latitude, longitude"),
        ("WKT,kg,m3", "POINT ({1} {0}),1,2", "longitude, latitude"),
        ("", "POINT({1} {0})", "longitude, latitude"),
        ("", "{0}° {1}°", "latitude, longitude"),
    ],
)
def test_places_on_the_globe(header, row, said):
    rows = (row.format(a, b, abs(a), abs(b), "NS"[a < 0], "EW"[b < 0]) for a, b in PLACES)
    instance = reading("\n".join([header, *rows]), said)
    assert (instance.metric, instance.coords.tolist()) == ("haversine", PLACES)


def test_x_and_y_that_look_like_degrees():
    text = "X,Y\n10.003,60.001\n11.502,60.005\n10.001,61.004\n"
    assert reading(text, "--columns lon=1,lat=2").metric == "euclidean"
    assert reading(text, columns="lon=1,lat=2").coords[0].tolist() == [60.001, 10.003]


def test_a_swapped_stop():
    reading("lat,lon\n48.1,11.5\n52.5,13.4\n50.1,8.7\n9.9,53.5\n", ":5: city 4 .*swapped")


def test_zeros_for_missing_roads():
    reading(lines(ASYM).replace("9", "0").replace("1", "7"), '0 seems to mean "no road"')


@pytest.mark.parametrize("n", [3, 120])
@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("label", ["Long Road {} 10115 Town", '"Shop {}\nElm 4, 2\n10115 Town"'])
def test_addresses_as_labels(label, separator, n):
    names = [label.format(i) for i in range(n)]
    costs = [[abs(i - j) for j in range(n)] for i in range(n)]
    rows = [["", *names], *([name, *row] for name, row in zip(names, costs, strict=True))]
    assert reading(lines(rows, separator)).matrix.tolist() == costs


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("V1,V2,V3,V4", "{i},{costs}"),
        (",X1,X2,X3,X4", "{i},{costs}"),
        ("", "{i},{costs}"),
        (",1,2,3,4", "{name},{costs}"),
        ("name,region,A,B,C,D", "{name},north,{costs}"),
        ("id,name,A,B,C,D", "{i},{name},{costs}"),
        ("name,A,B,C,D,note", "{name},{costs},ring twice"),
    ],
)
def test_a_matrix_among_other_columns(header, row):
    cells = enumerate(zip("ABCD", lines(ASYM).split(), strict=True), 1)
    rows = [row.format(i=i, name=name, costs=costs) for i, (name, costs) in cells]
    assert reading("\n".join([header, *rows])).matrix.tolist() == ASYM


@pytest.mark.parametrize("odd", ["", "# note", "name,x,y", ",,", '"two\nlines",1,2', '"A", 1 ,2'])
def test_the_fast_path_keeps_rows_and_line_numbers(odd, monkeypatch):
    monkeypatch.setattr("tsptools.formats.sheets.header._BATCH_ROWS", 110)
    monkeypatch.setattr("tsptools.formats.stream.CHUNK_BYTES", 200)
    rows = [f"p{i},{i},0.5" for i in range(400)]
    text = "\n".join(["name,x,y", *rows[:250], odd, *rows[250:]])
    table = read_one(text).extra["table"]["rows"]
    assert len(table) == 400 + odd.endswith("2")
    assert [row for row in table if row[2] != "2"] == [tuple(row.split(",")) for row in rows]
    with pytest.raises(DataError, match=f":{text.count(chr(10)) + 1}: column 'y'"):
        read_one(text + "?")
