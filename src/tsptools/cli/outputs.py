"""The options that say where records go, and in what form."""

import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext, suppress
from dataclasses import dataclass
from typing import BinaryIO

import click

from tsptools.cli import messages
from tsptools.cli.command import OUTPUT, Decorator, bundle, option
from tsptools.formats.atomic import atomic_file, replaceable
from tsptools.formats.writer import OUTPUT_FORMATS, Writer, format_for, open_writer
from tsptools.model.record import Record

STDOUT = "-"


@dataclass
class Sink:
    """Takes records, and counts them."""

    send: Callable[[Record], None]
    terminal: bool = False
    count: int = 0

    def write(self, record: Record) -> None:
        if self.terminal:
            messages.clear_line()
        self.send(record)
        self.count += 1


@dataclass(frozen=True)
class Output:
    """Where a command's records go."""

    output_path: str = STDOUT
    output_format: str | None = None

    @property
    def is_file(self) -> bool:
        """Whether it is a regular file, or will be: not a pipe or a device."""
        return self.output_path != STDOUT and replaceable(self.output_path)

    def write(self, records: Iterable[Record]) -> None:
        with self.open() as sink:
            for record in records:
                sink.write(record)
                messages.note(f"{record.instance.name}: written")

    @contextmanager
    def open(self, *, keep: bool = False) -> Iterator[Sink]:
        """A file appears only if the block ends without an exception.

        After an exception, `keep` leaves the records so far in FILE.partial.
        """
        terminal = is_terminal(self.output_path)
        if terminal and self.output_format is None:
            yield Sink(_show, terminal)
            return
        with _errors_named_after(self.output_path):
            if keep and self.is_file:
                with (
                    atomic_file(self.output_path, keep=True) as draft,
                    self._partial_sink(draft) as sink,
                ):
                    yield sink
            else:
                with open_writer(self.output_path, self.output_format) as writer:
                    yield Sink(writer.write, terminal)

    @contextmanager
    def _partial_sink(self, draft: BinaryIO) -> Iterator[Sink]:
        """Keeps FILE.partial well-formed after an exception, and notes how many results it has."""
        path = self.output_path
        gzip = path.lower().endswith(".gz")
        writer = Writer(draft, self.output_format or format_for(path), gzip=gzip)
        sink = Sink(writer.write)
        try:
            yield sink
        except BaseException as error:
            if sink.count:
                with suppress(OSError):
                    writer.finish()
                    error.add_note(f"the results so far ({sink.count:,}) are in {draft.name}")
            raise
        writer.finish()


def is_terminal(path: str) -> bool:
    return path == STDOUT and sys.stdout.isatty()


def write_pieces(pieces: Iterable[bytes], path: str) -> None:
    """For reports and pictures: writes each piece as it comes. A file is replaced atomically."""
    terminal = is_terminal(path)
    target = nullcontext(sys.stdout.buffer) if path == STDOUT else atomic_file(path)
    with _errors_named_after(path), target as file:
        for piece in pieces:
            if terminal:
                messages.clear_line()
            file.write(piece)
            file.flush()


@contextmanager
def _errors_named_after(path: str) -> Iterator[None]:
    """Adds the path to an OSError, since the error of a failed write names no file."""
    try:
        yield
    except OSError as error:
        if error.filename is None:
            error.filename = "<stdout>" if path == STDOUT else path
        raise


def _show(record: Record) -> None:
    from tsptools.cli.summary import summary

    sys.stdout.buffer.write(f"{summary(record)}\n".encode(sys.stdout.encoding, "backslashreplace"))
    sys.stdout.flush()


def _file_name(context: click.Context, parameter: click.Parameter, value: str) -> str:
    if not value or value.endswith("/"):
        raise click.BadParameter(f"{value!r} names no file")
    return value


def format_option(formats: Sequence[str], *, terminal: str) -> Decorator:
    """Gives a command `output_format: str | None`. A pipe gets the first format by default."""
    return option(
        "--to",
        "output_format",
        group=OUTPUT,
        type=click.Choice(formats, case_sensitive=False),
        metavar="FORMAT",
        help=f"{', '.join(formats)}. Default: {formats[0]}; on a terminal, {terminal}.",
    )


output_path_option = option(
    "-o",
    "--output",
    "output_path",
    group=OUTPUT,
    type=click.Path(dir_okay=False, readable=False, allow_dash=True),
    default=STDOUT,
    metavar="FILE",
    callback=_file_name,
    help="Written whole or not at all. Its extension chooses the format.",
)
"""Gives a command `output_path: str`, by default STDOUT. For output other than records."""

output_options = bundle(
    "output", Output, output_path_option, format_option(OUTPUT_FORMATS, terminal="a summary")
)
"""Gives a command `output: Output`."""
