"""Rounding, messages, refusals and the options that all solvers share, with time windows."""

import math
import sys

import numpy as np
import pytest

import tsptools
from tsptools.kernels.core.stop import StopRule
from tsptools.model.errors import DataError, NoTourError
from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.model.routes import routes_fault
from tsptools.model.routing import RoutingConstraints
from tsptools.solvers.auto import Auto
from tsptools.solvers.base import Settings, Task, apply
from tsptools.solvers.bound.bounded import Bounded
from tsptools.solvers.exact import Exact
from tsptools.solvers.mtsp.problem import Problem
from tsptools.solvers.mtsp.search import RouteSearch
from tsptools.solvers.windows import day, routes_in_windows

pytest.importorskip("pyvrp")
pytestmark = pytest.mark.filterwarnings("error")

INF = math.inf
ANY = (0, INF)
CROSS = Instance([[0, 0], [10, 0], [-10, 0], [0, 10]], labels=["Yard", "East", "West", "North"])


def timed(instance, windows, depot=None, **fields):
    routing = RoutingConstraints(windows=np.array(windows, float), **fields)
    return Record(instance, depot=depot, routing=routing)


def town(n=30, scale=1.0):
    rng = np.random.default_rng(0)
    opens = rng.uniform(0, 600, n)
    windows = np.column_stack([opens, opens + 300])
    windows[0] = ANY
    return timed(Instance(scale * rng.uniform(0, 40, (n, 2))), scale * windows, 0, service=scale)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e12])
@pytest.mark.parametrize(
    ("legs", "speed", "due"),
    [((1, 2), None, 3), ((0.1, 0.2), None, 0.3), ((7, 13), 40 / 60, 30), ((1, 1), 3, 2 / 3)],
)
def test_exactly_on_time_is_on_time_and_later_is_late(legs, speed, due, scale):
    """Only one tour can be on time, and the first routes are the other one."""
    a, b = legs
    lengths = scale * np.array([[0, a, a / 2], [a, 0, b], [9 * due, 9 * due, 0]])

    def solved(due):
        windows = scale * np.array([ANY, (0, 2 * due), (0, due)])
        return tsptools.solve(timed(Instance(matrix=lengths), windows, speed=speed), effort=0.2)

    assert solved(due).tour.tolist() == [0, 1, 2]
    with pytest.raises(NoTourError):
        solved(due * (1 - 1e-8))


@pytest.mark.parametrize(("capacity", "working"), [(0.3, 2), (0.3 - 1e-8, 3)])
def test_a_load_may_equal_the_capacity(capacity, working):
    loads = {"demands": np.array([0, 0.1, 0.2, 0.25]), "capacity": capacity}
    record = timed(Instance([[0, 0], [9, 0], [9, 1], [9, 2]]), [ANY] * 4, 0, **loads)
    routes = apply(RouteSearch(3, "minsum", min_stops=0), record, Settings()).routes
    assert sum(len(route) > 1 for route in routes) == working


def test_the_unit_does_not_matter():
    scales = (1e-12, 1, 1e15)
    solver = RouteSearch(2, "minsum")
    totals = [apply(solver, town(12, scale), Settings()).length / scale for scale in scales]
    assert totals == pytest.approx([totals[1]] * 3)


@pytest.mark.parametrize(
    ("windows", "options", "message"),
    [
        ([ANY, (0, 9), ANY, ANY], {}, r"city 2 \('East'\) cannot be reached before 0:10, .* 0:09"),
        ([(0, 60), ANY, (55, 70), ANY], {}, r"after .*West.*Yard.* cannot be reached before 1:05"),
        ([ANY, (0, 12), (0, 12), (0, 12)], {}, "North.*, so it takes at least 3 salesmen, not 2"),
        ([ANY] * 4, {"max_length": 19}, "East.* takes at least 0:20, but --max-length is 0:19"),
    ],
)
def test_a_proof_names_the_stop_and_the_reason(windows, options, message):
    record = timed(CROSS, windows, 0, clock=True, speed=1)
    with pytest.raises(NoTourError, match=f"^no routes exist: .*{message}"):
        apply(RouteSearch(2, **options), record, Settings())


