"""A record's solution as the stops of one or several trips, for the formats that list them."""

from typing import NamedTuple

from tsptools.model.arrays import Cities, Floats
from tsptools.model.errors import DataError
from tsptools.model.record import Record
from tsptools.model.routes import routes_fault
from tsptools.model.tours import legs_of, tour_fault


class Trip(NamedTuple):
    """The tour, or one salesman's route, which begins at its own depot."""

    cities: Cities
    legs: Floats
    """From each city to the next. The last leads back to the first, or is 0 on an open path."""


def trips(record: Record) -> list[Trip]:
    """The routes if there are any, else the tour, else nothing. An invalid solution raises."""
    instance = record.instance
    if record.routes is not None:
        if fault := routes_fault(instance, record.routes, record.depot, record.routing):
            raise DataError(f"the routes are invalid: {fault}")
        orders = list(record.routes)
    elif record.tour is None:
        return []
    elif fault := tour_fault(instance, record.tour):
        raise DataError(f"the tour is invalid: {fault}")
    else:
        orders = [record.tour]
    return [Trip(order, instance.distances(*legs_of(instance, [order]).T)) for order in orders]
