"""Makes sure, before a search, that no constraint of a record is dropped in silence."""

import math

from tsptools.formats.timetable import timetable_columns, unchecked
from tsptools.model.errors import DataError, NoTourError, warn
from tsptools.model.record import Record, refuse_routing
from tsptools.model.references import several_vehicles
from tsptools.model.routes import tour_depots
from tsptools.model.schedule import check_speed, demands_at_stops, is_over


def check_constraints(record: Record, tool: str, *, takes_windows: bool) -> None:
    if tool != "tsp-mtsp":  # Its methods each honour or refuse `routing`.
        _check_single_tour(record, tool, takes_windows)
        if vehicles := several_vehicles(record):
            cause = f"there are {vehicles} vehicles, but this finds a single tour: use tsp-mtsp"
            warn(cause, record.source)
    if "table" in record.extra and not record.steps:
        _warn_of_timetable(record)


def _check_single_tour(record: Record, tool: str, takes_windows: bool) -> None:
    """Refuses `routing`, unless every tour keeps it or the solver has an engine for it.

    The order of a tour changes neither its load nor its time at the stops.
    """
    routing, instance = record.routing, record.instance
    if routing is None:
        return
    if routing.needs_routes:
        refuse_routing(record, tool)
    if record.is_directed and not takes_windows:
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
                cause = f"the {what} of the earlier plan are ignored: repeat its options"
                warn(cause, record.source)
