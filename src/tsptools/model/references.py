"""What a record states beside its instance: an optimum, which may be false, and its vehicles."""

import math

from tsptools.model.record import Record
from tsptools.model.routes import routed_tour_fault

PRINT_TOLERANCE = 1e-5
"""Relative. A stated length may have only six digits, or come from rounded costs."""


def several_vehicles(record: Record) -> int | None:
    """The ``vehicles`` field if it is a whole number above 1. A user's own may be anything."""
    count = record.extra.get("vehicles")
    return int(count) if isinstance(count, int | float) and count > 1 and count % 1 == 0 else None


def stated_optimum(record: Record) -> float | None:
    """The length of the reference tour if that is valid, else the ``optimum`` field."""
    reference = record.reference_tour
    if reference is None or routed_tour_fault(record.instance, reference, record.routing):
        return record.optimum
    return record.instance.length(reference)


def undercuts(length: float | None, optimum: float | None) -> bool:
    """Whether a valid tour of this length shows that the optimum is false."""
    if length is None or optimum is None or length >= optimum:
        return False
    whole = length % 1 == optimum % 1 == 0
    return whole or not math.isclose(length, optimum, rel_tol=PRINT_TOLERANCE)


def not_optimal(length: float | None, optimum: float | None) -> str:
    return f"the reference is not optimal: a tour of {length:.12g} is shorter than {optimum:.12g}"
