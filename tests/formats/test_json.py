"""Records as JSON: what is written, what is accepted, and what users have stored."""

import json
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from formats.samples import ASYM, BEST, RECT, RECT_JSON, read_all, read_one, scan_all, written

from tsptools.formats import json_in
from tsptools.formats.jsonl import decode, encode
from tsptools.model.errors import DataError, Source
from tsptools.model.instance import Instance
from tsptools.model.record import Record, with_tour

# Users keep such files for ever: add lines, but never change one.
FORMAT_1 = Path(__file__).with_name("format1.jsonl").read_text(encoding="utf-8")
SCHEMA = json.loads((Path(__file__).parents[2] / "docs/record.schema.json").read_bytes())
OBJECT = json.loads(RECT_JSON)


def with_fields(**fields):
    return json.dumps(OBJECT | fields)


def test_stored_records_keep_their_meaning():
    box, one_way, fork, towns = read_all(FORMAT_1)
    assert (box.tour.tolist(), box.reference_tour.tolist()) == ([0, 2, 1, 3], [0, 3, 1, 2])
    assert (box.length, box.optimum, box.lower_bound, box.optimal) == (14, 14, 14, True)
    assert (box.edges.pairs.tolist(), box.edges.scores.tolist()) == ([[0, 2], [1, 3]], [0.75, 0.5])
    path = one_way.instance
    assert (path.open, path.start, path.end, path.fixed_edges.tolist()) == (True, 0, 3, [[2, 1]])
    assert (path.matrix[0, 3], path.length(one_way.tour)) == (np.inf, 3)
    assert written(fork, "csv").splitlines()[-1] == "3,12,-5,2,13,26"
    assert written(towns, "csv") == "\ufeffLon;Lat;Name\n6,96;50,94;Köln\n18,74;49,20;Žilina\n"


def test_stored_records_pass_through_unchanged():
    for line in FORMAT_1.splitlines():
        assert json.dumps(json.loads(encode(decode(line)))) == json.dumps(json.loads(line))


def test_the_schema_describes_every_field_that_is_written():
    sheet = read_one("Name;x;y\nA;0,5;1\n".encode("utf-16"))
    network = read_one(
        "TYPE: HCP\nDIMENSION: 3\nVEHICLES: 2\nEDGE_DATA_SECTION\n1 2\n2 3\n",
        metric="shortest-path",
    )
    objects = [json.loads(encode(record)) for record in [*read_all(FORMAT_1), sheet, network]]
    for fields in objects:
        jsonschema.validate(fields, SCHEMA)
    assert set().union(*objects) - {"order"} == set(SCHEMA["properties"]) - {"front"}


@pytest.mark.parametrize(
    ("instance", "length"),
    [
        (Instance(RECT), b"14.0"),
        (Instance(RECT, metric="EUC_2D"), b"14"),
        (Instance(matrix=ASYM), b"4"),
        (Instance(matrix=np.array(ASYM) / 8), b"0.5"),
    ],
)
def test_integer_lengths_are_json_integers(instance, length):
    steps = ({"length": instance.length(BEST)},)
    line = encode(with_tour(Record(instance, steps=steps), BEST))
    assert line.endswith(b'"length":%b,"steps":[{"length":%b}]}\n' % (length, length))


@pytest.mark.parametrize("awkward", [0, 10**30, "\ud800", np.arange(4)[::2]])
def test_output_is_strict_json(awkward):
    extra = {"a": [np.nan, np.float32("inf"), np.int64(3)], "b": awkward}
    line = encode(Record(Instance(RECT), length=np.inf, extra=extra))
    fields = json.loads(line, parse_constant=pytest.fail)
    assert (fields["a"], fields["b"]) == ([None, None, 3], np.array(awkward).tolist())
    assert "length" not in fields


@pytest.mark.parametrize(
    "text",
    [
        RECT_JSON * 2,
        RECT_JSON.strip() * 2,
        ("\ufeff" + RECT_JSON + "\r\n") * 2,
        json.dumps(OBJECT, indent=2) * 2,
        json.dumps([OBJECT] * 2),
        json.dumps([OBJECT | {"steps": [{}, {"a": '}"{\\'}]}] * 2, indent=0),
        f"[{RECT_JSON}] [] [{RECT_JSON}]",
        (RECT_JSON * 2).encode("utf-16"),
    ],
)
def test_objects_in_lines_in_a_row_or_in_arrays(text):
    assert [record.instance.coords.tolist() for record in read_all(text)] == [RECT, RECT]