def test_a_proof_allows_for_detours():
    lengths = [[0, 1, 50, 50], [50, 0, 1, 50], [50, 50, 0, 1], [1, 50, 50, 0]]
    record = timed(Instance(matrix=lengths), [(0, 4), (0, 3), (0, 2), (0, 3)])
    assert tsptools.solve(record).length == 4


def test_without_a_proof_the_best_attempt_is_described():
    with pytest.raises(NoTourError, match=r"^none found: .* is reached 3.28\d+ after its window"):
        tsptools.solve(timed(CROSS, [ANY, (0, 35), (0, 35), (0, 35)]))


@pytest.mark.parametrize(
    ("solver", "record", "message"),
    [
        (Exact(), timed(CROSS, [ANY] * 4), "would ignore the windows"),
        (Bounded(1.0, 5.0), timed(CROSS, [ANY] * 4), "would ignore the windows"),
        (Auto(), timed(CROSS.replace(fixed_edges=[[1, 2]]), [ANY] * 4), "fixed edges"),
        (Auto(), timed(Instance(matrix=[[0, -1], [1, 0]]), [ANY] * 2), "is negative"),
        (Auto(), timed(Instance(np.ones((day.MOST_CITIES + 1, 2))), [ANY] * 5001), "5,000 cities"),
        (RouteSearch(1, min_stops=2), timed(CROSS, [ANY] * 4, 0), "--min-stops"),
        (RouteSearch(2), timed(CROSS, [ANY] * 4), "need a depot"),
    ],
)
def test_what_cannot_be_honoured_is_refused(solver, record, message):
    with pytest.raises(DataError, match=message):
        apply(solver, record, Settings())


def test_a_missing_pyvrp_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyvrp", None)
    with pytest.raises(DataError, match="pip install 'pyvrp"):
        tsptools.solve(timed(CROSS, [ANY] * 4))


def test_durations_alone_can_forbid_an_edge_or_limit_a_route():
    durations = np.ones((4, 4))
    durations[1, 3] = INF
    routing = RoutingConstraints(durations=durations)
    assert tsptools.solve(Record(CROSS, routing=routing)).tour.tolist() == [0, 2, 3, 1]
    task = Task(CROSS, StopRule(), depot=0, routing=routing)
    routes, _ = routes_in_windows(Problem(task, 3, 0, constrained=True), task, False, 3, 1)
    assert sorted(map(len, routes)) == [1, 2, 3]


@pytest.mark.parametrize("objective", ["minmax", "minsum"])
def test_a_search_is_repeatable_silent_and_never_worse(objective, capfd):
    solver, settings = RouteSearch(3, objective, effort=0.1), Settings(seed=2**64 - 1, trace=True)
    first, again = (apply(solver, town(), settings) for _ in range(2))
    assert first.route_lengths == again.route_lengths
    values = [value for _, value in first.steps[-1]["trace"]]
    assert len(values) > 2 and values == sorted(values, reverse=True)
    warm = apply(RouteSearch(3, objective, effort=0.01), first, Settings(trace=True))
    assert warm.steps[-1]["trace"][-1][1] <= values[-1]
    assert capfd.readouterr() == ("", "")


def test_every_report_of_a_single_tour_has_that_tour():
    record, reports = timed(CROSS, [ANY] * 4), []
    apply(Auto(), record, Settings(), watch=lambda *report: reports.append(report))
    lengths, tours = zip(*reports, strict=True)
    assert lengths == pytest.approx([*map(CROSS.length, tours)])


def test_an_interrupted_search_returns_the_best_so_far():
    stop, record = StopRule(), town()
    solver = RouteSearch(3, effort=1e9)
    solved = apply(solver, record, Settings(), stop, lambda *_: stop.interrupt())
    assert solved.steps[-1]["stopped"] == "interrupted"
    assert routes_fault(record.instance, solved.routes, 0, record.routing) is None
