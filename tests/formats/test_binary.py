"""Workbooks, zip archives and NumPy files."""

import datetime
import gzip
import io
import pickle
import struct
import zipfile

import numpy as np
import pytest
from formats.workbooks import STOPS, npy, npz, ods, xlsx, zipped

from tsptools import Instance, read, write
from tsptools.formats import limits
from tsptools.model.errors import DataError, DataWarning

POINTS = [row[1:] for row in STOPS[1:]]
MATRIX = [[0, 3, 5, 4], [3, 0, 4, 5], [5, 4, 0, 3], [4, 5, 3, 0]]
BATCH = np.array([POINTS, POINTS], np.float32)
GRID = [["", *"ABCD"], *([name, *row] for name, row in zip("ABCD", MATRIX, strict=True))]


def records(data, **options):
    return list(read(io.BytesIO(data), **options))


def lengths(data, **options):
    return [record.instance.length([0, 1, 2, 3]) for record in records(data, **options)]


def rezipped(data, old, new):
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        return zipped({name: book.read(name).replace(old, new) for name in book.namelist()})


def titled(book, sheet):
    sheet.merge_range("B1:D1", "Stops, May")


def hidden(book, sheet):
    sheet.hide()


CLEAN = {
    "xlsx": xlsx({"S": STOPS}),
    "ods": ods(STOPS),
    "ods with padding": ods(
        STOPS,
        '<table:table-row table:number-rows-repeated="1048571">'
        '<table:table-cell table:number-columns-repeated="16384"/></table:table-row>',
    ),
    "gzip": gzip.compress(xlsx({"S": STOPS})),
    "matrix": xlsx({"S": GRID}),
    "matrix at C5": xlsx({"S": GRID}, corner=(4, 2)),
    "bare matrix at C5": xlsx({"S": MATRIX}, corner=(4, 2)),
    "title": xlsx({"S": STOPS}, titled, corner=(2, 1)),
    "inline strings": xlsx({"S": STOPS}, constant_memory=True),
    "numbers as text": xlsx({"S": [list(map(str, row)) for row in STOPS]}),
    "pasted lines": xlsx({"S": [[";".join(map(str, row))] for row in STOPS]}),
    "empty and hidden sheets": xlsx({"E": [], "S": STOPS, "H": [[1, 2]] * 4}, hidden),
    "npy": npy(POINTS),
    "npy by columns": npy(np.asfortranarray(POINTS, ">f4")),
    "npy matrix": npy(np.array(MATRIX, np.uint8)),
    "npz": npz(arr_0=POINTS),
}


@pytest.mark.parametrize("name", CLEAN)
def test_clean_files_are_read_in_silence(name):
    assert lengths(CLEAN[name]) == [14]


def test_a_choice_of_sheets_is_said_and_can_be_made():
    book = xlsx({"Notes": [["Read me"]], "Stops": STOPS, "Twice": (2 * np.array(MATRIX)).tolist()})
    with pytest.warns(DataWarning, match="sheet 'Stops', not 'Notes', 'Twice'; --sheet"):
        assert lengths(book) == [14]
    assert lengths(book, sheet="twice") == lengths(book, sheet=3) == [28]
    with pytest.raises(DataError, match="only 'Notes', 'Stops', 'Twice'"):
        records(book, sheet=4)


def test_our_own_workbook_gives_a_record_for_each_sheet():
    file = io.BytesIO()
    write([Instance(POINTS), Instance(2 * BATCH[0]), Instance(matrix=MATRIX)], file, "xlsx")
    assert lengths(file.getvalue()) == [14, 28, 14]


def test_a_kmz_is_read_as_its_kml():
    place = "<Placemark><Point><coordinates>10,{}</coordinates></Point></Placemark>"
    kml = f"<kml>{place.format(60)}{place.format(61)}</kml>"
    (record,) = records(zipped({"files/icon.png": "", "doc.kml": kml}))
    assert record.instance.coords.tolist() == [[60, 10], [61, 10]]


def test_cells_keep_their_values():
    def edit(book, sheet):
        dated = book.add_format({"num_format": "yyyy-mm-dd"})
        sheet.write("D2", datetime.date(2024, 2, 29), dated)
        sheet.write("D3", datetime.time(8, 30), book.add_format({"num_format": "hh:mm"}))
        sheet.write("D4", 1.5, book.add_format({"num_format": "[h]:mm"}))
        sheet.write("D5", True)
        sheet.write_formula("D6", "=NA()", None, "#N/A")
        sheet.merge_range("E2:E3", "north")

    points = [[1.234, 0.1234567890123456], ["2,5", 1e-20], [3, 4], [5, 6], [7, 8]]
    rows = [["name", "x", "y", "note", "area"], *(["P", *point] for point in points)]
    (record,) = records(xlsx({"S": rows}, edit))
    assert record.instance.coords[:2].tolist() == [points[0], [2.5, 1e-20]]
    notes, areas = zip(*(row[3:] for row in record.extra["table"]["rows"]), strict=True)
    assert notes == ("2024-02-29", "08:30:00", "36:00:00", "TRUE", "#N/A")
    assert areas == ("north", "north", "", "", "")


