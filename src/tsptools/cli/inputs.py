"""The options that say what to read, and how to change each problem on the way in."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import click

from tsptools.cli.command import INPUT, PROBLEM, bundle, option
from tsptools.cli.values import amount, flag_type
from tsptools.formats.reader import INPUT_FORMATS, scan
from tsptools.formats.text import codec_name
from tsptools.model.errors import DataError, Source
from tsptools.model.metrics import METRIC_NAMES, metric_name
from tsptools.model.record import Record
from tsptools.options.problem import ProblemOptions
from tsptools.options.ranges import duration

STDIN = "-"


@dataclass(frozen=True)
class Input(ProblemOptions):
    """The records that a command was given. Iterate over it; a bad record raises."""

    paths: tuple[str, ...] = ()
    input_format: str | None = None
    metric: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    then: Callable[[Record], Record] | None = None
    """The command's own change to each record."""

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
            posed = self.applied_to(record)
            return self.then(posed) if self.then else posed
        except DataError as error:
            return DataError(error.cause, record.source)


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
        "--service",
        group=PROBLEM,
        type=flag_type(duration),
        help="The time at every stop, such as 0:15.",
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
