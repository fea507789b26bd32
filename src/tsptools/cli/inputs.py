"""The options that say what to read, and how to change each problem on the way in."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import click
import numpy as np

from tsptools.cli import messages
from tsptools.cli.command import INPUT, PROBLEM, bundle, option
from tsptools.cli.values import Duration, amount, duration
from tsptools.formats.reader import INPUT_FORMATS, scan
from tsptools.formats.text import codec_name
from tsptools.model.errors import DataError, Source
from tsptools.model.instance import Instance
from tsptools.model.metrics import METRIC_NAMES, metric_name
from tsptools.model.record import Record, with_instance, with_routing
from tsptools.model.routing import RoutingConstraints

STDIN = "-"


@dataclass(frozen=True)
class Input:
    """The records that a command was given. Iterate over it; a bad record raises."""

    paths: tuple[str, ...] = ()
    input_format: str | None = None
    columns: str | None = None
    metric: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    open: bool = False
    start: str | None = None
    end: str | None = None
    capacity: float | None = None
    service: Duration | None = None
    speed: float | None = None
    clock: bool = False
    """One of the command's own options was a clock time, so the other flags mean minutes too."""

    def __post_init__(self) -> None:
        if not self.paths and sys.stdin.isatty():
            raise click.exceptions.NoArgsIsHelpError(click.get_current_context())

    @property
    def is_stored(self) -> bool:
        """Whether all of it is in files, so that reading never waits for another program."""
        paths = self.paths or (STDIN,)
        return all(Path("/dev/stdin" if path == STDIN else path).is_file() for path in paths)

    def __iter__(self) -> Iterator[Record]:
        for item in self.scan():
            if isinstance(item, DataError):
                raise item
            yield item

    def scan(
        self, scan_sheet: Callable[..., Iterator[Record | DataError]] | None = None
    ) -> Iterator[Record | DataError]:
        """Yields each record, or an error in place of a bad record."""
        for path in self.paths or (STDIN,):
            items = scan(
                path,
                format=self.input_format,
                metric=self.metric,
                columns=self.columns,
                encoding=self.encoding,
                sheet=self.sheet,
                scan_sheet=scan_sheet,
            )
            try:
                for item in items:
                    yield item if isinstance(item, DataError) else self._posed(item)
            except OSError as error:
                yield DataError(error.strerror or str(error), Source(path))

    def _posed(self, record: Record) -> Record | DataError:
        """The record with the problem that the flags ask for."""
        try:
            return self._with_ends(self._with_constraints(record))
        except DataError as error:
            return DataError(error.cause, record.source)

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
            messages.warn("the record's service times are taken as hours; --service replaces them")
        _warn_of_units(record.instance, routing, old)
        same = all(np.array_equal(value, vars(old)[key]) for key, value in vars(routing).items())
        return record if same else with_routing(record, routing)


def _warn_of_units(
    instance: Instance, routing: RoutingConstraints, old: RoutingConstraints
) -> None:
    if routing.durations is not None:
        if routing.clock and not old.clock:
            messages.warn("routing's durations are taken as minutes, since there are clock times")
        return
    if routing.clock and instance.metric == "matrix" and routing.speed is None:
        messages.warn("the matrix is taken as minutes; if it holds distances, give --speed")
    longest = 0 if routing.service is None else np.max(routing.service)
    if not routing.clock and instance.metric == "haversine" and longest > 1:
        messages.warn(
            f"the service time {longest:g} is taken as hours, as the speed is in km/h; "
            "for minutes, write a time like 0:15"
        )


def find_city(instance: Instance, name: str, flag: str) -> int:
    """The city that a user means: by its label, or failing that by its number from 1."""
    labels = instance.labels or ()
    short = name.isdecimal() and len(name) <= len(str(instance.n))
    numbered = int(name) - 1 if short and 1 <= int(name) <= instance.n else None
    for fold in (str, lambda text: text.strip().casefold()):
        wanted = fold(name)
        cities = [city for city, label in enumerate(labels) if fold(label) == wanted]
        if len(cities) == 1:
            if numbered not in (None, cities[0]):
                messages.warn(f"{flag} {name} is taken as a label: that of city {cities[0] + 1}")
            return cities[0]
        if cities:
            raise DataError(
                f"{flag} {name}: cities {cities[0] + 1} and {cities[1] + 1} both have this label; "
                "give a number"
            )
    if numbered is not None:
        return numbered

    from difflib import get_close_matches

    if close := get_close_matches(name, labels, n=1):
        raise DataError(f"{flag} {name}: no city has this label; did you mean {close[0]!r}?")
    lack = "no city has this label" if labels else "the cities have no labels"
    lack = "there is no such city" if name.isdecimal() else lack
    raise DataError(f"{flag} {name}: {lack}; their numbers are 1 to {instance.n}")


def _checked(spelled: Callable[[str], str]) -> Callable[..., str | None]:
    """A callback that gives an option's value its standard spelling."""

    def callback(context: click.Context, option: click.Parameter, value: str | None) -> str | None:
        try:
            return None if value is None else spelled(value)
        except DataError as error:
            raise click.BadParameter(error.cause) from None

    return callback


def _metrics(context: click.Context, parameter: click.Parameter, begun: str) -> list[str]:
    return [name for name in METRIC_NAMES if name.startswith(begun)]


_COLUMNS_HELP = (
    "By name or number: east,north or lat=3,lon=2,label=Town or from=1,to=2,cost=3. "
    "Constraints: demand=A,service=B,earliest=C,latest=D."
)

_READING = (
    click.argument("paths", nargs=-1, metavar="[FILE]...", type=click.Path(readable=False)),
    option(
        "--from",
        "input_format",
        group=INPUT,
        type=click.Choice(list(INPUT_FORMATS), case_sensitive=False),
        metavar="FORMAT",
        help=f"{', '.join(INPUT_FORMATS)}. Default: detected from the content.",
    ),
    option(
        "--encoding",
        group=INPUT,
        metavar="NAME",
        callback=_checked(codec_name),
        help="Of text input, such as cp932. Default: detected.",
    ),
    option(
        "--sheet",
        group=INPUT,
        metavar="NAME|NUMBER",
        help="A workbook's sheet, a .npz's array, a KML folder or a kind of GPX points.",
    ),
    option("--columns", group=INPUT, metavar="LIST", help=_COLUMNS_HELP),
    option(
        "--metric",
        group=INPUT,
        metavar="NAME",
        callback=_checked(metric_name),
        shell_complete=_metrics,
        help="euclidean, haversine, matrix, shortest-path or a TSPLIB type. Default: the input's.",
    ),
)
_PATH = (
    option(
        "--open", group=PROBLEM, is_flag=True, help="A path, which does not return to its start."
    ),
    option("--start", group=PROBLEM, metavar="CITY", help="The first city: a label or a number."),
    option("--end", group=PROBLEM, metavar="CITY", help="The last city of an open path."),
)
_ROUTING = (
    option(
        "--capacity", group=PROBLEM, type=amount(zero=False), help="The most load on one route."
    ),
    option(
        "--service", group=PROBLEM, type=duration(), help="The time at every stop, such as 0:15."
    ),
    option(
        "--speed",
        group=PROBLEM,
        type=amount(zero=False),
        help="The distance in a unit of time: in an hour with clock times, km/h on the globe.",
    ),
)

input_options = bundle("source", Input, *_READING, *_PATH, *_ROUTING)
"""Gives a command `source: Input`."""
closed_input_options = bundle("source", Input, *_READING)
"""The same, for a command that takes no open paths and no constraints."""
