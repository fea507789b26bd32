"""tsp-render: pictures of records."""

import logging
import shutil
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path

import click

from tsptools.cli import messages
from tsptools.cli.boundary import DONE, FAILED
from tsptools.cli.command import option, tool
from tsptools.cli.inputs import Input, input_options
from tsptools.cli.outputs import (
    STDOUT,
    format_option,
    is_terminal,
    output_path_option,
    write_pieces,
)
from tsptools.cli.values import whole
from tsptools.evaluation.verdict import invalid_solution
from tsptools.model.errors import DataError
from tsptools.model.record import Record
from tsptools.render.names import NamePattern, is_pattern
from tsptools.render.panel import Panel
from tsptools.render.styles import STYLES, style_named

_FORMATS = ("png", "svg", "pdf", "text")
_MOST_PANELS = 100
_PROMPT_ROWS = 2


@tool(
    examples=[
        "tsp-gen -n 200 | tsp-solve | tsp-render",
        "tsp-gen -n 1000 --count 8 | tsp-solve | tsp-render -o tours.png",
        "tsp-gen -n 50 --count 3 | tsp-solve | tsp-render -o 'pictures/{name}.svg'",
        "tsp-gen -n 1000 | tsp-solve --trace | tsp-render --style convergence",
        "tsp-gen -n 50 | tsp-cnn | tsp-render --style heat",
        "tsp-gen -n 50 | tsp-solve | tsp-render --style raster",
    ]
)
@option(
    "--style",
    type=click.Choice(STYLES, case_sensitive=False),
    default="tour",
    metavar="NAME",
    help=f"{', '.join(STYLES)}. Default: tour.",
)
@option("--no-labels", is_flag=True, help="Leave out the cities' names and numbers.")
@option("--width", type=whole(200, 10_000), help="A PNG's width in pixels. Default: 1600 to 4000.")
@input_options
@output_path_option
@format_option(_FORMATS, terminal="text")
def command(
    style: str,
    no_labels: bool,
    width: int | None,
    source: Input,
    output_path: str,
    output_format: str | None,
) -> int:
    """Draw the records of each FILE, or of standard input.

    Several records make a grid. With {name} or {index} in the name after -o, each gets a file.
    """
    form = _format(output_path, output_format)
    invalid: list[str] = []

    def panels(records: Iterable[Record]) -> Iterator[Panel]:
        for panel in style_named(style)(records):
            yield replace(panel, labels=[]) if no_labels else panel

    records = _checked(source, invalid)
    if is_pattern(output_path):
        pattern = _pattern(output_path)
        for record in records:
            path = pattern.next_path(record.instance.name)
            path.parent.mkdir(parents=True, exist_ok=True)
            _write(panels([record]), str(path), form, width)
    else:
        _write(panels(records), output_path, form, width)
    return FAILED if invalid else DONE


def _format(path: str, chosen: str | None) -> str:
    if path == STDOUT:
        terminal = is_terminal(path)
        if terminal and chosen in ("png", "pdf"):
            raise click.UsageError(f"a terminal cannot show {chosen}: give -o FILE, or redirect")
        return chosen or ("text" if terminal else "png")
    ending = Path(path).suffix.lower()
    form = chosen or {"": "png", ".txt": "text"}.get(ending, ending[1:])
    if form not in _FORMATS:
        raise click.UsageError(f"cannot draw {ending} files: use .png, .svg, .pdf or .txt")
    return form


def _pattern(text: str) -> NamePattern:
    try:
        return NamePattern(text)
    except ValueError as error:
        raise click.UsageError(f"-o {text}: {error}") from None


def _checked(records: Iterable[Record], invalid: list[str]) -> Iterator[Record]:
    """Reports an invalid tour but still passes it on, since a picture shows best what is wrong."""
    record = None
    for record in records:
        if fault := invalid_solution(record):
            invalid.append(record.instance.name)
            messages.error(f"{record.source}: {record.instance.name}: {fault}")
        yield record
    if record is None:
        raise DataError("there are no records to draw")


def _write(panels: Iterator[Panel], path: str, form: str, width: int | None) -> None:
    pieces = _texts(panels, is_terminal(path)) if form == "text" else _grid(panels, form, width)
    write_pieces(pieces, path)
    messages.note(f"{path}: drawn")


def _grid(panels: Iterator[Panel], form: str, width: int | None) -> Iterator[bytes]:
    # Without a folder for its cache, matplotlib works but complains as it is imported.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    from tsptools.render.figure import picture  # Loads while the tools upstream still work.

    shown = list(islice(panels, _MOST_PANELS))
    if next(panels, None):
        messages.warn(
            f"a grid holds {_MOST_PANELS} pictures, so the rest are left out: "
            f"-o '{{index}}.{form}' makes a file for each"
        )
    yield picture(shown, form, width)


def _texts(panels: Iterator[Panel], terminal: bool) -> Iterator[bytes]:
    from tsptools.cli.tables import rendered
    from tsptools.render.terminal import drawing

    columns, rows = shutil.get_terminal_size()
    for index, panel in enumerate(panels):
        text = rendered(drawing(panel, columns, rows - _PROMPT_ROWS), terminal=terminal)
        yield b"\n" + text if index else text
