"""The options that change each record's problem: its ends and its constraints."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tsptools.model.errors import warn
from tsptools.model.instance import Instance
from tsptools.model.record import Record, with_instance, with_routing
from tsptools.model.routing import RoutingConstraints
from tsptools.options.cities import find_city
from tsptools.options.ranges import Duration


@dataclass(frozen=True, kw_only=True)
class ProblemOptions:
    columns: str | None = None
    open: bool = False
    start: str | None = None
    end: str | None = None
    capacity: float | None = None
    service: Duration | None = None
    speed: float | None = None
    clock: bool = False
    """Another option was a clock time, so these mean minutes too."""

    def applied_to(self, record: Record) -> Record:
        return self._with_ends(self._with_constraints(record))

    def _with_ends(self, record: Record) -> Record:
        """Applies --open, --start and --end."""
        if not self.open and self.start is None and self.end is None:
            return record
        instance = record.instance
        changes: dict[str, Any] = {"open": self.open or instance.open}
        for role, name in (("start", self.start), ("end", self.end)):
            if name is not None:
                changes[role] = find_city(instance, name, f"--{role}")
        record = with_instance(record, instance.replace(**changes))
        # A single tour's start is its depot, so with constraints another start is another problem.
        moved = (record.instance.start or 0) != (instance.start or 0)
        return with_routing(record, record.routing) if moved and record.routing else record

    def _with_constraints(self, record: Record) -> Record:
        """Applies --capacity, --service, --speed and the columns of constraints."""
        named: dict[str, str] = {}
        if self.columns:
            from tsptools.formats.sheets.columns import split_constraints

            named, _ = split_constraints(self.columns.split(","))
        if not (named or self.capacity or self.service or self.speed or self.clock):
            return record
        from tsptools.formats.sheets.constraints import table_routing
        from tsptools.formats.sheets.times import HOUR, in_minutes

        service, clock = self.service or Duration(0)
        clock |= self.clock
        routing = old = record.routing or RoutingConstraints()
        if named:  # The readers of sheets and maps have read them once, but without the flags.
            routing = table_routing(record, named, clock=clock, service=service)
        elif clock:
            routing = in_minutes(routing)
        if self.capacity:
            routing = replace(routing, capacity=self.capacity)
        if self.service and "service" not in named:
            routing = replace(routing, service=service)
        if self.speed:
            routing = replace(routing, speed=self.speed / (HOUR if routing.clock else 1))
        kept = old.service is not None and not self.service and "service" not in named
        if kept and old.speed and routing.clock and not old.clock:
            warn("the record's service times are taken as hours; --service replaces them")
        _warn_of_units(record.instance, routing, old)
        same = all(np.array_equal(value, vars(old)[key]) for key, value in vars(routing).items())
        return record if same else with_routing(record, routing)


def _warn_of_units(
    instance: Instance, routing: RoutingConstraints, old: RoutingConstraints
) -> None:
    if routing.durations is not None:
        if routing.clock and not old.clock:
            warn("routing's durations are taken as minutes, since there are clock times")
        return
    if routing.clock and instance.metric == "matrix" and routing.speed is None:
        warn("the matrix is taken as minutes; if it holds distances, give --speed")
    longest = 0 if routing.service is None else np.max(routing.service)
    if not routing.clock and instance.metric == "haversine" and longest > 1:
        warn(
            f"the service time {longest:g} is taken as hours, as the speed is in km/h; "
            "for minutes, write a time like 0:15"
        )
