"""A spreadsheet's cells: parses numbers in local formats, and prevents formula injection."""

import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

import numpy as np
import orjson

from tsptools.formats.sheets.angles import angle
from tsptools.formats.text import excerpt
from tsptools.model.arrays import Floats

_PLAIN_NUMBER = re.compile(r"[-+]?\d*+[.,]?\d*+(?:(?<=[\d.])[eE][-+]?\d+)?")
# The signs = + - @, and those that look like them or that a spreadsheet converts to them:
# full-width, small, raised and lowered forms, dashes, and mathematical and heavy signs.
_FORMULA_SIGNS = (
    "-=+@\uff1d\uff0b\uff0d\uff20\ufe66\ufe62\ufe63\ufe6b\u207a-\u207c\u208a-\u208c\ufb29"
    "\u2010-\u2015\ufe58\u2212\u02d6\u02d7\u2795\u2796\ua78a\u2a75\u2a76\U0001f7f0"
)
_FORMULA = re.compile(rf"'*+(?:[^\S\t\r]|[\u200b-\u200f\u2060\ufeff])*+[{_FORMULA_SIGNS}\t\r]")
# A reader that splits `1,"Shop;=1+1;"` at semicolons ignores the quotes, and finds a formula.
_BREAK = r"([,;|\t\r\n])"
_INNER_FORMULA = rf"""(?! *+[-+][\d.,]++\Z)(?=(?:['"]|[^\S\t\r\n])*+[{_FORMULA_SIGNS}])"""
_UNGUARDED = re.compile(_BREAK + _INNER_FORMULA)
_GUARDED = re.compile(_BREAK + "'" + _INNER_FORMULA)
_OTHER_MARK = {".": ",", ",": "."}
_SPELLINGS = {
    mark: re.compile(
        rf"[-+]?(?:[1-9]\d{{0,2}}(?:[{other}'\u2019 \xa0\u202f]\d{{3}})+(?:[{mark}]\d+)?"
        rf"|(?:\d++(?:[{mark}]\d++)?|[{mark}]\d++)(?:[eE][-+]?\d+)?)"
    )
    for mark, other in _OTHER_MARK.items()
}
_WIDE_SIGNS = str.maketrans("\u2212\uff0d\uff0b\uff0e", "--+.")  # `float` knows the wide digits.
_LONGEST_NUMBER = 100
_JSON_NUMBER_BYTES = b"0123456789.eE+-\0"


def safe_cell(text: str) -> str:
    """The text with an apostrophe in front if a spreadsheet would take it for a formula."""
    return f"'{text}" if _is_formula(text) else text


def safe_parts(text: str) -> str:
    """As `safe_cell`, and also for each part that follows a separator or a line break."""
    return safe_cell(_UNGUARDED.sub(r"\1'", text) if _UNGUARDED.search(text) else text)


def plain_cell(text: str) -> str:
    """Undoes `safe_cell` and `safe_parts`."""
    text = _GUARDED.sub(r"\1", text) if "'" in text else text
    return text[1:] if text.startswith("'") and _is_formula(text[1:]) else text


def number(cell: str, mark: str = ".") -> float | None:
    """The number in a cell, if any. If the decimal mark is ambiguous, ``mark`` is used."""
    if "_" in cell:
        return None
    if mark == "." or "." not in cell or len(_possible_marks(cell)) < 2:
        with suppress(ValueError):
            return float(cell)
    if len(cell) > _LONGEST_NUMBER:
        return None
    cell = cell.removeprefix("'").translate(_WIDE_SIGNS)
    if marks := _possible_marks(cell):
        decimal = mark if mark in marks else marks[0]
        return float(re.sub(rf"[^-+\deE{decimal}]", "", cell).replace(",", "."))
    return angle(cell)


def is_number(cell: str) -> bool:
    return number(cell) is not None


class Notation:
    """A table's decimal mark: 1,234 means 1.234 in German and 1234 in English.

    Cells that can be read only one way decide. If there are none, the mark is guessed from the
    separator, with a warning.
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
        certain = [marks[0] for marks in readings if len(marks) == 1]
        ambiguous = readings.get((".", ","), "")
        if len(certain) == 1:
            self.mark = certain[0]
        elif not ambiguous:
            self.mark = "," if separator == ";" and not certain else "."
        elif degrees:  # Degrees have no thousands marks.
            self.mark = "," if "," in ambiguous else "."
        else:
            self.mark = "," if "," in ambiguous and separator != "," else "."
            if "," in ambiguous or separator == ";":
                warn(
                    f"{excerpt(ambiguous)} is read as {number(ambiguous, self.mark):g}; if that is "
                    "wrong, save the numbers with a decimal point and no thousands marks"
                )

    def floats(self, cells: Sequence[str]) -> Floats | None:
        """The fast path for many cells. Returns None if any cell needs the slower `number`."""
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
    """Parses cells separated by zero bytes. It uses orjson, which is far quicker than `float`.

    Returns None unless all cells are JSON numbers.
    """
    if not cells or cells.translate(None, _JSON_NUMBER_BYTES) or _has_minus_zero(cells):
        return None  # JSON's -0 is an integer, which has no sign.
    try:
        return np.array(orjson.loads(b"[%b]" % cells.replace(b"\0", b",")), np.float64)
    except orjson.JSONDecodeError:
        return None


def _has_minus_zero(cells: bytes) -> bool:
    return b"-" in cells and b"-0\0" in cells + b"\0"


def _is_formula(text: str) -> bool:
    return bool(_FORMULA.match(text)) and not _PLAIN_NUMBER.fullmatch(
        text.replace("\u2212", "-", 1)
    )


def _has_mark(cell: str) -> bool:
    return "." in cell or "," in cell


def _possible_marks(cell: str) -> list[str]:
    return [mark for mark, spelling in _SPELLINGS.items() if spelling.fullmatch(cell)]