def test_records_that_have_been_through_pandas():
    record = read_one(with_fields(matrix=None, tour=[1.0, 2, 3, 4], start=2.0, open=1.0, end=None))
    assert (record.tour.tolist(), record.instance.start, record.instance.open) == (
        [0, 1, 2, 3],
        1,
        True,
    )


def test_infinity_forbids_an_edge_as_null_does():
    assert (
        read_one('{"matrix": [[0, Infinity], [null, 0]]}').instance.matrix[[0, 1], [1, 0]].tolist()
        == [np.inf] * 2
    )


@pytest.mark.parametrize("tour", [[], [1, 1], [0, 1, 2, 3], [-5, 99]])
def test_an_invalid_tour_is_kept_for_evaluation(tour):
    for metric in (None, "MAN_2D"):
        assert json.loads(encode(read_one(with_fields(tour=tour), metric=metric)))["tour"] == tour


def test_another_metric_drops_what_it_makes_untrue():
    record = read_one(with_fields(tour=[1, 2, 3, 4], length=18, optimum=14), metric="MAN_2D")
    assert (record.length, record.optimum) == (22, None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (with_fields(schema=3), "schema 3; this version reads 1 and 2: upgrade"),
        ('{"points": []}', "needs coords or a matrix; its fields are 'points'"),
        ('{"coords": []}', "no cities"),
        ('{"coords": [[0, 0], [1, NaN]]}', "city 2 has coordinate nan"),
        ('{"coords": [[0, 0], [1, "2"]]}', "rows of numbers"),
        ('{"coords": [[0, 0], [1, true]]}', "rows of numbers"),
        (with_fields(tour=[1.5]), "tour has 1.5"),
        (with_fields(tour=["a"]), "tour must be given by city numbers"),
        (with_fields(tour=[[1]]), "flat list"),
        (with_fields(start="Depot"), "start must be a city's number"),
        (with_fields(open="yes"), "open must be true or false"),
        (with_fields(labels=["a"]), "1 labels for 4 cities"),
        (with_fields(edges=[[1, 5, 0.5]]), "a scored edge has city 5"),
        (with_fields(steps=[1]), "list of objects"),
        (with_fields(display=[[0, 0]]), "each of the 4 cities"),
        (with_fields(length=10**400), "too large"),
        ('{\n"coords": [[0,0]],\n"a": tru}', ":3: invalid JSON: .* 'tru}'"),
        (RECT_JSON + RECT_JSON[:20], ":2: the record is cut short"),
        (f"[{RECT_JSON}", "array is cut short"),
        ("[[0, 0], [3, 4]]", 'expected a record such as {"coords"'),
        ('{"a":' + "[" * 100_000, "nested over 100 deep"),
    ],
    ids=lambda value: value[:30],
)
def test_faults_are_named(text, message):
    with pytest.raises(DataError, match=message):
        read_all(text)


@pytest.mark.parametrize("cut", range(1, len(RECT_JSON) - 1))
def test_a_line_cut_anywhere_costs_only_its_own_record(cut):
    items = scan_all(RECT_JSON + RECT_JSON[:cut] + "\n" + RECT_JSON * 2)
    assert [isinstance(item, DataError) for item in items] == [False, True, False, False]
    assert [item.source.line for item in items] == [1, 2, 3, 4]


def test_a_scan_goes_on_within_an_array():
    items = scan_all(json.dumps([OBJECT, {"coords": []}, OBJECT]))
    assert [isinstance(item, DataError) for item in items] == [False, True, False]


def test_decode_names_the_place_it_is_told():
    with pytest.raises(DataError, match=r"a\.jsonl:7: there are no cities"):
        decode(b'{"coords": []}', Source("a.jsonl", 7))


@pytest.mark.parametrize("indent", [None, 1])
def test_large_tables_are_parsed_in_slices(monkeypatch, indent):
    monkeypatch.setattr(json_in, "_SLICE_BYTES", 8)
    fields = {"x": {"coords": [[7, 7]] * 3}, "coords": RECT, "matrix": ASYM, 'a,"coords': ASYM}
    record = read_one(json.dumps(fields, indent=indent).replace("9", "null"))
    assert record.instance.coords.tolist() == RECT
    assert record.instance.matrix[0].tolist() == [0, np.inf, 1, np.inf]
    assert list(record.extra) == ["x", 'a,"coords']
    with pytest.raises(DataError, match="all of one length"):
        read_one(json.dumps({"coords": [*RECT, [1, 2, 3]]}, indent=indent))
