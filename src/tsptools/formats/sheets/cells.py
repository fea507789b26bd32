"""A spreadsheet's cells: numbers as people and locales spell them, and text that stays text."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

import numpy as np
import orjson

from tsptools.formats.text import excerpt
from tsptools.model.arrays import Floats

_PLAIN_NUMBER = re.compile(r"[-+]?\d*+[.,]?\d*+(?:(?<=[\d.])[eE][-+]?\d+)?")
_FORMULA = re.compile(r"'*+[ ]*+[-=+@\t\r]")
_OTHER_MARK = {".": ",", ",": "."}
_SPELLINGS = {
    mark: re.compile(
        rf"[-+]?(?:[1-9]\d{{0,2}}(?:[{other}'\u2019 \xa0\u202f]\d{{3}})+(?:[{mark}]\d+)?"
        rf"|(?:\d++(?:[{mark}]\d++)?|[{mark}]\d++)(?:[eE][-+]?\d+)?)"
    )
    for mark, other in _OTHER_MARK.items()
}
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"(?=.*[°º.,])([-+NSEW]?) ?{_PART} ?[°º]?"
    rf"(?: ?{_PART} ?['\u2032\u2019])?(?: ?{_PART} ?(?:\"|\u2033|\u201d|''))? ?([NSEW]?)"
)
_LONGEST_NUMBER = 100
_JSON_NUMERALS = b"0123456789.eE+-\0"


def safe_cell(text: str) -> str:
    """The text with an apostrophe in front if a spreadsheet would take it for a formula."""
    return f"'{text}" if _is_formula(text) else text


def plain_cell(text: str) -> str:
    """Undoes `safe_cell`."""
    return text[1:] if text.startswith("'") and _is_formula(text[1:]) else text


def number(cell: str, mark: str = ".") -> float | None:
    """The number in a cell, if any. ``mark`` is the decimal mark where either could be."""
    if "_" in cell:
        return None
    if mark == "." or "." not in cell or len(_possible_marks(cell)) < 2:
        with suppress(ValueError):
            return float(cell)
    if len(cell) > _LONGEST_NUMBER:
        return None
    cell = cell.removeprefix("'").replace("\u2212", "-")
    if marks := _possible_marks(cell):
        decimal = mark if mark in marks else marks[0]
        return float(re.sub(rf"[^-+\deE{decimal}]", "", cell).replace(",", "."))
    return _angle(cell)


def is_number(cell: str) -> bool:
    return number(cell) is not None


class Notation:
    """How a table spells its numbers: 1,234 is one thing in Berlin and another in Boston.

    Cells that can be read only one way decide. Without any, the separator does, with a warning.
    """

    def __init__(
        self,
        sample: Iterable[str],
        separator: str,
        warn: Callable[[str], None],
        *,
        degrees: bool = False,
    ) -> None:
        readings = {tuple(_possible_marks(cell)): cell for cell in sample if _has_mark(cell)}
        evident = [marks[0] for marks in readings if len(marks) == 1]
        doubtful = readings.get((".", ","), "")
        if len(evident) == 1:
            self.mark = evident[0]
        elif not doubtful:
            self.mark = "," if separator == ";" and not evident else "."
        elif degrees:  # These have no thousands.
            self.mark = "," if "," in doubtful else "."
        else:
            self.mark = "," if "," in doubtful and separator != "," else "."
            if "," in doubtful or separator == ";":
                warn(
                    f"{excerpt(doubtful)} is read as {number(doubtful, self.mark):g}; if that is "
                    "wrong, save the numbers with a decimal point and no thousands marks"
                )

    def floats(self, cells: Sequence[str]) -> Floats | None:
        """The cells' numbers, quickly; None if any needs a closer look by `number`."""
        text = "\0".join(cells)
        if "_" in text or _OTHER_MARK[self.mark] in text:
            return None
        text = text.replace(",", ".")
        if (values := _json_numbers(text.encode())) is not None:
            return values
        try:
            return np.fromiter(map(float, text.split("\0")), np.float64, len(cells))
        except ValueError:
            return None


def _json_numbers(cells: bytes) -> Floats | None:
    """Cells between zero bytes, if JSON spells numbers so: orjson is far quicker than `float`."""
    if not cells or cells.translate(None, _JSON_NUMERALS) or b"-0\0" in cells + b"\0":
        return None  # JSON's -0 is an integer, which has no sign.
    try:
        return np.array(orjson.loads(b"[%b]" % cells.replace(b"\0", b",")), np.float64)
    except orjson.JSONDecodeError:
        return None


def _is_formula(text: str) -> bool:
    return bool(_FORMULA.match(text)) and not _PLAIN_NUMBER.fullmatch(text)


def _has_mark(cell: str) -> bool:
    return "." in cell or "," in cell


def _possible_marks(cell: str) -> list[str]:
    return [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(cell)]


def _angle(cell: str) -> float | None:
    """Degrees from 48.85°, 48.85 N or 48°51'24"N."""
    if not (match := _ANGLE.fullmatch(cell)):
        return None
    before, *parts, after = match.groups("0")
    degrees, minutes, seconds = (float(part.replace(",", ".")) for part in parts)
    sign = -1 if {before, after} & {"-", "S", "W"} else 1
    return sign * (degrees + minutes / 60 + seconds / 3600)
