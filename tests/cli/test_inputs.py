import gzip

import pytest
from shell import lines, run

from tsptools.model.errors import DataError
from tsptools.model.instance import Instance
from tsptools.options.cities import find_city

LINE = {"coords": [[0, 0], [10, 0], [-1, 0], [3, 0], [6, 0]], "labels": list("abcde")}


def labelled(*labels):
    return Instance([[0, i] for i in range(len(labels))], labels=labels)


@pytest.mark.parametrize(
    ("options", "length", "ends"),
    [
        ("--open", 11, (2, 3)),
        ("--open --start 1", 12, (1, 2)),
        ("--open --end 5", 15, (3, 5)),
        ("--open --start a --end D", 19, (1, 4)),
    ],
)
def test_paths_along_a_line(options, length, ends):
    record = run(f"tsp-solve {options}", lines(LINE)).record
    assert (record["length"], (record["tour"][0], record["tour"][-1])) == (length, ends)


def test_a_closed_tour_begins_at_its_start():
    record = run("tsp-solve --start 5", lines(LINE)).record
    assert (record["length"], record["tour"][0]) == (22, 5)


def test_a_closed_tour_has_no_end():
    assert "<stdin>:1: a closed tour" in run("tsp-solve --end 2", lines(LINE), code=1).stderr


def test_another_problem_drops_the_optimum():
    known = lines(LINE | {"optimum": 22})
    assert "optimum" not in run("tsp-convert --open", known).record
    assert "optimum" not in run("tsp-convert --metric man_2d", known).record
    assert run("tsp-convert --start 2", known).record["optimum"] == 22


@pytest.mark.parametrize(
    ("labels", "name", "city"),
    [
        (("Depot", "Mill"), "Mill", 1),
        (("Depot", "Mill"), " mill", 1),
        (("mill", "Mill"), "Mill", 1),
        (("Depot", "Mill"), "2", 1),
        (("101", "205"), "205", 1),
        (("2", "1"), "2", 0),
    ],
)
@pytest.mark.filterwarnings("ignore:--start 2 is taken as a label")
def test_a_city_is_found_by_label_and_else_by_number(labels, name, city):
    assert find_city(labelled(*labels), name, "--start") == city


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("Mill", "cities 2 and 3 both"),
        ("Depto", "did you mean 'Depot'"),
        ("0", "1 to 3"),
        ("9" * 5000, "1 to 3"),
        ("Harbour", "no city has this label"),
    ],
    ids=range(5),
)
def test_a_doubtful_city_is_refused(name, words):
    with pytest.raises(DataError, match=words):
        find_city(labelled("Depot", "Mill", "Mill"), name, "--start")


def test_a_number_that_is_another_city_s_label_is_warned_of():
    result = run("tsp-convert --start 1", lines(LINE | {"labels": list("01234")}))
    assert result.record["start"] == 2
    assert "--start 1 is taken as a label" in result.stderr


def test_files_and_stdin_are_read_in_the_order_given(tmp_path):
    (tmp_path / "a.json").write_text(lines(LINE))
    (tmp_path / "c.json.gz").write_bytes(gzip.compress(lines(LINE).encode()))
    result = run("tsp-convert a.json - c.json.gz", lines(LINE | {"name": "b"}), cwd=tmp_path)
    assert [record["name"] for record in result.records] == ["a", "b", "c"]
