"""Which fonts a figure needs, and how much room text takes in them."""

import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress

from matplotlib import font_manager
from matplotlib.textpath import text_to_path

from tsptools.model.errors import warn
from tsptools.render.panel import Panel, plain

_DEFAULT_FONT = "DejaVu Sans"  # It comes with matplotlib.
_LEAST_SIZE_FACTOR = 0.8
_CJK_WORDS = {"CJK", "HIRAGANA", "KATAKANA", "HANGUL", "IDEOGRAPHIC", "FULLWIDTH", "BOPOMOFO"}


def families_for(panels: Sequence[Panel], *, embedded: bool) -> list[str]:
    """The default font, then installed ones for the scripts that it lacks.

    `embedded` means that the file will hold the glyphs. Then a character in no font is a warning.
    """
    texts = [text for panel in panels for text in (panel.title, panel.caption, *panel.legend())]
    texts += [label.text for panel in panels for label in panel.labels]
    missing = {ord(character) for text in texts for character in plain(text)}
    missing -= font_manager.get_font(font_manager.findfont(_DEFAULT_FONT)).get_charmap().keys()
    known = font_manager.fontManager.ttflist
    families = _covering(known, missing)
    if missing and embedded:
        # matplotlib lists the fonts once, and keeps that list after others are installed.
        count = len(known)
        for path in sorted(set(font_manager.findSystemFonts()) - {font.fname for font in known}):
            with suppress(OSError, RuntimeError, ValueError):
                font_manager.fontManager.addfont(path)
        families += _covering(known[count:], missing)
    if missing and embedded:
        example = chr(min(missing))
        advice = f"install {_font_for(example)}, or draw an SVG, for which the viewer has the fonts"
        warn(f"no font here has {example!r}: {advice}")
    return [_DEFAULT_FONT, *families, "sans-serif"]


def _covering(fonts: Iterable[font_manager.FontEntry], missing: set[int]) -> list[str]:
    """Families that have the ``missing`` characters, which are removed from the set.

    The family that has the most comes first, so that a name is not drawn in a mix of fonts.
    """
    has: dict[str, set[int]] = {}
    for font in sorted(fonts, key=lambda font: font.name) if missing else ():
        if font.style == "normal" and not font.name.startswith("Last Resort"):
            with suppress(OSError, RuntimeError):  # A damaged font is of no use.
                found = missing & font_manager.get_font(font.fname).get_charmap().keys()
                has.setdefault(font.name, set()).update(found)
    families = []
    for name in sorted(has, key=lambda name: -len(has[name])):
        if has[name] & missing:
            families.append(name)
            missing -= has[name]
    return families


def _font_for(character: str) -> str:
    words = unicodedata.name(character, "").replace("-", " ").split()
    if _CJK_WORDS.intersection(words):
        return "Noto Sans CJK (the package fonts-noto-cjk on Debian and Ubuntu)"
    if "LETTER" in words[1:]:
        return f"a font for {words[0].title()}, such as one of the Noto fonts"
    return "one that has it"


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
