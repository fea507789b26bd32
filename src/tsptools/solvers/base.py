"""The one interface between a method and everything that runs it.

A solver is a frozen dataclass whose fields are its parameters, called with a task. `apply` does
the rest: it turns a record into a task, and the solution into the next record.
"""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, ClassVar, Protocol, TypeVar

from tsptools.formats.timetable import timetable_columns, unchecked
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Cities
from tsptools.model.errors import DataError, DataWarning, NoTourError
from tsptools.model.instance import Instance
from tsptools.model.network import has_detours
from tsptools.model.record import Record, ScoredEdges, refuse_routing, with_routes, with_tour
from tsptools.model.references import not_optimal, several_vehicles, stated_optimum, undercuts
from tsptools.model.routes import Routes, routed_tour_fault, routes_fault, tour_depots
from tsptools.model.routing import RoutingConstraints
from tsptools.model.schedule import check_speed, demands_at_stops, is_over
from tsptools.model.solution import HeatMap, Routing, Solution
from tsptools.model.tours import oriented
from tsptools.version import VERSION

Report = Callable[[float], None]
Result = TypeVar("Result")

_FINISHING = 0.2e-6  # Seconds a city that are kept back from a time limit, to return the tour.


def ignore(length: float) -> None:
    """The report of a task that nobody watches."""


class Cluster(Protocol):
    """Workers on other machines, which may come and go."""

    def free_workers(self) -> int: ...

    def map(
        self, calls: Sequence[Callable[[StopRule], Result]], seconds: float, patience: float
    ) -> list[Result | None]:
        """Pickles each call and runs it on a worker of its own, with a time limit of `seconds`.

        A result is None if its worker failed, or did not answer within `patience` seconds.
        """


@dataclass(frozen=True, eq=False)
class Task:
    """All that a solver may see of a record: never its optimum or reference tour."""

    instance: Instance
    stop: StopRule
    """The clock. Without a time limit, a solver also stops by its own count of work done."""
    tour: Cities | None = None
    """A valid tour to start from."""
    edges: ScoredEdges | None = None
    seed: int = 0
    threads: int = 1
    report: Report = ignore
    """Takes the best length so far, as often as is cheap; it feeds progress and traces."""
    depot: int | None = None
    routes: Routes | None = None
    """Valid routes from that depot. A solver for several salesmen returns none worse."""
    routing: RoutingConstraints | None = None
    salesmen: int | None = None
    """The number that the record asks for."""
    cluster: Cluster | None = None
    """Workers that a solver may use. Only a task with a time limit has them."""


class Solver(Protocol):
    """A method with its parameters."""

    __dataclass_fields__: ClassVar[dict[str, Any]]
    tool: ClassVar[str]
    method: ClassVar[str]

    def __call__(self, task: Task) -> Solution | Routing | HeatMap:
        """The result is valid even if the stop rule ends the search early. Else: DataError."""


def added(default: Result) -> Result:
    """For a parameter that a released solver gains. At its default, a step leaves it out.

    Stored digests cover the steps of earlier stages, so those steps must stay as they were.
    """
    return field(default=default, metadata={"added": True})


def parameters_of(solver: Solver) -> dict[str, Any]:
    """The solver's parameters as a step has them."""
    values = asdict(solver)
    unused = [f.name for f in fields(solver) if f.metadata and values[f.name] == f.default]
    return {name: value for name, value in values.items() if name not in unused}


@dataclass(frozen=True)
class Settings:
    """The options that all solvers share."""

    time_limit: float | None = None
    seed: int = 0
    threads: int = 1
    restart: bool = False
    trace: bool = False


def apply(
    solver: Solver,
    record: Record,
    settings: Settings,
    within: StopRule | None = None,
    watch: Report = ignore,
    cluster: Cluster | None = None,
) -> Record:
    """Solves a record. The clock starts here; interrupting ``within`` ends the search early."""
    if solver.tool != "tsp-mtsp":  # Its methods each honour or refuse `routing`.
        _check_single_tour(solver, record)
    if "table" in record.extra and not record.steps:
        _warn_of_timetable(record)
    instance = record.instance
    limit = settings.time_limit
    stop = StopRule(None if limit is None else max(0.0, limit - _FINISHING * instance.n), within)
    given = _given_tour(record, settings)
    trace: list[list[float]] = []

    def report(length: float) -> None:
        watch(length)
        if settings.trace and (not trace or length < trace[-1][1]):
            trace.append([round(stop.elapsed(), 6), length])

    task = Task(
        instance,
        stop,
        tour=given,
        edges=record.edges,
        seed=settings.seed,
        threads=settings.threads,
        report=report,
        depot=record.depot,
        routes=_given_routes(record, settings),
        routing=record.routing,
        salesmen=record.salesmen,
        cluster=cluster,
    )
    if (vehicles := several_vehicles(record)) and solver.tool != "tsp-mtsp":
        _warn(record, f"there are {vehicles} vehicles, but this finds a single tour: use tsp-mtsp")
    try:
        result = solver(task)
    except NoTourError as error:
        raise _with_advice(error, instance) from None
    if isinstance(result, HeatMap):
        solved = replace(record, edges=record.edges if result.edges is None else result.edges)
        step = _step(solver, settings, stop, {"stopped": stop.reason() or "converged"})
        return replace(solved, steps=(*record.steps, step))

    if isinstance(result, Routing):
        solved = replace(with_routes(record, result.routes, result.lengths), front=result.front)
        solved, last = _with_bound(solved, None), result.value
    else:
        solved, last = _with_solution(record, result, given), result.length
    findings = {"length": result.length, "stopped": result.stopped, **result.details}
    step = _step(solver, settings, stop, findings)
    if settings.trace:
        step["trace"] = [*(point for point in trace if point[1] >= last), [step["seconds"], last]]
    return replace(solved, steps=(*record.steps, step))


