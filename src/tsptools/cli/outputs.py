"""The options that say where records go, and in what form."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import click

from tsptools.cli import messages
from tsptools.cli.command import bundle, option
from tsptools.formats.writer import OUTPUT_FORMATS, open_writer
from tsptools.model.record import Record

STDOUT = "-"
OUTPUT = "Output"
"""The heading in the help."""


@dataclass(frozen=True)
class Output:
    """Where a command's records go."""

    output_path: str = STDOUT
    output_format: str | None = None

    @contextmanager
    def open(self) -> Iterator[Callable[[Record], None]]:
        """A function that writes one record. A file appears only if the block ends well."""
        if self.output_path == STDOUT and self.output_format is None and sys.stdout.isatty():
            yield _show
        else:
            with open_writer(self.output_path, self.output_format) as writer:
                yield writer.write

    def write(self, records: Iterable[Record]) -> None:
        with self.open() as write:
            for record in records:
                write(record)
                messages.note(f"{record.instance.name}: written")


def _show(record: Record) -> None:
    from tsptools.cli.summary import summary

    sys.stdout.buffer.write(f"{summary(record)}\n".encode(sys.stdout.encoding, "backslashreplace"))
    sys.stdout.flush()


def _file_name(context: click.Context, parameter: click.Parameter, value: str) -> str:
    if not value:
        raise click.BadParameter("the file's name is empty")
    return value


output_path_option = option(
    "-o",
    "--output",
    "output_path",
    group=OUTPUT,
    type=click.Path(dir_okay=False, readable=False, allow_dash=True),
    default=STDOUT,
    metavar="FILE",
    callback=_file_name,
    help="Appears whole or not at all. Its ending chooses the format.",
)
"""Gives a command that writes something other than records `output_path: str`, or STDOUT."""

output_options = bundle(
    "output",
    Output,
    output_path_option,
    option(
        "--to",
        "output_format",
        group=OUTPUT,
        type=click.Choice(OUTPUT_FORMATS, case_sensitive=False),
        metavar="FORMAT",
        help=f"{', '.join(OUTPUT_FORMATS)}. Default: json; on a terminal, a summary.",
    ),
)
"""Gives a command `output: Output`."""
