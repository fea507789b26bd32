"""TSPLIB problems: the library itself, its layouts, and files as other programs write them."""

import csv
import re
import tracemalloc

import numpy as np
import pytest
from formats.samples import ASYM, M5, RECT, RECT_TSPLIB, read_all, read_one, read_tour, scan_all

from tsptools.formats.reader import read
from tsptools.model.errors import DataError, DataWarning
from tsptools.model.tours import tour_fault

SMALL = "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 .3 .2\n3 .3 0\n4 0 .2"


def explicit(weights, n=5, layout="FULL_MATRIX", kind="TSP"):
    return (
        f"TYPE: {kind}\nDIMENSION: {n}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{weights}\nEOF\n"
    )


def load(tsplib, name):
    (record,) = read(tsplib / f"{name}.tsp")
    return record


def test_the_whole_library_loads_and_its_optimal_tours_score_their_optima(tsplib):
    optima = dict(csv.reader((tsplib / "optima.csv").read_text().splitlines()))
    paths = [*tsplib.glob("*.tsp"), *tsplib.glob("*.atsp")]
    tours = 0
    for path in paths:
        (record,) = read(path)
        instance = record.instance
        assert instance.symmetric == (path.suffix == ".tsp"), path
        if (tour_file := path.with_suffix(".opt.tour")).exists():
            tour = read_tour(tour_file.read_bytes(), instance.n)
            assert tour_fault(instance, tour) is None, path
            assert instance.length(tour) == int(optima[path.stem]), path
            tours += 1
    assert (len(paths), tours) == (130, 32)


@pytest.mark.parametrize(
    ("name", "length"),
    [("att532", 309636), ("gr666", 423710), ("ali535", 3370080), ("pcb442", 221440)],
)
def test_lengths_in_file_order(tsplib, name, length):
    instance = load(tsplib, name).instance
    assert instance.length(range(instance.n)) == length


def test_display_data_is_for_pictures_only(tsplib):
    record = load(tsplib, "gr120")
    assert record.display.shape == (120, 2)
    assert (record.instance.metric, record.instance.coords) == ("matrix", None)
    with pytest.raises(DataError, match="needs coordinates"):
        next(read(tsplib / "gr120.tsp", metric="euclidean"))


def test_linhp318_keeps_its_fixed_edge_and_gets_no_optimum_by_name(tsplib):
    record = load(tsplib, "linhp318")
    assert record.instance.name == "lin318"
    assert (record.instance.fixed_edges.tolist(), record.optimum) == ([[0, 213]], None)


@pytest.mark.parametrize("wrap", [1, 3, 100])
@pytest.mark.parametrize(
    ("layout", "keep"),
    [
        ("FULL_MATRIX", lambda row, column: True),
        *(
            (f"{half}_{order}", keep)
            for order in ("ROW", "COL")
            for half, keep in [
                ("UPPER", lambda row, column: column > row),
                ("LOWER", lambda row, column: column < row),
                ("UPPER_DIAG", lambda row, column: column >= row),
                ("LOWER_DIAG", lambda row, column: column <= row),
            ]
        ),
    ],
)
def test_all_nine_layouts_wrapped_anywhere(layout, keep, wrap):
    places = [(j, i) if layout.endswith("COL") else (i, j) for i in range(5) for j in range(5)]
    weights = [M5[place] for place in places if keep(*place)]
    text = "".join(f"{w}{' ' if i % wrap else chr(10)}" for i, w in enumerate(weights, 1))
    instance = read_one(explicit(text, layout=layout)).instance
    assert instance.matrix.tolist() == M5.tolist()
    assert instance.length(range(5)) == 665


