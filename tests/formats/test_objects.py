"""DataFrames and graphs give the records of the same tables in files."""

import csv
import io
import json
import subprocess
import sys
from dataclasses import replace
from datetime import time

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from formats.samples import ASYM, M5, RECT, read_one, written

from tsptools import DataError, DataWarning, read
from tsptools.formats.objects import is_frame, is_graph
from tsptools.formats.sheets.frame_in import is_plain_array

INF = np.inf
NAMES = list("ABCDE")
STOPS = pd.DataFrame(
    {
        "name": ["Oslo", 'Gol, "old"\ntown', "# 3", "Bodø"],
        "lon": [10.75, 8.95, 10.1 + 0.2, 14.4],
        "lat": [59.91, 60.7, 63.43, 67.28],
        "kg": [1, np.nan, 2.5, 4],
    }
)
ROADS = pd.DataFrame({"from": list("ABCA"), "to": list("BCDD"), "cost": [1, 2.5, 3, 4]})
ROADS["oneway"] = False


def one(source, **options):
    (record,) = read(source, **options)
    return record


def fields(record):
    found = json.loads(written(record, "json"))
    found.get("table", {}).pop("bom", None)
    return found | {"name": ""}


def labelled(matrix, labels):
    return pd.DataFrame(matrix, index=labels, columns=labels)


@pytest.mark.parametrize(
    ("frame", "saving", "options"),
    [
        (STOPS, {"index": False}, {}),
        (STOPS, {"index": False}, {"columns": "demand=kg"}),
        (STOPS.convert_dtypes(), {"index": False}, {"columns": "demand=kg"}),
        (STOPS.astype({"name": "category"}), {"index": False}, {"metric": "euclidean"}),
        (STOPS.set_index("name"), {}, {}),
        (STOPS.set_index(["lat", "lon"])[["name"]], {}, {}),
        (STOPS.iloc[[3, 0, 1]], {}, {}),
        (pd.DataFrame(RECT, index=[7, 9, 8, 20], columns=["x", "y"]), {}, {}),
        (pd.DataFrame(RECT, index=NAMES[:4]), {"header": False}, {}),
        (pd.DataFrame(RECT), {"index": False, "header": False}, {}),
        (pd.DataFrame(ASYM), {"index": False, "header": False}, {}),
        (pd.DataFrame(M5, columns=NAMES), {"index": False}, {}),
        (labelled(M5, NAMES), {}, {}),
        (labelled(M5, [10, 30, 20, 50, 40]), {}, {}),
        (labelled(M5, NAMES)[NAMES[::-1]].map(lambda x: {4: np.nan, 8: INF}.get(x, x)), {}, {}),
        (ROADS, {"index": False}, {"metric": "shortest-path"}),
        (ROADS.iloc[::-1], {"index": False}, {"columns": "from=1,to=2,cost=3"}),
        (ROADS.set_index(["from", "to"]), {}, {}),
    ],
)
def test_a_frame_gives_the_record_of_its_csv(frame, saving, options):
    assert fields(one(frame, **options)) == fields(read_one(frame.to_csv(**saving), **options))


def test_the_users_rows_come_back_in_visiting_order():
    solved = replace(one(STOPS), tour=[2, 0, 3, 1])
    back = csv.reader(io.StringIO(written(solved, "csv")))
    saved = csv.reader(io.StringIO(STOPS.iloc[[2, 0, 3, 1]].to_csv(index=False)))
    assert [row[:4] for row in back] == list(saved)


@pytest.mark.parametrize("dtype", [np.float64, np.float32, object])
def test_floats_keep_every_bit(dtype):
    points = np.random.default_rng(0).normal(0, 1e4, (6000, 2)).astype(dtype)
    assert (one(pd.DataFrame(points)).instance.coords == points).all()


def test_a_decimal_comma_in_text_does_not_change_a_float():
    frame = STOPS.assign(kg=1.234, note="1,5")
    assert one(frame, columns="demand=kg").routing.demands.tolist() == [1.234] * 4


