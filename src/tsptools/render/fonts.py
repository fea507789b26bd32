"""Which fonts a figure needs, and how much room text takes in them."""

import warnings
from collections.abc import Sequence
from contextlib import suppress

from matplotlib import font_manager
from matplotlib.textpath import text_to_path

from tsptools.model.errors import DataWarning
from tsptools.render.panel import Panel, plain

_DEFAULT_FONT = "DejaVu Sans"  # It comes with matplotlib.
_LEAST_SIZE_FACTOR = 0.8


def families_for(panels: Sequence[Panel], *, embedded: bool) -> list[str]:
    """The default font, then installed ones for the scripts that it lacks.

    `embedded` means that the file will hold the glyphs. Then a character in no font is a warning.
    """
    texts = [text for panel in panels for text in (panel.title, panel.caption, *panel.legend())]
    texts += [label.text for panel in panels for label in panel.labels]
    missing = {ord(character) for text in texts for character in plain(text)}
    missing -= font_manager.get_font(font_manager.findfont(_DEFAULT_FONT)).get_charmap().keys()
    families = [_DEFAULT_FONT]
    for font in sorted(font_manager.fontManager.ttflist, key=lambda font: font.name):
        if missing and font.style == "normal" and not font.name.startswith("Last Resort"):
            with suppress(OSError, RuntimeError):  # A damaged font is of no use.
                if found := missing & font_manager.get_font(font.fname).get_charmap().keys():
                    families.append(font.name)
                    missing -= found
    if missing and embedded:
        example = chr(min(missing))
        advice = "install one that has it, or draw an SVG, for which the viewer supplies the fonts"
        warnings.warn(f"no font here has {example!r}: {advice}", DataWarning, stacklevel=2)
    return [*families, "sans-serif"]


def text_width(text: str, size: float, weight: str = "normal") -> float:
    """In points."""
    font = font_manager.FontProperties(size=size, weight=weight)
    return float(text_to_path.get_text_width_height_descent(text, font, ismath=False)[0])


def shrunk(text: str, width: float, size: float, weight: str = "normal") -> float:
    """The font size, reduced a little if the text would be wider than ``width``."""
    needed = 1.02 * text_width(plain(text), size, weight)
    return size if needed <= width else size * max(width / needed, _LEAST_SIZE_FACTOR)


def fitted(text: str, width: float, size: float, weight: str = "normal") -> str:
    """The text, cut short with an ellipsis if it is wider than ``width``."""
    text = plain(text)
    while len(text) > 1 and (needed := text_width(text, size, weight)) > width:
        text = plain(text, max(1, int(len(text) * width / needed)))
    return text
