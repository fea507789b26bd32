"""`--to xlsx`, read back with another library; and labels that stay text in every table."""

import csv
import io
import time

import numpy as np
import openpyxl
import pytest
from formats.samples import BEST, RECT, read_one, written
from shell import lines, on_terminal, run

import tsptools
from tsptools.evaluation.report import csv_lines
from tsptools.formats.sheets import xlsx_out
from tsptools.model.errors import DataError
from tsptools.model.instance import Instance
from tsptools.model.record import Record, with_tour

HOSTILE = ["Shop;=1+1;", "a\n@x", 'b;"=2"', "c\t\uff1d3", "d|-2,3+x", "e,'+4 5", "=5", "{=6}"]


def workbook(records):
    file = io.BytesIO()
    tsptools.write(records, file, "xlsx")
    return file.getvalue()


def opened(records):
    return openpyxl.load_workbook(io.BytesIO(workbook(records)), rich_text=False)


def labelled(labels):
    points = np.arange(2 * len(labels)).reshape(-1, 2)
    return Record(Instance(points, labels=labels), tour=range(len(labels)))


def test_numbers_are_numbers_and_codes_stay_whole():
    text = (
        "Name;x;y;Post;Contact;Parcel;kg\n"
        "1;0;0;01067;+4935112;123456789012345678;1,50\n"
        "22;3,0;4;80331;0171 5;7;\n"
        "C;3;0;20095;;8;n/a\n"
        "D;0;4;10115;;9;-2\n"
    )
    rows = list(opened(with_tour(read_one(text), BEST)).active.values)
    assert rows[0][-3:] == ("kg", "leg", "running_distance")
    assert rows[1] == ("1", 0, 0, "01067", "+4935112", "123456789012345678", 1.5, 3, 3)
    assert rows[2][6] == "n/a"
    assert rows[3] == ("22", 3, 4, "80331", "0171 5", "7", None, 3, 10)


def test_labels_are_neither_formulas_nor_links_nor_markup():
    labels = [*HOSTILE, "https://example.org", "007", "<r>&</r>", "#N/A"]
    (cells,) = opened(labelled(labels)).active.iter_cols(2, 2, 2)
    assert [cell.value for cell in cells] == labels
    assert {(cell.data_type, cell.hyperlink) for cell in cells} == {("s", None)}


@pytest.mark.parametrize("separator", ",;|\t")
def test_no_csv_reader_sees_a_formula(separator):
    report = b"".join(csv_lines({"n": 1, "name": label} for label in HOSTILE)).decode()
    for text in (written(labelled(HOSTILE), "csv"), report):
        assert ',"Shop;' in text
        cells = [cell for row in csv.reader(io.StringIO(text), delimiter=separator) for cell in row]
        assert not [cell for cell in cells if cell.startswith(tuple("=+-@\uff1d"))]
    assert read_one(written(labelled(HOSTILE), "csv")).instance.labels == tuple(HOSTILE)


def test_coordinates_keep_every_digit():
    points = np.random.default_rng(0).random((50, 2)) * [1, 1e-7]
    (record,) = tsptools.read(io.BytesIO(workbook(Instance(points))))
    assert np.array_equal(record.instance.coords, points)


def test_each_record_has_a_sheet_with_a_legal_name():
    names = ["a/b", "A/B", "", "History", "x" * 40, "x" * 40]
    book = opened([Instance(RECT, name=name) for name in names])
    assert book.sheetnames == [
        "a_b",
        "A_B (2)",
        "Sheet",
        "History (4)",
        "x" * 31,
        "x" * 27 + " (6)",
    ]


def test_the_same_records_give_the_same_bytes(monkeypatch):
    first = workbook(labelled(HOSTILE))
    monkeypatch.setattr(time, "time", lambda: 2e9)
    assert workbook(labelled(HOSTILE)) == first
    assert opened(labelled(HOSTILE)).properties.modified.year == 1980


def test_what_excel_cannot_hold_is_refused(monkeypatch):
    with pytest.raises(DataError, match="32,767 characters"):
        workbook(labelled(["a", "b" * 40_000]))
    with pytest.raises(DataError, match="1,048,576 rows"):
        workbook(Instance(np.zeros((1 << 20, 2))))
    monkeypatch.setattr(xlsx_out, "_MOST_COLUMNS", 4)
    with pytest.raises(DataError, match=r"4 columns.*write CSV"):
        workbook(Instance(matrix=np.ones((4, 4))))


def test_a_terminal_gets_no_workbook():
    shown = on_terminal("tsp-gen -n 4 --to xlsx")
    assert shown.code
    assert "give -o FILE.xlsx" in shown.stdout


def test_a_failed_run_leaves_a_whole_workbook_and_can_be_resumed(tmp_path):
    box = {"coords": [[0, 0], [3, 4], [3, 0], [0, 4]]}
    command = "tsp-solve -o day.xlsx --resume"
    run(command, lines(box, {"coords": "bad"}), cwd=tmp_path, code=1)
    partial = io.BytesIO((tmp_path / "day.xlsx.partial").read_bytes())
    assert len(openpyxl.load_workbook(partial).sheetnames) == 1
    run(command, lines(box, box), cwd=tmp_path)
    assert (tmp_path / "day.xlsx").read_bytes() == run("tsp-solve --to xlsx", lines(box, box)).data


def test_via_names_the_cities_passed_on_shortest_paths():
    star = "city,H,A,B\nH,0,1,2\nA,1,0,inf\nB,2,inf,0\n"
    record = with_tour(read_one(star, metric="shortest-path"), np.arange(3))
    expected = "city,label,leg,running_distance,via\n1,H,1,1,\n2,A,3,4,H\n3,B,2,6,\n"
    assert written(record, "csv") == expected
    assert opened(record).active["E3"].value == "H"
