"""Spreadsheets as programs and people save them."""

import numpy as np
import pytest
from formats.samples import ASYM, M5, RECT, read_one
from hypothesis import example, given
from hypothesis import strategies as st

from tsptools.formats.sheets.cells import Notation, number
from tsptools.model.errors import DataError, DataWarning

INF = np.inf
TOWNS = "Name,Lat,Lon\nKöln,50.94,6.96\nSão Paulo,-23.55,-46.63\nŽilina,49.2,18.74\n"
TOWN_NAMES = ("Köln", "São Paulo", "Žilina")
TOWN_COORDS = [[50.94, 6.96], [-23.55, -46.63], [49.2, 18.74]]
GERMAN = TOWNS.replace(",", ";").replace(".", ",")


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def labelled(matrix, names, corner=""):
    return [[corner, *names], *([name, *row] for name, row in zip(names, matrix, strict=True))]


@pytest.mark.parametrize(
    "text",
    [
        TOWNS,
        GERMAN,
        GERMAN.replace(";", "\t"),
        "sep=;\n" + GERMAN,
        TOWNS.replace(",", "|"),
        TOWNS.replace(",", " , "),
        TOWNS.replace("\n", "\r\n"),
        TOWNS.replace("\n", "\r"),
        TOWNS.replace("\n", "\n\n"),
        TOWNS.replace("\n", ",,\n,,,,\n"),
        TOWNS.rstrip(),
        TOWNS.replace(",", " "),
        TOWNS.replace("Lon", "Lon,").replace("18.74", "18.74,ring twice"),
        TOWNS.replace("ö", "o\u0308"),
        TOWNS.replace("Name,Lat,Lon", "NAME,LATITUDE,LONGITUDE"),
        TOWNS.replace("Lat,Lon", "stop_lat (deg),stopLng [deg]"),
        TOWNS.replace("-", "\u2212"),
        TOWNS.replace("-23.55,-46.63", "23.55 S,46.63°W"),
        TOWNS.replace("São", "Name,Lat,Lon\nSão"),
        TOWNS.replace("São", "# moved in 2024, twice\nSão"),
        "Deliveries, week 12\n\n" + TOWNS,
        "Deliveries,week,12,2024\n" + TOWNS,
        "Name: deliveries\n" + TOWNS,
        "".join(f",{line}\n" for line in TOWNS.splitlines()),
        "".join('"' + line.replace(";", '","') + '"\n' for line in GERMAN.splitlines()),
        "Lon,id,Lat,kg,Name\n"
        "6.96,7,50.94,1,Köln\n-46.63,9,-23.55,2,São Paulo\n18.74,8,49.2,,Žilina",
        *(TOWNS.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
    ],
)
def test_a_list_of_towns_however_it_was_saved(text):
    instance = read_one(text).instance
    assert instance.metric == "haversine"
    assert instance.coords.tolist() == TOWN_COORDS
    assert instance.labels == TOWN_NAMES


def test_a_code_page_is_a_guess_and_is_named():
    with pytest.warns(DataWarning, match=":2: read as Windows-1252"):
        assert read_one(GERMAN.encode("cp1252")).instance.labels == TOWN_NAMES


@pytest.mark.parametrize(
    "text",
    [
        lines(RECT),
        lines(RECT, " "),
        lines(RECT, "\t\t"),
        lines(RECT, ",0;").replace("\n", ",0\n"),
        lines(RECT, ",0 ").replace("\n", ",0\n"),
        "  0   0\n3\t4 \n 3 0\n0 4",
        lines(RECT, " ") + "EOF\n",
        "x,y,z_score\n" + lines([*point, 7] for point in RECT),
        "4\n" + lines(RECT, " "),
        "Four corners of a box\n" + lines(RECT, " "),
        "# y x\n" + lines([row[::-1] for row in RECT], " "),
        "a,b\n" + lines(RECT),
        lines([i, *point] for i, point in enumerate(RECT, 1)),
        "#,X,Y\n" + lines([i, *point] for i, point in enumerate(RECT, 1)),
    ],
)
def test_bare_points(text):
    instance = read_one(text).instance
    assert (instance.metric, instance.coords.tolist(), instance.labels) == ("euclidean", RECT, None)


@pytest.mark.parametrize(
    ("header", "labels"),
    [
        ("", ["[red]", "=1+1", "<b>", "$x$"]),
        ("", ["#1", "# 2", "#3", "#"]),
        ("id,x,y\n", ["007", "12", "9", "1e3"]),
        (",0,1\n", ["0", "1", "2", "3"]),
        ("name,x,y\n", ["NA", "nan", "", "x"]),
    ],
)
def test_labels_stay_text(header, labels):
    instance = read_one(header + lines([a, *b] for a, b in zip(labels, RECT, strict=True))).instance
    assert (list(instance.labels), instance.coords.tolist()) == (labels, RECT)


def test_small_real_distances_are_not_rounded():
    assert read_one("0,0\n.3,.2\n.3,0\n0,.2\n").instance.length([0, 2, 1, 3]) == 1


@pytest.mark.parametrize("header", ["", "x,y,z\n", "x_km,y_km,z_km\n"])
def test_three_dimensions(header):
    assert read_one(header + "0,0,0\n1,2,2\n0,0,.5\n").instance.distances(0, 1) == 3


@pytest.mark.parametrize("columns", ["p,q", "P, Q", "2,4", "y=q,x=2", ["p", "q"], [2, 4]])
def test_columns_settle_doubt(columns):
    text = "kg,p,m3,q\n" + lines([5, x, 7, y] for x, y in RECT)
    with pytest.raises(DataError, match=r"'kg', 'p', 'm3', 'q' are the coordinates.*--columns"):
        read_one(text)
    assert read_one(text, columns=columns).instance.coords.tolist() == RECT


def test_columns_with_roles():
    instance = read_one("a,b,c,d\nu,6.9,50.9,v\n", columns="lat=c,lon=b,label=d").instance
    assert instance.metric == "haversine"
    assert (instance.coords.tolist(), instance.labels) == ([[50.9, 6.9]], ("v",))


def test_longitude_named_first_is_still_the_longitude():
    assert read_one(TOWNS, columns="Lon,Lat").instance.coords.tolist() == TOWN_COORDS


@pytest.mark.parametrize(
    ("text", "message", "coords"),
    [
        ("name,p,q\nA,1,2\nB,3,4\n", "'p', 'q' are read as the coord", [[1, 2], [3, 4]]),
        ("17,1.5,2\n4,3,4\n", "2, 3 are read as the coordinates", [[1.5, 2], [3, 4]]),
        ("17,1,2\n4,3,4\n", "1, 2, 3 are read as the coord", [[17, 1, 2], [4, 3, 4]]),
        ("1,2\nx,y\n3,4\n", ":2: all above this header is passed over", [[3, 4]]),
        ("Depot,,\nA,1,2\nB,3,4\n", ":1: 'Depot' is passed over as a title", [[1, 2], [3, 4]]),
        (",,Depot\n1,2,A\n3,4,B\n", ":1: 'Depot' is passed over", [[1, 2], [3, 4]]),
        ("Depot\nA 1 2\nB 3 4\n", ":1: 'Depot' is passed over", [[1, 2], [3, 4]]),
        ("Depot,5\nA,1,2\nB,3,4\n", ":1: 'Depot 5' is passed over", [[1, 2], [3, 4]]),
        ("at,p,q\nDepot,,\nA,1,2\n", ":2: 'Depot' .* as is all above it", [[1, 2]]),
        ("NA,NA\n1,2\n3,4\n", "'NA', 'NA' are read as the coord", [[1, 2], [3, 4]]),
        ('x,y\n"1,234",950\n', "'1,234' is read as 1234", [[1234, 950]]),
        ("x;y\n1,234;950\n", "'1,234' is read as 1.234", [[1.234, 950]]),
        ("x;y\n1.234;950\n", "'1.234' is read as 1.234", [[1.234, 950]]),
    ],
)
def test_a_guess_is_never_silent(text, message, coords):
    with pytest.warns(DataWarning, match=message):
        assert read_one(text).instance.coords.tolist() == coords


@pytest.mark.parametrize("above", ["# Depots,,\n", "2\n", "Depots,,\nname,x,y\n"])
def test_a_comment_a_count_and_a_title_above_a_header_need_no_warning(above):
    assert read_one(above + "A,1,2\nB,3,4\n").instance.labels == ("A", "B")


@given(st.lists(st.floats().map(repr) | st.text("0123456789.eE+-", max_size=30), min_size=1))
@example(["-0", "1"])
@example(["18446744073709551617", "1e-400", "2.4703282292062328e-324"])
@example(["true", "null"])
def test_the_quick_conversion_gives_the_doubles_that_float_does(cells):
    values = Notation([], ",", pytest.fail).floats(cells)
    try:
        expected = [float(cell).hex() for cell in cells]
    except ValueError:
        assert values is None
    else:
        assert [value.hex() for value in values.tolist()] == expected


def test_degrees_have_no_thousands():
    assert read_one('lat,lon\n"50,123","8,456"\n').instance.coords.tolist() == [[50.123, 8.456]]


def test_names_of_several_words_need_no_quotes_between_blanks():
    assert read_one("New York 1 2\nRome 3 4\n").instance.labels == ("New York", "Rome")


def test_one_clear_number_settles_the_decimal_mark():
    assert read_one("x;y\n1.234;2,5\n").instance.coords.tolist() == [[1234, 2.5]]
    assert read_one("x;y\n1,234;2.5\n").instance.coords.tolist() == [[1234, 2.5]]


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1.234.567,5", 1234567.5),
        ("1,234,567.5", 1234567.5),
        ("1'234.5", 1234.5),
        ("1\u202f234,5", 1234.5),
        ("1,25E-04", 0.000125),
        ("48°30'36\"S", pytest.approx(-48.51)),
        ("1_0", None),
        ("1,2,3", None),
        ("12 E", None),
        ("2024-01-02", None),
    ],
)
def test_spellings_of_numbers(cell, value):
    assert number(cell) == value


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TOWNS.replace("-23.55", "950"), {}, ":3: city 2 has latitude 950"),
        ("x,y\n1,2\n\n3,NaN\n", {}, ":4: city 2 has coordinate nan"),
        ("1 2\n3 4\ninf 5\n", {}, ":3: city 3 has coordinate inf"),
        ("x,y\n1,2\n3,\n", {}, ":3: column 'y' is empty"),
        ("x,y\n3,\n1,2\n", {}, ":2: column 'y' is empty"),
        ("1,abc\n1,2\n3,4\n5,7\n", {}, ":1: column 2 holds 'abc'"),
        ("7\n1,2\n3,4\n", {}, ":1: '7' is neither a city nor"),
        ("a,x,y\nA,1,2\nB,3,4\nTotal,4,6\n", {}, ":4: this row holds totals"),
        (TOWNS + "Total,,\n", {}, ":5: column 'Lat' is empty"),
        ("name,x,y\nA,1,2\nMain St, 5,3,4\n", {}, ":3: expected 3 cells.*not 4: quote"),
        ('x,y,name\n1,2,"A\n3,4,B\n5,6,"C\n', {}, ":2: a quote is not closed"),
        ("x,y\n", {}, "no cities"),
        ("Dear colleague,\nhere it is.\n", {}, "found no cities"),
        ("x,y,lat,lon\n1,2,3,4\n", {}, "--columns"),
        ("from_lat,from_lon,to_lat,to_lon\n1,2,3,4\n", {}, "--columns"),
        ("from,to,km\n1,2,3\n2,3,far\n", {}, ":3: this is a list of edges"),
        ("x,y\n1,2\n", {"metric": "haversine"}, "which of x and y is the latitude"),
        ("x,y\n1,2\n", {"columns": "x,w"}, "no column 'w': the columns are 'x', 'y'"),
        ("x,y\n1,2\n", {"columns": "x"}, "--columns takes X,Y"),
        ("x,y\n1,2\n", {"columns": "x,x"}, "one column cannot"),
        (lines(M5)[:-8], {}, ":5: the matrix is not square"),
        (lines(M5)[:-4], {}, ":5: the matrix is not square"),
        (lines(M5[:4]), {}, "not square"),
        (lines(M5).replace(",32,64\n", "\n"), {}, ":2: the matrix is not square"),
        (lines(M5).replace("64", "far", 1), {}, ":2: column 5 holds 'far'"),
        (lines(M5).replace("64", "nan", 1), {}, ":2: column 5 holds 'nan'"),
        (lines(M5).replace("64", "-inf", 1), {}, ":2: the cost from city 2 to city 5"),
        (lines(labelled(ASYM, "ABCD")) + "\nSource: atlas", {}, ":7: the matrix is not square"),
        (lines(labelled(ASYM, "ABCD")[:4]), {}, "not square: 3 rows of 4"),
        (lines(labelled(ASYM, "ABCD")), {"metric": "euclidean"}, "needs coordinates"),
        ("0," + "1," * 30_000 + "1\n", {"metric": "matrix"}, "limit for a matrix is 25,000"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_faults_are_named(text, options, message):
    with pytest.raises(DataError, match=message):
        read_one(text, **options)


def off_diagonal(matrix):
    return np.where(np.eye(len(matrix)), 0, matrix).tolist()


@pytest.mark.parametrize("separator", [",", ";", "\t"])
@pytest.mark.parametrize("diagonal", [0, "", "-", "inf", "1e8"])
@pytest.mark.parametrize("matrix", [ASYM, M5.tolist()])
def test_a_matrix_with_and_without_labels(matrix, diagonal, separator):
    n = len(matrix)
    rows = [[diagonal if i == j else matrix[i][j] for j in range(n)] for i in range(n)]
    names = tuple("XYZVW"[:n])
    ids = tuple(map(str, range(101, 101 + n)))
    for table, labels in [
        (rows, None),
        ([["Minutes by van"], [], *rows], None),
        ([[n], *rows], None),
        (labelled(rows, names), names),
        ([["Minutes", 2024], *labelled(rows, names, "from/to")], names),
        ([["", *row] for row in labelled(rows, names)], names),
        ([names, *labelled(rows, names)[1:]], names),
        (labelled(rows, names)[1:], names),
        ([list("ABCDE"[:n]), *rows], tuple("ABCDE"[:n])),
        ([range(1, n + 1), *rows], None),
        (labelled(rows, range(1, n + 1)), None),
        (labelled(rows, ids, "id"), ids),
    ]:
        instance = read_one(lines(table, separator)).instance
        assert instance.matrix is not None, table
        assert (off_diagonal(instance.matrix), instance.labels) == (matrix, labels), table


def test_a_matrix_larger_than_the_rows_by_which_it_is_recognised():
    matrix = np.random.default_rng(0).integers(1, 999, (130, 130)) / 4
    names = [f"c{i}" for i in range(130)]
    for table in (
        off_diagonal(matrix),
        labelled(matrix, names),
        [names, *labelled(matrix, names)[1:]],
    ):
        text = lines(table, ";").replace(".", ",")
        assert off_diagonal(read_one(text).instance.matrix) == off_diagonal(matrix)


def test_long_rows_with_every_cell_quoted():
    matrix = off_diagonal(np.random.default_rng(0).random((110, 110)))
    table = labelled(matrix, [f"Stop {i}, gate 2" for i in range(110)])
    text = lines([f'"{cell}"'.replace(".", ",") for cell in row] for row in table)
    assert read_one(text).instance.matrix.tolist() == matrix


def test_columns_are_matched_to_rows_by_label():
    table = [[row[i] for i in (0, 3, 1, 4, 2)] for row in labelled(ASYM, "ABCD")]
    assert read_one(lines(table)).instance.matrix.tolist() == ASYM


@pytest.mark.parametrize("mark", ["", "inf", "null", "-", "∞"])
def test_forbidden_edges(mark):
    matrix = read_one(lines(ASYM).replace("9", mark)).instance.matrix
    assert matrix.tolist() == np.where(np.array(ASYM) == 9, INF, ASYM).tolist()


@pytest.mark.parametrize(
    "rows",
    [
        [row[: i + 1] for i, row in enumerate(M5.tolist())],
        [[""] * i + row[i:] for i, row in enumerate(M5.tolist())],
        labelled([row[:i] for i, row in enumerate(M5.tolist())], "ABCDE"),
    ],
)
def test_half_a_matrix_is_mirrored(rows):
    with pytest.warns(DataWarning, match="read as symmetric"):
        assert read_one(lines(rows)).instance.matrix.tolist() == M5.tolist()


def test_a_tiny_square_may_be_a_matrix_or_points():
    with pytest.warns(DataWarning, match="read as a matrix.*--columns"):
        assert read_one("0 2\n7 0\n").instance.length([0, 1]) == 9
    assert read_one("0 2\n7 0\n", metric="matrix").instance.length([0, 1]) == 9
    assert read_one("0 2\n7 0\n", columns="1,2").instance.metric == "euclidean"
    assert read_one("0 0\n3 0\n").instance.metric == "euclidean"
    assert read_one("x y\n0 2\n7 0\n").instance.metric == "euclidean"


@pytest.mark.parametrize("row", ["#N/A,#N/A,B", "#WERT!,#WERT!,B", "####,####,B", "#12 Main St,,"])
def test_a_failed_lookup_is_no_comment(row):
    with pytest.raises(DataError, match=":3: "):
        read_one(f"Lat,Lon,Name\n48.1,11.5,A\n{row}\n50.1,8.7,C\n53.5,10,D\n")


@pytest.mark.parametrize(
    ("text", "second"),
    [
        ("Name;x;y\nA;691 234;5 334 567\nB;692 100;5 335 000\n", [692100, 5335000]),
        ("691 234;5 334 567\n692 100;5 335 000\n690 900;5 336 120\n", [692100, 5335000]),
        ("At,Lat,Lon\nElm 12 10115 X,48.8 N,2.3 E\nOak 4 80331 Y,40.7 N,74 W\n", [40.7, -74]),
    ],
)
def test_blanks_inside_numbers_do_not_separate_cells(text, second):
    assert read_one(text).instance.coords[1].tolist() == second


def test_a_repeated_header_that_begins_with_city_does_not_split_a_user_s_list():
    header = "city,lat,lon\n"
    assert read_one(f"{header}A,48.1,11.5\nB,52.5,13.4\n\n{header}C,50.1,8.7\n").instance.n == 3


@pytest.mark.parametrize("filler", ["0", "-"])
def test_a_padded_triangle_is_warned_of(filler):
    rows = [[filler if j < i else j - i for j in range(4)] for i in range(4)]
    with pytest.warns(DataWarning, match="leave those cells empty"):
        read_one(lines(labelled(rows, "ABCD")))
