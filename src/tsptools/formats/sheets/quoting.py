"""Writes text into a CSV cell so that it stays text, whichever separator the reader splits at."""

import re

from tsptools.formats.sheets.cells import safe_parts

_ALWAYS_QUOTED = re.compile(r'[;\t\r\n"]')


def csv_cell(text: str, separator: str = ",") -> str:
    cell = safe_parts(text)
    if separator in cell or _ALWAYS_QUOTED.search(cell):
        return '"' + cell.replace('"', '""').replace("\r\n", "\n") + '"'
    return cell
