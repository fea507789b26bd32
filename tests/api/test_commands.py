"""Each function gives what its command gives."""

import dataclasses
import io
import json
import os
from contextlib import closing
from datetime import timedelta
from itertools import count, islice

import matplotlib.image
import networkx as nx
import numpy as np
import pandas as pd
import psutil
import pytest
from matplotlib.figure import Figure
from shell import run, wait_for

import tsptools
from tsptools import DataError, DataWarning, Instance, Record, evaluate, plot, solve, solve_routes

POINTS = np.random.default_rng(0).random((24, 2))
LOADS = np.arange(24) % 4


def written(records):
    tsptools.write(records, file := io.BytesIO(), "json")
    return file.getvalue()


def parsed(data):
    return list(tsptools.read(io.BytesIO(data)))


def timeless(data):
    records = [json.loads(line) for line in data.splitlines()]
    for step in (step for record in records for step in record["steps"]):
        del step["seconds"]
    return records


def named(points=POINTS):
    return Instance(points, name="day")


@pytest.mark.parametrize(
    ("line", "arguments"),
    [
        ("tsp-solve --effort 0.5 --bound", {"effort": 0.5, "bound": True}),
        ("tsp-solve --stop-gap 5", {"stop_gap": 5}),
        ("tsp-solve --exact", {"exact": True}),
        ("tsp-mcts --depth 3 --simulations 50", {"options": {"depth": 3, "simulations": 50}}),
        (
            "tsp-mcts --method uct --cp-rule sd --simulations 1000",
            {"options": {"cp_rule": "sd", "simulations": 1e3}},
        ),
        ("tsp-ratsp --method ga --rounds 90", {"options": {"rounds": 90}}),
        ("tsp-hopfield --method hopfield --lambda 3", {"options": {"lambda": 3}}),
        ("tsp-cnn --rounds 2 --symmetries", {"options": {"rounds": 2, "symmetries": True}}),
        ("tsp-cnn --method ev-2opt --model distance", {"options": {"model": "distance"}}),
    ],
)
def test_solve_with_the_method_that_tsp_eval_prints(line, arguments):
    data = run(f"{line} --seed 7", written(named())).data
    (record,) = parsed(data)
    arguments = {"method": evaluate(record).method, "seed": 7, **arguments}
    solution = solve(POINTS, **arguments)
    assert solution.tour.tolist() == record.tour.tolist()
    for name in ("length", "stopped", "optimal", "lower_bound"):
        assert getattr(solution, name) == getattr(record, name)
    assert timeless(written(tsptools.solve_many([named()], **arguments))) == timeless(data)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"method": "kopt"}, "must be like mcts:kopt"),
        ({"method": "cnn:none | mcts:kopt"}, "must be like mcts:kopt"),
        ({"method": "mcts:copt"}, "not one of kopt, uct, anneal"),
        ({"method": "mtsp:search"}, "use solve_routes"),
        ({"method": "cnn:none"}, "use score_edges"),
        ({"method": "mcts", "options": {"depth": 0}}, "depth: 0 is less than 1"),
        ({"method": "mcts", "options": {"depth": 2.5}}, "not a whole number"),
        ({"method": "mcts", "options": {"tree_size": 9}}, "kopt has no tree_size: it is for uct"),
        ({"method": "mcts", "options": {"dept": 3}}, "are simulations, depth, .*, not dept"),
        ({"method": "mcts", "bound": True}, "tsp-mcts are .*, not bound"),
        ({"method": "mcts:anneal", "options": {"stretch": True}}, "stretch needs time_limit"),
        ({"method": "cnn", "options": {"digest": "0"}}, "not digest"),
        ({"options": {"effort": 2}, "effort": 3}, "given twice"),
        ({"options": ["effort"]}, "must be a dict"),
    ],
)
def test_a_wrong_method_or_option_is_refused_at_once(arguments, words):
    for function in (solve, tsptools.solve_many):
        with pytest.raises(ValueError, match=words):
            function([], **arguments)


def test_a_frame_is_a_sheet_and_a_graph_is_an_edge_list():
    frame = pd.DataFrame({"stop": list("abcdefgh"), "lon": POINTS[:8, 0], "lat": POINTS[:8, 1]})
    assert solve(frame).length == run("tsp-solve", frame.to_csv(index=False)).record["length"]
    assert solve(pd.DataFrame(POINTS, columns=["a", "b"])).length == solve(POINTS).length
    plan = solve_routes(frame, 2, depot="c", effort=0.1)
    assert [route[0] for route in plan.routes] == [2, 2]
    star = nx.from_edgelist([(0, leaf, {"weight": leaf}) for leaf in (1, 2, 3)])
    assert solve(star, metric="shortest-path").length == 12