@pytest.mark.parametrize(
    "text",
    [
        RECT_TSPLIB.replace("\nEOF\n", ""),
        RECT_TSPLIB + "\nEOF\n\x1a",
        RECT_TSPLIB.replace("SECTION", "SECTION:"),
        RECT_TSPLIB.lower(),
        RECT_TSPLIB.replace(" ", "\t"),
        RECT_TSPLIB.replace(" : ", " "),
        RECT_TSPLIB.replace(" : ", "="),
        RECT_TSPLIB.replace("\n", " \r\n\r\n "),
        RECT_TSPLIB.replace("\n", "\r"),
        RECT_TSPLIB.replace(": TSP", ": TSP (A. Author)"),
        RECT_TSPLIB.replace("TYPE : TSP", "COMMENT : a: 1\nCOMMENT: EOF\nCOMMENT"),
        "BEST_KNOWN : 14\n# by hand\n" + RECT_TSPLIB.replace("EOF", "AUTHOR : me\nEOF"),
        RECT_TSPLIB.replace("DIMENSION : 4\n", ""),
        RECT_TSPLIB.replace("2 3 4\n3 3 0", "3 +3. 0e0\n0002 3.0E+00 4"),
        re.sub(r"(?m)^\d", lambda match: str(int(match[0]) - 1), RECT_TSPLIB),
        RECT_TSPLIB.encode("utf-8-sig"),
        RECT_TSPLIB.encode("utf-16"),
        RECT_TSPLIB.replace("TYPE : TSP", "COMMENT : Grötschel").encode("cp1252"),
    ],
)
def test_untidy_files_read_as_the_clean_one(text):
    instance = read_one(text).instance
    assert (instance.name, instance.metric, instance.coords.tolist()) == ("rect", "EUC_2D", RECT)


@pytest.mark.parametrize("metric", ["EUC_3D", "MAN_3D", "MAX_3D", "CEIL_3D"])
def test_three_dimensions(metric):
    text = f"EDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n1 0 0 0\n2 0 0 7\n"
    assert read_one(text).instance.length([0, 1]) == 14


def test_edges_and_tours_count_as_the_ids_do():
    record = read_one(
        "EDGE_WEIGHT_TYPE: EUC_2D\nFIXED_EDGES_SECTION\n0 1\n-1\n"
        "NODE_COORD_SECTION\n0 0 0\n1 3 0\n2 0 4\nTOUR_SECTION\n2 1 0 -1\n"
    )
    assert record.instance.fixed_edges.tolist() == [[0, 1]]
    assert (record.tour.tolist(), record.length) == ([2, 1, 0], 12)


@pytest.mark.parametrize("end", ["EOF\n", "", "EOF\n\ufeff"])
def test_several_problems_in_a_row(end):
    text = "".join(RECT_TSPLIB.replace("rect", name).replace("EOF\n", end) for name in "abc")
    assert [record.instance.name for record in read_all(text)] == ["a", "b", "c"]