def test_formulas_without_results_and_hidden_rows_are_said():
    with pytest.warns(DataWarning, match="never calculated"):
        records(xlsx({"S": [*STOPS, ["E", "=1+1", 9]]}))
    with pytest.warns(DataWarning, match="hidden and filtered"):
        records(xlsx({"S": STOPS}, lambda _, sheet: sheet.set_row(2, options={"hidden": True})))


def test_a_batch_keeps_its_tours():
    for tours in ([[0, 1, 2, 3], [0, 2, 1, 3]], [[1, 2, 3, 4, 1], [1, 3, 2, 4, 1]]):
        assert [record.optimum for record in records(npz(tours=tours, locs=BATCH))] == [14, 18]
    assert lengths(npy([MATRIX] * 3)) == [14] * 3


def test_guesses_about_arrays_are_said():
    both = npz(depot=BATCH[:, 0], dist=2 * np.array([MATRIX]), locs=BATCH)
    with pytest.warns(DataWarning, match="'locs' and ignored 'depot', 'dist'"):
        assert lengths(both) == [14, 14]
    assert lengths(both, sheet="dist") == [28]
    with pytest.warns(DataWarning, match="each column"):
        assert lengths(npy(np.transpose(POINTS))) == [14]
    with pytest.warns(DataWarning, match="as a matrix; if wrong, use --metric euclidean"):
        records(npy(1 - np.eye(3)))


def understated():
    data = bytearray(zipped({"a.npy": bytes(1 << 20)}))
    struct.pack_into("<I", data, data.index(b"PK\x01\x02") + 24, 100)
    return bytes(data)


REPEATED = (
    '<table:table-row table:number-rows-repeated="1000000"><table:table-cell '
    'table:number-columns-repeated="90" office:value-type="float" office:value="1"/>'
    "</table:table-row>"
)
FAILED = (
    '<table:table-row><table:table-cell/><table:table-cell office:value-type="float" '
    'office:value="0" calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>'
    '<table:table-cell office:value-type="float" office:value="1"/></table:table-row>'
)
REFUSED = [
    (xlsx({"S": STOPS}, lambda _, sheet: sheet.write("XFD1048576", 1)), "stray cells"),
    (xlsx({"S": STOPS}, lambda _, sheet: sheet.write("CZ1048576", 1)), "stray cells"),
    (ods(STOPS, REPEATED), "over the limit"),
    (ods(STOPS, FAILED), ":6: .*#DIV/0!"),
    (xlsx({"S": [*STOPS, ["E", 1, "?"]]}, corner=(3, 0)), ":9: "),
    (xlsx({"S": []}), "empty"),
    (rezipped(CLEAN["xlsx"], b"<sst", b"<!DOCTYPE a><sst"), "DOCTYPE"),
    (CLEAN["xlsx"][:-30], "cut short"),
    (b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
    (zipped({"inner.zip": CLEAN["xlsx"]}), "'inner.zip'.*unpack it"),
    (zipped({"a.kml": bytes(3 << 20)}), "unpacks to over"),
    (zipped(dict.fromkeys(map(str, range(101)), "")), "100 files"),
    (understated(), "damaged"),
    (zipped({"model/data.pkl": ""}), "PyTorch.*numpy.save"),
    *((pickle.dumps(POINTS, protocol), "pickle.*numpy.save") for protocol in range(6)),
    (npy(np.array([[1], None], object)), "pickled"),
    (npy(POINTS).replace(b"(4, 2), }" + b" " * 10, b"(40000000000, 2), }"), "cut short"),
    (npy(POINTS) * 2, "more than once"),
    (npy(np.ones((5, 7))), r"shape \(5, 7\)"),
    (npy(np.ones((9**9, 0, 2))), "empty"),
    (npy(np.ones((4, 2), complex)), "complex"),
]


@pytest.mark.parametrize(("data", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_bad_files_are_refused_with_the_cause(data, cause, monkeypatch):
    monkeypatch.setattr(limits, "FREE_ZIP_BYTES", 2 << 20)
    monkeypatch.setattr(limits, "MAX_ZIP_MEMBERS", 100)
    with pytest.raises(DataError, match=cause):
        records(data)


def test_a_missing_library_is_named(monkeypatch):
    monkeypatch.setattr("tsptools.formats.sheets.workbook.find_spec", lambda name: None)
    with pytest.raises(DataError, match="pip install python-calamine"):
        records(CLEAN["xlsx"])