def test_no_row_is_taken_for_a_header_or_a_title():
    rows = [[0, 1], [0.5, 2.5], [1.5, 3.5], [7.5, 0.5]]
    assert one(pd.DataFrame(rows, dtype=object)).instance.coords.tolist() == rows
    assert one(pd.DataFrame(rows, columns=[2030, 2031])).instance.coords.tolist() == rows


def test_row_numbers_that_filtering_left_are_labels_and_no_coordinates():
    instance = one(pd.DataFrame(RECT).iloc[[3, 0, 1]], columns="1,2").instance
    assert instance.labels == ("3", "0", "1")
    assert instance.coords.tolist() == [RECT[3], RECT[0], RECT[1]]


def test_numbered_columns_are_matched_to_shuffled_rows_only_if_the_diagonal_needs_it():
    order = [3, 0, 4, 1, 2]
    shuffled = M5[order][:, order]
    for frame, plain in (
        (pd.DataFrame(M5).iloc[order], False),
        (pd.DataFrame(shuffled, order), True),
    ):
        assert (one(frame).instance.matrix == shuffled).all()
        assert is_plain_array(frame) == plain


def test_times_of_every_type():
    frame = STOPS.assign(
        opens=[time(8), None, time(9, 30), pd.NA],
        closes=pd.to_timedelta(["26h", None, "10h", "30s"]),
        dated=pd.to_datetime(["2031-05-06 09:00", None, "2031-05-07 00:00", "2031-05-06 10:30"]),
        day=pd.Timestamp("2031-05-06"),
    )
    routing = one(frame, columns="earliest=opens,latest=closes,service=closes").routing
    assert routing.windows.tolist() == [[480, 1560], [0, INF], [570, 600], [0, 0.5]]
    assert routing.service.tolist() == [1560, 0, 600, 0.5]
    assert one(frame, columns="latest=dated").routing.windows[:, 1].tolist() == [
        540,
        INF,
        1440,
        630,
    ]
    with pytest.raises(DataError, match="has '2031-05-06' in column 'day'"):
        one(frame, columns="latest=day")


@pytest.mark.parametrize(
    ("frame", "columns", "message"),
    [
        (
            STOPS.assign(lat=[60, 61, None, 62]),
            None,
            r"^DataFrame.iloc\[2\]: column 'lat' is empty",
        ),
        (
            STOPS.assign(lat=[None, 61, 60, 62]),
            None,
            r"^DataFrame.iloc\[0\]: column 'lat' is empty",
        ),
        (STOPS.assign(kg=[1, 2, 3, -4]), "demand=kg", r"^DataFrame.iloc\[3\]: .*'-4'"),
        (STOPS.reindex(range(5)), None, r"^DataFrame.iloc\[4\]: the row is empty"),
        (STOPS, "east,north", "^DataFrame: there is no column 'east'"),
        (STOPS.iloc[:0], None, "^DataFrame: there are no cities"),
        (STOPS[["name"]], None, "^DataFrame: .* no two columns of numbers"),
        (pd.DataFrame([*RECT, ["x", "y"]], columns=["x", "y"]), None, "5 rows give 4 cities"),
    ],
)
def test_errors_name_the_row(frame, columns, message):
    with pytest.raises(DataError, match=message):
        one(frame, columns=columns)


def headed(headings, rows=6):
    names = headings.split(",")
    return pd.DataFrame(np.arange(rows * len(names)).reshape(rows, -1), columns=names)


@pytest.mark.parametrize(
    "frame",
    [
        *map(headed, ["x,y", "y,x", "x,y,z", "a,b,c", "x,y,height", "u,v,w", "x_index,y_index"]),
        pd.DataFrame(RECT),
        pd.DataFrame(RECT, index=NAMES[:4], dtype=object),
        pd.DataFrame(RECT[:2], index=[1, 0]),
        pd.DataFrame(ASYM).replace({9: INF, 0: np.nan}),
        pd.DataFrame(ASYM, columns=["North", "East", "Long Beach", "Lat Krabang"]),
        labelled(M5, NAMES),
        headed("a,b,c,d", rows=4),
    ],
)
def test_frames_that_solve_takes_as_arrays(frame):
    assert is_plain_array(frame)


