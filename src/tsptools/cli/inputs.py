"""The options that say what to read, and how to change each problem on the way in."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import click

from tsptools.cli import messages
from tsptools.cli.command import INPUT, bundle, option
from tsptools.formats.reader import INPUT_FORMATS, scan
from tsptools.formats.text import codec_name
from tsptools.model.errors import DataError, Source
from tsptools.model.instance import Instance
from tsptools.model.metrics import METRIC_NAMES, metric_name
from tsptools.model.record import Record, with_instance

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
        """The record after --open, --start and --end have been applied."""
        if not self.open and self.start is None and self.end is None:
            return record
        instance = record.instance
        changes: dict[str, Any] = {"open": self.open or instance.open}
        try:
            for role, name in (("start", self.start), ("end", self.end)):
                if name is not None:
                    changes[role] = find_city(instance, name, f"--{role}")
            return with_instance(record, instance.replace(**changes))
        except DataError as error:
            return DataError(error.cause, record.source)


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


_COLUMNS_HELP = "By name or number: east,north or lat=3,lon=2,label=Town or from=1,to=2,cost=3."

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
    option("--open", group=INPUT, is_flag=True, help="A path, which does not return to its start."),
    option("--start", group=INPUT, metavar="CITY", help="The first city: a label or a number."),
    option("--end", group=INPUT, metavar="CITY", help="The last city of an open path."),
)

input_options = bundle("source", Input, *_READING, *_PATH)
"""Gives a command `source: Input`."""
closed_input_options = bundle("source", Input, *_READING)
"""The same, for a command that takes no open paths."""