def _check_single_tour(solver: Solver, record: Record) -> None:
    """Refuses `routing`, unless every tour keeps it or the solver has an engine for it.

    The order of a tour changes neither its load nor its time at the stops.
    """
    routing, instance = record.routing, record.instance
    if routing is None:
        return
    if routing.needs_routes:
        refuse_routing(record, solver.tool)
    if record.is_directed and not getattr(solver, "takes_windows", False):
        refuse_routing(
            record, "this method", "use tsp-solve without --exact, --bound and --stop-gap"
        )
    if instance.start is None and record.depot:
        raise DataError("a single tour's depot is its start: name the record's with --start")
    load = math.fsum(demands_at_stops(routing, instance.n, tour_depots(instance)))
    if routing.capacity is not None and is_over(load, routing.capacity):
        raise NoTourError(
            f"no tour exists: the demands total {load:.12g}, and one salesman carries "
            f"{routing.capacity:.12g}; use tsp-mtsp"
        )
    check_speed(instance, routing)


def _warn_of_timetable(record: Record) -> None:
    """A sheet that we wrote shows times and loads, but does not hold their constraints."""
    match record.extra["table"]:
        case {"header": [*cells]} as table:
            header = list(map(str, cells))
            ours = (header[at] for at in timetable_columns(header, from_map="trips" in table))
            if what := unchecked(record.routing, ours):
                _warn(record, f"the {what} of the earlier plan are ignored: repeat its options")


def _warn(record: Record, cause: str) -> None:
    where = f"{record.source}: " if record.source else ""
    warnings.warn(where + cause, DataWarning, stacklevel=2)


def _with_advice(error: NoTourError, instance: Instance) -> NoTourError:
    """Names the way out, if edges are missing and passing a city again would make up for them."""
    matrix = instance.matrix if instance.metric == "matrix" else None
    about_edges = error.cause.startswith(("no tour exists", "none found"))
    if about_edges and matrix is not None and has_detours(matrix):
        return NoTourError(f"{error.cause}; --metric shortest-path lets a tour pass a city again")
    return error


def _with_solution(record: Record, solution: Solution, given: Cities | None) -> Record:
    """The record with the solution's tour, or with the given tour if that is shorter."""
    instance = record.instance
    if solution.edges is not None:
        record = replace(record, edges=solution.edges)
    tour = solution.tour
    if given is not None and instance.length(given) < solution.length:
        tour = given
    solved = with_tour(record, oriented(instance, tour, directed=record.is_directed))
    solved = replace(solved, optimal=solved.optimal or solution.optimal)
    return _with_bound(_without_false_optimum(solved), solution.lower_bound)


def _without_false_optimum(solved: Record) -> Record:
    """Warns of an optimum that the tour undercuts. Gaps need it until the true one is proven."""
    if undercuts(solved.length, optimum := stated_optimum(solved)):
        _warn(solved, not_optimal(solved.length, optimum))
    if solved.optimal and undercuts(solved.length, solved.optimum):
        return replace(solved, optimum=None)
    return solved


def _given_tour(record: Record, settings: Settings) -> Cities | None:
    if record.tour is None or settings.restart:
        return None
    routing = None if record.routing and record.routing.needs_routes else record.routing
    return None if routed_tour_fault(record.instance, record.tour, routing) else record.tour


def _given_routes(record: Record, settings: Settings) -> Routes | None:
    if record.routes is None or settings.restart:
        return None
    fault = routes_fault(record.instance, record.routes, record.depot, record.routing)
    return None if fault else record.routes


def _with_bound(solved: Record, found: float | None) -> Record:
    """Keeps the higher of the record's lower bound and the solver's, but none above the length.

    An edited record may bring a false bound. The solver's can exceed the length only by rounding.
    """
    assert solved.length is not None
    bounds = []
    if solved.lower_bound is not None and solved.lower_bound <= solved.length:
        bounds.append(solved.lower_bound)
    if found is not None:
        bounds.append(min(found, solved.length))
    return replace(solved, lower_bound=max(bounds, default=None))


def _step(
    solver: Solver, settings: Settings, stop: StopRule, findings: dict[str, Any]
) -> dict[str, Any]:
    """The entry in a record's history: the solver's own result, and how to get it again."""
    return {
        "tool": solver.tool,
        "method": solver.method,
        "seed": settings.seed,
        "seconds": round(stop.elapsed(), 6),
        **findings,
        "parameters": {
            **parameters_of(solver),
            "time_limit": settings.time_limit,
            "threads": settings.threads,
            "restart": settings.restart,
        },
        "version": VERSION,
    }