@pytest.mark.parametrize(
    "frame",
    [
        *map(headed, ["lat,lon", "Longitude,Latitude,alt", "id,x,y", "x,y,demand", "a,b,c,d"]),
        *map(headed, ["Unnamed: 0,x,y", "from,to,cost", "source,target", "u,v,weight"]),
        headed("id,x,y,kg", rows=4),
        headed("from,to,km,minutes").set_index(["from", "to"]),
        STOPS,
        labelled(M5, NAMES)[NAMES[::-1]],
        labelled(M5, NAMES).replace({4: np.nan}),
    ],
)
def test_frames_that_solve_takes_as_sheets(frame):
    assert not is_plain_array(frame)


def test_degrees_stay_an_array_if_the_user_asks_for_a_plane():
    assert is_plain_array(headed("lon,lat"), "euclidean")
    assert not is_plain_array(headed("lon,lat"), "haversine")


def graph_of(kind=nx.Graph, weight="weight"):
    graph = kind()
    graph.add_nodes_from([3, (0, 1), "a"])
    graph.add_weighted_edges_from([(3, "a", 0.1), ("a", (0, 1), np.float32(2))], weight)
    graph.add_edge("a", "a")
    return graph


def test_a_graph_keeps_the_order_of_its_nodes_and_its_isolated_ones():
    graph = graph_of(nx.MultiGraph)
    graph.add_edge("a", 3, weight=7)
    graph.add_node("alone")
    instance = one(graph).instance
    assert instance.labels == ("3", "(0, 1)", "a", "alone")
    assert instance.matrix[2:].tolist() == [[0.1, 2, 0, INF], [INF, INF, INF, 0]]
    assert instance.symmetric


def test_a_digraph_is_one_way():
    instance = one(graph_of(nx.DiGraph, "km"), columns="cost=km").instance
    assert instance.matrix.tolist() == [[0, INF, 0.1], [INF, 0, INF], [INF, 2, 0]]


def test_shortest_paths_in_a_graph_are_those_of_its_edge_list():
    graph = nx.from_pandas_edgelist(ROADS, "from", "to", "cost")
    options = {"metric": "shortest-path"}
    assert fields(one(graph, columns="cost=cost", **options)) == fields(one(ROADS, **options))


def test_an_edge_without_a_weight_costs_1_with_a_warning_if_that_is_doubtful():
    assert one(nx.path_graph(2)).instance.matrix.tolist() == [[0, 1], [1, 0]]
    assert one(nx.empty_graph(1)).instance.n == 1
    with pytest.warns(DataWarning, match="every edge costs 1.*from 'km'"):
        assert one(graph_of(weight="km")).instance.matrix[0, 2] == 1
    graph = graph_of()
    graph.add_edge(3, "b")
    with pytest.warns(DataWarning, match="1 of 3 edges have no 'weight'.* from '3' to 'b'"):
        assert one(graph).instance.matrix[0].tolist() == [0, INF, 0.1, 1]


@pytest.mark.parametrize("weight", ["5", None, np.nan, -INF, 10**400])
def test_a_bad_weight_names_its_edge(weight):
    with pytest.raises(DataError, match=r"^graph: the edge from 'a' to 'b' has the weight"):
        one(nx.from_edgelist([("a", "b", {"weight": weight})]))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"columns": "cost=km"}, "no edge has the attribute 'km': the numeric ones are 'weight'"),
        ({"columns": "demand=kg"}, "takes only an edge attribute"),
        ({"metric": "haversine"}, "needs coordinates"),
        ({"sheet": 1}, "are for files"),
    ],
)
def test_options_that_do_not_fit_a_graph(options, message):
    with pytest.raises(ValueError, match=message):
        one(graph_of(), **options)


def test_objects_are_recognised_without_importing_their_libraries():
    assert [is_frame(x) for x in (STOPS, STOPS.lat, M5)] == [True, False, False]
    assert [is_graph(x) for x in (nx.MultiDiGraph(), STOPS, {})] == [True, False, False]
    script = (
        "import io, sys, tsptools; next(tsptools.read(io.BytesIO(b'0 0\\n3 4\\n5 1')));"
        "print({'pandas', 'networkx'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"
