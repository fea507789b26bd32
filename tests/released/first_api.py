"""A user's program for the first release, commit 5298a6d. It uses all that its manual listed.

Later releases must run it as it is, so add to it only what that commit can run too. It writes files
into the current folder, and copies one record from standard input to standard output.
"""

import dataclasses
import io
import math
import warnings
from pathlib import Path

import numpy as np

import tsptools
from tsptools import (
    DataError,
    DataWarning,
    Instance,
    NoTourError,
    Record,
    Solution,
    read,
    solve,
    write,
)

STORED = Path(__file__).parent / "data" / "5298a6d"
BOX = [[0, 0], [3, 4], [3, 0], [0, 4]]
ONE_WAY = [[0, 9, 1, 9], [9, 0, 9, 1], [9, 1, 0, 9], [1, 9, 9, 0]]
# From the origin to (3, 4), or to (3, 4, 12).
DISTANCES = {"euclidean": 5, "haversine": 556, "ATT": 2, "GEO": 557, "GEOM": 556_457}
DISTANCES |= {"EUC_2D": 5, "CEIL_2D": 5, "EXACT_2D": 5000, "MAN_2D": 7, "MAX_2D": 4}
DISTANCES |= {"EUC_3D": 13, "CEIL_3D": 13, "EXACT_3D": 13_000, "MAN_3D": 19, "MAX_3D": 12}


def error_of(call):
    try:
        call()
    except Exception as error:
        return error


def solving():
    best = solve(problem=BOX, metric=None, time_limit=9, effort=0.5, seed=1, threads=2, exact=True)
    assert isinstance(best, Solution) and isinstance(best.length, float)
    assert (best.tour.dtype, best.tour.tolist()) == (np.int32, [0, 2, 1, 3])
    assert (best.length, best.lower_bound, best.optimal) == (14, 14, True)
    assert best.stopped == "converged"

    assert solve([[0, 0, 0], [0, 3, 0], [0, 0, 4], [0, 3, 4]]).length == 14
    assert round(solve([[0, 0], [0, 90], [90, 0], [0, 45]], metric="haversine").length) == 30_023
    assert solve([[0, 0], [3, 0]], metric="euclidean").length == 6
    assert solve([[0, 0], [3, 0]], metric="matrix").length == 3
    assert solve(np.array(ONE_WAY)).length == 4
    assert solve(np.ma.masked_equal(ONE_WAY, 1)).length == 36
    for forbidden in (math.inf, None):
        assert solve([[forbidden if x == 1 else x for x in row] for row in ONE_WAY]).length == 36

    cloud = Instance(np.random.default_rng(0).random((60, 2)))
    found = solve(cloud, effort=0.1)
    assert sorted(found.tour) == list(range(60))
    assert (found.optimal, found.lower_bound) == (False, None)
    assert solve(Record(cloud, tour=found.tour), time_limit=0).length <= found.length


def instances():
    path = Instance(
        coords=BOX,
        metric="EUC_2D",
        name="box",
        labels=["a", "b", "c", "d"],
        open=True,
        start=0,
        end=3,
        fixed_edges=[(0, 1)],
    )
    assert (path.coords.tolist(), path.matrix, path.metric) == (BOX, None, "EUC_2D")
    assert (path.name, list(path.labels), path.n, path.symmetric) == ("box", [*"abcd"], 4, True)
    assert (path.open, path.start, path.end, path.fixed_edges.tolist()) == (True, 0, 3, [[0, 1]])
    assert path.distances(origins=[[0], [1]], destinations=[2, 3]).tolist() == [[3, 4], [4, 3]]
    assert path.length(tour=solve(path).tour) == 14

    closed = path.replace(open=False, start=None, end=None)
    assert (closed.metric, closed.length([0, 1, 2, 3])) == ("EUC_2D", 18)
    again = Instance.from_tsplib95(problem=closed.to_tsplib95())
    assert (again.coords.tolist(), again.metric) == (BOX, "EUC_2D")

    costs = Instance(matrix=ONE_WAY)
    assert (costs.matrix[0, 2], costs.metric, costs.symmetric) == (1, "matrix", False)
    for metric, distance in DISTANCES.items():
        points = np.array([[0, 0, 0], [3, 4, 12]])[:, : 3 if "3D" in metric else 2]
        assert round(float(Instance(points, metric=metric).distances(0, 1))) == distance, metric


def records():
    record = Record(
        instance=Instance(BOX),
        tour=[0, 2, 1, 3],
        length=14,
        optimum=14,
        lower_bound=13,
        optimal=True,
        reference_tour=np.array([0, 3, 1, 2]),
        steps=({"tool": "mine"},),
        extra={"note": [1]},
    )
    write(records=dataclasses.replace(record, lower_bound=14), target="box.jsonl", format="json")
    (back,) = read(source=Path("box.jsonl"), format="json")
    assert (back.instance.n, back.tour.dtype, back.tour.tolist()) == (4, np.int32, [0, 2, 1, 3])
    assert (back.length, back.optimum, back.lower_bound, back.optimal) == (14, 14, 14, True)
    assert back.reference_tour.tolist() == [0, 3, 1, 2]
    assert (list(back.steps), back.extra) == ([{"tool": "mine"}], {"note": [1]})
    absent = (back.routes, back.route_lengths, back.depot, back.front, back.edges, back.display)
    assert absent == (None,) * 6

    _, matrix, scored, shared, _ = read(STORED / "records.jsonl")
    assert matrix.display[4].tolist() == [2, 6]
    assert (scored.edges.pairs.dtype, scored.edges.pairs.shape[1]) == (np.int32, 2)
    assert len(scored.edges.scores) == len(scored.edges.pairs)
    assert [(route.dtype, route[0]) for route in shared.routes] == [(np.int32, shared.depot)] * 2
    assert math.isclose(sum(shared.route_lengths), shared.length)
    (evolved,) = read(STORED / "front.jsonl")
    assert {member["routes"][0][0] for member in evolved.front} == {evolved.depot + 1}


def files():
    for format in ("json", "tsplib", "csv", "ml4co"):
        write(Instance(BOX, metric="EUC_2D"), file := io.BytesIO(), format)
        (back,) = read(io.BytesIO(file.getvalue()), format=format)
        assert back.instance.coords.tolist() == BOX

    sheet = io.BytesIO(b"a,b,c\n1,2,x\n3,4,y\n5,7,z\n")
    (places,) = read(sheet, metric="haversine", columns="lat=b,lon=a,label=c")
    assert places.instance.coords.tolist() == [[2, 1], [4, 3], [7, 5]]
    solved = dataclasses.replace(places, tour=[0, 1, 2])
    for format, word in (("tour", b"TOUR_SECTION"), ("geojson", b"LineString")):
        write([solved], file := io.BytesIO(), format)
        assert word in file.getvalue()
    write(read("-"), "-")


def errors():
    error = error_of(lambda: list(read(io.BytesIO(b'{"coords": [[0, 0], [1]]}'))))
    assert isinstance(error, DataError) and isinstance(error, ValueError)
    error = error_of(lambda: solve(Instance(BOX, fixed_edges=[(0, 1), (0, 2), (0, 3)])))
    assert isinstance(error, NoTourError) and isinstance(error, DataError)
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        list(read(io.BytesIO(b"0,1,2,3\n,0,4,5\n,,0,6\n,,,0\n")))
    assert [warning.category for warning in said] == [DataWarning]


assert isinstance(tsptools.__version__, str)
solving()
instances()
records()
files()
errors()