def test_a_frame_of_numbers_keeps_its_index_and_warns_of_a_third_axis():
    frame = pd.DataFrame(POINTS, columns=["x", "y"]).iloc[10:]
    with pytest.warns(DataWarning, match="taken as a label"):
        assert solve_routes(frame, 2, depot="12", effort=0.1).depot == 2
    with pytest.warns(DataWarning, match="'cluster' is taken as a third coordinate"):
        solve(frame.assign(cluster=1))


def test_solve_routes_reads_columns_with_clock_times():
    frame = pd.DataFrame(POINTS, columns=["x", "y"]).assign(Kg=LOADS, By="11:00")
    columns, service = "demand=Kg,latest=By", np.timedelta64(5, "m")
    line = f"tsp-mtsp --columns {columns} --capacity 20 --speed 2 --service 0:05 --effort 0.1"
    (expected,) = parsed(run(line, frame.to_csv(index=False)).data)
    plan = solve_routes(frame, columns=columns, capacity=20, speed=2, service=service, effort=0.1)
    assert plan.route_lengths == expected.route_lengths
    assert evaluate(plan).longest_duration == evaluate(expected).longest_duration


def test_solve_many_is_not_misled_by_a_generator_that_fills_one_array():
    batch, buffer = np.random.default_rng(1).random((6, 20, 2)), np.empty((20, 2))
    records = list(tsptools.solve_many(np.positive(points, out=buffer) for points in batch))
    assert np.array_equal([record.instance.coords for record in records], batch)


def test_a_traced_record_can_be_drawn():
    (record,) = tsptools.solve_many([POINTS], options={"trace": True})
    assert plot(record, "convergence").axes[0].get_xlabel() == "time"


def test_solve_many_labels_an_array_in_order():
    batch = np.random.default_rng(1).random((60, 80, 2))
    expected = run("tsp-solve --jobs 1", written(map(Instance, batch))).records
    records = list(tsptools.solve_many(batch, jobs=2))
    assert [(record.tour + 1).tolist() for record in records] == [e["tour"] for e in expected]


def test_solve_many_takes_an_endless_stream_and_leaves_nothing_behind():
    me = psutil.Process()
    children, files = me.children(), me.num_fds()
    stream = (np.random.default_rng(seed).random((100, 2)) for seed in count())
    with closing(tsptools.solve_many(stream, jobs=2)) as results:
        assert len(list(islice(results, 60))) == 60
    wait_for(lambda: set(me.children()) <= set(children) and me.num_fds() <= files)


def test_solve_many_names_a_bad_problem_after_the_good_ones():
    results = tsptools.solve_many([POINTS, [[0, np.nan]], POINTS])
    assert next(results).length == solve(POINTS).length
    with pytest.raises(DataError, match=r"problems\[1\]: city 1"):
        next(results)
    for slip, advice in (("a.jsonl", "read"), (POINTS, "use solve"), (named(), "use solve")):
        with pytest.raises(DataError, match=advice):
            tsptools.solve_many(slip)


@pytest.mark.parametrize(
    ("flags", "arguments"),
    [
        ("-k 3 --depot center", {"salesmen": 3, "depot": "center"}),
        ("-k 2,1 --depot 3 --depot 0.5,0.25", {"salesmen": [2, 1], "depot": [2, (0.5, 0.25)]}),
        ("-k 2 --depot none --min-stops 9", {"salesmen": 2, "depot": "none", "min_stops": 9}),
        (
            "-k 3 --objective minsum --max-stops 9 --depot 5",
            {"salesmen": 3, "objective": "minsum", "max_stops": 9, "depot": np.int64(4)},
        ),
        (
            "-k 3 --speed 2 --service 0:10 --max-length 8:00",
            {"salesmen": 3, "speed": 2, "service": timedelta(minutes=10), "max_length": "8:00"},
        ),
        (
            "-k 2 --method moead --evaluations 200 --pick f1",
            {"salesmen": 2, "method": "mtsp:moead", "options": {"evaluations": 200, "pick": "f1"}},
        ),
    ],
)
def test_solve_routes(flags, arguments):
    data = run(f"tsp-mtsp {flags} --effort 0.1 --seed 3", written(named())).data
    record = solve_routes(named(), **arguments, effort=0.1, seed=3)
    assert timeless(written(record)) == timeless(data)


def test_solve_routes_takes_constraints_as_arrays():
    windows = [None, *([0, 3 + city] for city in range(23))]
    arrays = {"demands": LOADS.tolist(), "service": (LOADS / 10).tolist(), "windows": windows}
    fields = {"schema": 2, "name": "day", "coords": POINTS.tolist(), "routing": arrays}
    data = run("tsp-mtsp --capacity 15 --effort 0.1", json.dumps(fields)).data
    record = solve_routes(
        named(), capacity=15, effort=0.1, **arrays | {"demands": [np.nan, *LOADS[1:]]}
    )
    assert timeless(written(record)) == timeless(data)
    assert evaluate(record).max_load <= 15


