"""--capacity, --service and --speed, and their units."""

import json
import warnings

import pytest
from shell import run

from tsptools.cli.inputs import Input
from tsptools.formats.fields import to_fields
from tsptools.model.errors import DataError, OptionError
from tsptools.options.ranges import Duration, duration

PLANE = {"coords": [[0, 0], [3, 0], [3, 4]]}
GLOBE = PLANE | {"metric": "haversine"}
MATRIX = {"matrix": [[0, 1, 5], [1, 0, 1], [5, 1, 0]]}
TABLE = {"table": {"header": ["Stay", "By"], "rows": [["", ""], [5, "9:00"], [None, ""]]}}
QUARTER = Duration(15, clock=True)


def routed(fields, **routing):
    return fields | {"schema": 2, "routing": routing}


@pytest.fixture
def posed(tmp_path):
    """Gives a record's fields after the flags. Its `warnings` has what was said."""

    def pose(fields, **flags):
        (path := tmp_path / "in.json").write_text(json.dumps(fields))
        with warnings.catch_warnings(record=True, action="always") as caught:
            (record,) = Input((str(path),), **flags)
        pose.warnings += [str(warning.message) for warning in caught]
        return to_fields(record)

    pose.warnings = []
    return pose


def test_a_sheet_through_a_pipe():
    sheet = "name,lat,lon,Kg,By\nA,60,10,,\nB,60.1,10,3,9:30\n"
    line = "tsp-convert --columns latest=By --capacity 8 | tsp-convert --speed 30 --service 10"
    result = run(f"{line} --columns demand=Kg", sheet)
    assert not result.stderr
    assert result.record["routing"] == {
        "demands": [0, 3],
        "capacity": 8,
        "service": 10,
        "windows": [[0, None], [0, 570]],
        "speed": 0.5,
        "clock": True,
    }


@pytest.mark.parametrize(
    ("stored", "flags", "expected"),
    [
        ({"capacity": 1, "speed": 2}, {"capacity": 3}, {"capacity": 3, "speed": 2}),
        ({}, {"service": QUARTER, "speed": 30}, {"service": 15, "speed": 0.5, "clock": True}),
        ({"speed": 30}, {"service": QUARTER}, {"service": 15, "speed": 0.5, "clock": True}),
        ({"speed": 6, "service": 1}, {"clock": True}, {"service": 60, "speed": 0.1, "clock": True}),
        ({}, {"service": Duration(15), "clock": True}, {"service": 15, "clock": True}),
        ({}, {"columns": "service=Stay", "service": Duration(2)}, {"service": [2, 5, 2]}),
        (
            {"windows": [[0, 1], [0, 2], [0, 3]], "speed": 30},
            {"columns": "latest=By"},
            {"windows": [[0, None], [0, 540], [0, None]], "speed": 0.5, "clock": True},
        ),
    ],
)
def test_flags_replace_and_convert(posed, stored, flags, expected):
    assert posed(routed(PLANE | TABLE, **stored), **flags)["routing"] == expected


@pytest.mark.parametrize(
    ("flags", "kept"), [({"capacity": 5}, True), ({"capacity": 6}, False), ({"start": "2"}, False)]
)
def test_the_optimum_stays_only_for_the_same_problem(posed, flags, kept):
    fields = posed(routed(PLANE, capacity=5) | {"tour": [1, 2, 3], "optimum": 12}, **flags)
    assert ("optimum" in fields, "tour" in fields) == (kept, True)


@pytest.mark.parametrize(
    ("fields", "flags", "warning"),
    [
        (GLOBE, {"service": Duration(15), "speed": 40}, "15 is taken as hours"),
        (GLOBE, {"service": Duration(0.25), "speed": 40}, None),
        (MATRIX, {"service": QUARTER}, "matrix is taken as minutes"),
        (MATRIX, {"service": QUARTER, "speed": 40}, None),
        (routed(PLANE, durations=MATRIX["matrix"]), {"clock": True}, "durations are taken as"),
        (routed(PLANE, speed=40, service=15), {"clock": True}, "are taken as hours"),
    ],
)
def test_assumed_units_get_a_warning(posed, fields, flags, warning):
    posed(fields, **flags)
    assert [warning in said for said in posed.warnings] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("fields", "flags", "fault"),
    [
        (routed(PLANE, windows=[[9, 17]] * 3), {"service": QUARTER}, "windows are plain numbers"),
        (PLANE, {"columns": "demand=Kg"}, "needs a sheet or a map"),
        (PLANE | {"table": "oak"}, {"columns": "demand=Kg"}, "needs a sheet or a map"),
        (routed(MATRIX, durations=MATRIX["matrix"]), {"metric": "shortest-path"}, "no durations"),
    ],
)
def test_refusals(posed, fields, flags, fault):
    with pytest.raises(DataError, match=fault):
        posed(fields, **flags)


@pytest.mark.parametrize(("fields", "metric"), [(MATRIX, "shortest-path"), (PLANE, "EUC_2D")])
def test_another_metric_keeps_routing(posed, fields, metric):
    assert posed(routed(fields, service=2), metric=metric)["routing"] == {"service": 2}


def test_durations_as_option_values():
    assert list(map(duration, ("8:00", "1.5", "0"))) == [(480, True), (1.5, False), (0, False)]
    for text in ("-1", "nan", "1:75", "2 pm"):
        with pytest.raises(OptionError, match="from 0 up or a duration"):
            duration(text)