def test_a_scan_goes_on_after_a_bad_problem():
    bad = [
        RECT_TSPLIB.replace(*change)
        for change in [("3 4", "3 x"), (": 4", ": 5"), (": TSP", ": SOP")]
    ]
    items = scan_all("".join(text + RECT_TSPLIB for text in bad))
    assert [isinstance(item, DataError) for item in items] == [True, False] * 3
    assert [item.source.line for item in items] == [7, 11, 29, 31, 42, 51]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (": 4", ": 5", ":9: DIMENSION is 5, but the section ends after 4"),
        (": 4", ": 3", ":9: there are more cities than DIMENSION 3"),
        (": 4", ": 1", ":7: there are more cities than DIMENSION 1"),
        (": 4", ": 0", ":3: there are no cities"),
        (": 4", ": four", ":3: DIMENSION must be"),
        (": 4", ": 4\nDIMENSION : 5", ":4: DIMENSION is given twice"),
        ("3 3 0", "2 3 0", ":8: id 2 is repeated"),
        ("3 3 0", "9 3 0", ":8: id 9 is not one of 1 to 4"),
        ("3 3 0", "3 3,5 0", ":8: '3,5' in NODE_COORD_SECTION is not a number"),
        ("2 3 4\n3 3 0", "3 3 0\n2 nan 4", ":8: city 2 has coordinate nan"),
        (" 4\nEOF\n", "", ":9: expected an id and 2 coordinates, not 2 numbers"),
        ("EUC_2D", "XRAY1", ":4: EDGE_WEIGHT_TYPE XRAY1 cannot be measured"),
        ("EUC_2D", "EUC_3D", "needs 3 coordinates"),
        ("EDGE_WEIGHT_TYPE : EUC_2D", "", "no EDGE_WEIGHT_TYPE: add one, or use --metric"),
        ("EOF", "FIXED_EDGES_SECTION\n1 5\n-1", "a fixed edge has city 5"),
        ("EOF", "FIXED_EDGES_SECTION\n1\n-1", ":11: a fixed edge lacks"),
        ("EOF", "EDGE_DATA_SECTION\n1 2\n-1", "no edge has id 3"),
        (": TSP", ": TOUR", "tsp-eval --tour"),
        *((": TSP", f": {kind}", f":2: TYPE {kind} is a") for kind in ("PDPTW", "SOP")),
    ],
)
def test_faults_are_named_with_their_line(old, new, message):
    with pytest.raises(DataError, match=message):
        read_one(RECT_TSPLIB.replace(old, new))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (explicit("1 2\n3", 3), ":7: FULL_MATRIX with DIMENSION 3 takes 9 weights, not 3"),
        (explicit("1 2 3\n4", 3, "UPPER_ROW"), ":7: UPPER_ROW with DIMENSION 3 takes 3"),
        (explicit("1\nnan 3", 3, "UPPER_ROW"), ":7: nan is not a weight"),
        (explicit("1 2 3", 3, "SPIRAL"), ":4: EDGE_WEIGHT_FORMAT must be one of"),
        (explicit("1", 25_000), "takes 625,000,000 weights, not 1"),
        (explicit("1", 25_001), ":2: 25,001 cities are too many"),
        (RECT_TSPLIB.replace(": 4", ": 20000000"), "the section ends after 4"),
        (RECT_TSPLIB.replace(": 4", f": {10**12}"), ":3: 1,000,000,000,000 cities are too many"),
    ],
)
def test_a_wrong_dimension_costs_no_memory(text, message):
    read_one(RECT_TSPLIB)  # Imports the parser.
    tracemalloc.start()
    try:
        with pytest.raises(DataError, match=message):
            read_one(text)
        assert tracemalloc.get_traced_memory()[1] < 1e6
    finally:
        tracemalloc.stop()


def test_an_asymmetric_matrix_declared_symmetric_is_kept_whole():
    with pytest.warns(DataWarning, match=":1: TYPE is TSP but the matrix is asymmetric"):
        instance = read_one(explicit(" ".join(map(str, np.ravel(ASYM))), 4)).instance
    assert (instance.length([0, 2, 1, 3]), instance.length([3, 1, 2, 0])) == (4, 36)


def test_rounding_that_swamps_the_distances_is_warned_of_once():
    with pytest.warns(DataWarning, match="swamps.*--metric euclidean") as caught:
        first, _ = read_all(f"{SMALL}\nEOF\n{SMALL}")
    assert (first.instance.length([0, 2, 1, 3]), len(caught)) == (0, 1)
    assert read_one(SMALL, metric="Euclidean").instance.length([0, 2, 1, 3]) == 1


def test_minutes_read_as_decimals_are_warned_of():
    with pytest.warns(DataWarning, match="degrees.minutes"):
        read_one(RECT_TSPLIB.replace("EUC_2D", "GEO"), metric="haversine")


def test_a_foreign_section_is_passed_over_with_a_warning():
    with pytest.warns(DataWarning, match="ignored"):
        record = read_one(RECT_TSPLIB.replace("EOF", "DEPOT_SECTION\n1\n-1\nEOF"))
    assert record.instance.coords.tolist() == RECT
