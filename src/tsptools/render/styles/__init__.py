"""The kinds of picture. To add one, write a module with a `panels` function and name it here."""

from collections.abc import Callable, Iterable, Iterator
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from tsptools.model.record import Record
    from tsptools.render.panel import Panel

STYLES = ("tour", "heat", "raster", "convergence", "front")

Style = Callable[[Iterable["Record"]], Iterator["Panel"]]


def style_named(name: str) -> Style:
    panels: Style = import_module(f"{__name__}.{name}").panels
    return panels
