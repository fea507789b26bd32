"""The spellings of clock times and durations, and the change of a routing to clock times."""

import re
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from tsptools.model.errors import DataError
from tsptools.model.routing import RoutingConstraints

HOUR = 60
DAY = 24 * HOUR
PAST_MIDNIGHT = "1900-"
"""A workbook's time of 26:00 arrives as 1900-01-01 02:00, which is on day 1."""

_DURATION = re.compile(r"(\d{1,5}):([0-5]\d)(?::([0-5]\d(?:[.,]\d{1,9})?))?")
_HALF_DAY = re.compile(r"(0?[1-9]|1[0-2])(:[\d:.,]+)?\s?([ap])\.?\s?m\.?", re.IGNORECASE)
_DATED = re.compile(r"(\d{1,4}([-./])\d\d?\2\d{1,4})(?:(?:T|,?\s+)(.+))?")
_DAY_ZERO = date(1899, 12, 31)


class ClockTime(NamedTuple):
    minutes: float
    day: str = ""
    """The date as it was written, if any."""


def minutes_in(text: str) -> float | None:
    """The minutes in a duration such as 0:15 or 26:00:30, to the nearest second."""
    if not (match := _DURATION.fullmatch(text)):
        return None
    hours, minutes, seconds = (float(part.replace(",", ".")) for part in match.groups("0"))
    return HOUR * hours + minutes + round(seconds) / 60


def clock_time(text: str, *, bare_date: bool) -> ClockTime | None:
    """Reads 9:30, 25:00, 2 pm or 2031-05-06 9:30. With ``bare_date``, a date means its 0:00."""
    day = ""
    if dated := _DATED.fullmatch(text):
        day, text = dated[1], dated[3] or "0:00"
        if not (dated[3] or bare_date or day.startswith(PAST_MIDNIGHT)):
            return None
    if half := _HALF_DAY.fullmatch(text):
        text = f"{int(half[1]) % 12 + 12 * (half[3] in 'pP')}{half[2] or ':00'}"
    minutes = minutes_in(text)
    return None if minutes is None else ClockTime(minutes, day)


def day_number(day: str) -> int | None:
    """None unless the date is like 2031-05-06. In 5/6/2031, either number may be the month."""
    try:
        return (date.fromisoformat(day) - _DAY_ZERO).days
    except ValueError:
        return None


def in_minutes(routing: RoutingConstraints) -> RoutingConstraints:
    """The routing with `clock`. If it has a speed, its times were hours, and are converted."""
    if routing.clock:
        return routing
    if routing.windows is not None and not np.isin(routing.windows, (0, np.inf)).all():
        raise DataError(
            "the time windows are plain numbers, which may not be minutes: "
            "give all times as plain numbers, or the windows as clock times such as 9:30"
        )
    if routing.speed is not None:
        service = None if routing.service is None else routing.service * HOUR
        routing = replace(routing, speed=routing.speed / HOUR, service=service)
    return replace(routing, clock=True)
