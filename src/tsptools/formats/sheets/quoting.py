"""Writes text into a CSV cell so that it stays text, whichever separator the reader splits at.

Quotes alone do not ensure that. A reader that splits `1,"Shop;=1+1;"` at semicolons does not see
the quote at the start of a cell, and finds the formula `=1+1`. So each part of a cell that could
become a formula gets an apostrophe too.
"""

import re

from tsptools.formats.sheets.cells import safe_cell

_BREAK = re.compile(r'[,;|\t\r\n"]')
# A sign after a separator or a line break, unless it begins a number that ends the cell.
_INNER_FORMULA = re.compile(
    r"""([,;|\t\r\n])(?! *+[-+][\d.,]++\Z)(?=['" ]*+[-=+@\uff0d\uff1d\uff0b\uff20])"""
)


def csv_cell(text: str, separator: str = ",") -> str:
    cell = safe_cell(text)
    if not _BREAK.search(cell):
        return cell
    guarded = _INNER_FORMULA.sub(r"\1'", cell.replace("\r\n", "\n"))
    if guarded == cell and not any(mark in cell for mark in (separator, *';\t\r\n"')):
        return cell
    return '"' + guarded.replace('"', '""') + '"'