def test_a_network_may_come_from_a_record_or_a_file(tmp_path):
    front = solve_routes(POINTS, 2, method="moead", options={"evaluations": 100}, effort=0.1)
    tsptools.write(front, path := tmp_path / "front.jsonl")
    data = run(f"tsp-mtsp --method assign --network {path}", written(named(POINTS[5:]))).data
    for network in (front, path):
        record = solve_routes(named(POINTS[5:]), method="assign", options={"network": network})
        assert timeless(written(record)) == timeless(data)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({}, "there are: salesmen=K"),
        ({"salesmen": 2, "depot": (3, 4)}, "a list for several cities, or floats for a place"),
        ({"salesmen": 2, "depot": 24}, "depot 24 is no city: in Python they are 0 to 23"),
        ({"salesmen": 2, "depot": 1.5}, "not a city's number"),
        ({"salesmen": 2, "min_stops": 3, "max_stops": 2}, "min_stops is more than max_stops"),
        ({"windows": [("8:00", "9:00")] * 24}, "give columns="),
        ({"capacity": 5, "demands": [1, 2]}, "one demand for each of the 24"),
    ],
)
def test_solve_routes_refuses(arguments, words):
    with pytest.raises(ValueError, match=words):
        solve_routes(POINTS, **arguments)


@pytest.mark.parametrize("model", ["graph", "unet"])
def test_score_edges(model):
    (record,) = parsed(run(f"tsp-cnn --method none --model {model}", written(named())).data)
    edges = tsptools.score_edges(POINTS, model=model)
    assert np.array_equal(edges.pairs, record.edges.pairs)
    assert np.array_equal(edges.scores, record.edges.scores)


def test_steps_name_ones_own_method():
    assert evaluate(Record(named(), tour=range(24), steps=[{"tool": "mine"}])).method == "mine"
    with pytest.raises(DataError, match="list of dicts"):
        Record(named(), steps={"tool": "mine"})


def test_a_record_takes_a_heat_map_of_ones_own():
    record = Record(named(), edges=([[0, 1], [1, 2]], [1, 0.5]))
    assert json.loads(written(record))["edges"] == [[1, 2, 1], [2, 3, 0.5]]
    for edges in (([[0, 24]], [1]), ([[0, 1]], [1, 2]), ([[0, 1]], [np.nan]), np.eye(24)):
        with pytest.raises(DataError, match="edge"):
            Record(named(), edges=edges)


@pytest.mark.parametrize("line", ["tsp-solve", "tsp-mtsp -k 2 --effort 0.1 --service 1"])
def test_evaluate(line):
    data, bound = run(line, written(named())).data, line == "tsp-solve"
    row = run(f"tsp-eval {'--bound' * bound}", data).record
    found = dataclasses.asdict(evaluate(*parsed(data), bound=bound))
    assert found == dict.fromkeys(found) | row


def test_evaluate_judges_any_tour_and_keeps_a_proven_optimum():
    (best,) = tsptools.solve_many([POINTS], exact=True)
    other = evaluate(best, tour=range(24))
    assert (other.optimum, other.method) == (best.length, None) and other.gap > 0
    wrong = evaluate(POINTS, tour=[0, 1, 1])
    assert not wrong.valid and wrong.length is None and "city" in wrong.fault
    with pytest.warns(DataWarning, match="not 1 as the record says"):
        evaluate(dataclasses.replace(best, length=1, optimal=False, lower_bound=None))
    with pytest.raises(DataError, match=r"tour=solution\.tour"):
        evaluate(solve(POINTS))


@pytest.mark.parametrize("style", ["tour", "heat"])
def test_plot(style):
    edges = tsptools.score_edges(POINTS)
    record = Record(named(), tour=solve(POINTS).tour, edges=edges)
    expected = run(f"tsp-render --style {style}", written(record)).data
    png, _ = plot(record, style)._repr_png_()
    assert np.array_equal(*(matplotlib.image.imread(io.BytesIO(x)) for x in (png, expected)))


def test_plot_draws_on_the_callers_axes_and_changes_no_setting():
    figure, settings = Figure(layout="constrained"), dict(matplotlib.rcParams)
    left, right = figure.subplots(1, 2)
    assert plot(POINTS, ax=right, tour=range(24)) is figure
    figure.savefig(os.devnull, format="png")
    assert right.collections and not left.collections
    assert dict(matplotlib.rcParams) == settings
