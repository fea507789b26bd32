"""A record's solution as the stops of one or several trips, for the formats that list them."""

from typing import NamedTuple

from tsptools.formats.timetable import Cell, schedules_of, timetable
from tsptools.model.arrays import Cities, Floats
from tsptools.model.errors import DataError
from tsptools.model.record import Record
from tsptools.model.routes import routed_tour_fault, routes_fault
from tsptools.model.tours import legs_of


class Trip(NamedTuple):
    """The tour, or one salesman's route, which begins at its own depot."""

    cities: Cities
    legs: Floats
    """From each city to the next. The last leads back to the first, or is 0 on an open path."""
    timetable: dict[str, list[Cell]]
    """The times and loads at each city and at the return, if the record's routing has any."""


def trips(record: Record) -> list[Trip]:
    """The routes if there are any, else the tour, else nothing. An invalid solution raises."""
    instance = record.instance
    if record.routes is not None:
        if fault := routes_fault(instance, record.routes, record.depot, record.routing):
            raise DataError(f"the routes are invalid: {fault}")
        orders = list(record.routes)
    elif record.tour is None:
        return []
    elif fault := routed_tour_fault(instance, record.tour, record.routing):
        raise DataError(f"the tour is invalid: {fault}")
    else:
        orders = [record.tour]

    def trip(order: Cities, columns: dict[str, list[Cell]]) -> Trip:
        return Trip(order, instance.distances(*legs_of(instance, [order]).T), columns)

    if record.routing is None or not (schedules := schedules_of(record, record.tour)):
        return [trip(order, {}) for order in orders]
    return [  # A schedule begins at the depot, wherever the tour was written to begin.
        trip(schedule.cities[: len(order)], timetable(record.routing, schedule))
        for order, schedule in zip(orders, schedules, strict=True)
    ]
