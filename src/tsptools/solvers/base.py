"""The one interface between a method and everything that runs it.

A solver is a frozen dataclass whose fields are its parameters, called with a task. `apply` does
the rest: it turns a record into a task, and the solution into the next record.
"""

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any, ClassVar, Protocol, TypeVar

from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Cities
from tsptools.model.errors import NoTourError, warn
from tsptools.model.instance import Instance
from tsptools.model.network import has_detours
from tsptools.model.record import Record, ScoredEdges, with_routes, with_tour
from tsptools.model.references import not_optimal, stated_optimum, undercuts
from tsptools.model.routes import Routes, routed_tour_fault, routes_fault
from tsptools.model.routing import RoutingConstraints
from tsptools.model.solution import HeatMap, Routing, Solution
from tsptools.model.tours import oriented
from tsptools.solvers.constraints import check_constraints
from tsptools.version import VERSION

Result = TypeVar("Result")

_FINISHING = 0.2e-6  # Seconds a city that are kept back from a time limit, to return the tour.


class Report(Protocol):
    """Takes the best length so far. A search for a single tour also gives that tour."""

    def __call__(self, length: float, tour: Cities | None = None, /) -> None: ...


def ignore(length: float, tour: Cities | None = None) -> None:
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
    """Is called as often as is cheap. It feeds progress, traces and `on_improvement`."""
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
    check_constraints(record, solver.tool, takes_windows=getattr(solver, "takes_windows", False))
    instance = record.instance
    limit = settings.time_limit
    stop = StopRule(None if limit is None else max(0.0, limit - _FINISHING * instance.n), within)
    given = None if settings.restart else given_tour(record)
    trace: list[list[float]] = []

    def report(length: float, tour: Cities | None = None) -> None:
        watch(length, tour)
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
        warn(not_optimal(solved.length, optimum), solved.source)
    if solved.optimal and undercuts(solved.length, solved.optimum):
        return replace(solved, optimum=None)
    return solved


def given_tour(record: Record) -> Cities | None:
    """The record's tour, if it is valid."""
    if record.tour is None:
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
