"""A script that turns a workbook's sheets into delimited text, with python-calamine.

calamine allocates the whole rectangle that a sheet's cells span, and aborts if that fails. A tiny
file can ask for 500 GB, so calamine runs in this process, which ends when it grows past a limit.

Arguments: the limit in bytes, then ``names``, ``visible`` or a sheet's index. The workbook is on
standard input. The output is JSON: a list with an entry for each sheet, or an error message.
"""

import csv
import io
import json
import os
import re
import resource
import sys
import time
from datetime import timedelta
from threading import Thread
from typing import Any

import python_calamine as calamine

_WATCH_SECONDS = 0.005
_DECIMAL_COMMA = re.compile(r"\d,\d")
_LIKE_THOUSANDS = re.compile(r"-?[1-9]\d{0,2}\.\d{3}")


def _watch_memory(limit: int) -> None:
    """calamine releases the GIL while it allocates. An rlimit would not work on macOS."""
    unit = 1 if sys.platform == "darwin" else 1024
    start = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    while (resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - start) * unit < limit:
        time.sleep(_WATCH_SECONDS)
    os._exit(1)


def _answer(request: str) -> list[Any]:
    book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    if request == "names":
        return [[name] for name in book.sheet_names]
    if request != "visible":
        return [_entry(book.get_sheet_by_index(int(request)))]
    shown = (calamine.SheetTypeEnum.WorkSheet, calamine.SheetVisibleEnum.Visible)
    names = [sheet.name for sheet in book.sheets_metadata if (sheet.typ, sheet.visible) == shown]
    return [_entry(book.get_sheet_by_name(name)) for name in names]


def _entry(sheet: calamine.CalamineSheet) -> tuple[str, int, str]:
    """The sheet's name, the number of its first row, and its text."""
    top, left = sheet.start or (0, 0)
    rows: list[list[Any]] = sheet.to_python()
    # A cell that is merged downward stands for each of its rows that holds anything else.
    for (first, column), (last, _) in sheet.merged_cell_ranges or ():
        if top <= first < top + len(rows) and 0 <= (column := column - left) < sheet.width:
            for row in rows[first - top + 1 : last - top + 1]:
                if any(cell != "" for cell in row):
                    row[column] = rows[first - top][column]
    commas = any(_DECIMAL_COMMA.search(c) for row in rows for c in row if isinstance(c, str))
    cells = ([_text(cell, commas) for cell in row] for row in rows)
    file = io.StringIO()
    if sheet.width == 1:  # Lines of a text file, pasted into one column.
        file.writelines(f"{line}\n" for (line,) in cells)
    else:
        file.write("sep=,\n")
        csv.writer(file, lineterminator="\n").writerows([""] * left + row for row in cells)
    filled = any(str(cell).strip() for row in rows for cell in row)
    return sheet.name, top + 1, file.getvalue() if filled else ""


def _text(cell: object, commas: bool) -> str:
    if isinstance(cell, float):
        text = repr(cell).removesuffix(".0")
        # Beside text with decimal commas, 1.234 would be read as 1234. 1.2340 cannot be.
        return f"{text}0" if commas and _LIKE_THOUSANDS.fullmatch(text) else text
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, timedelta):
        minutes, seconds = divmod(abs(round(cell.total_seconds())), 60)
        return f"{'-' * (cell.days < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(cell).replace("\0", "").replace("\r\n", "\n").replace("\r", "\n")


if __name__ == "__main__":
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    Thread(target=_watch_memory, args=[int(sys.argv[1])], daemon=True).start()
    try:
        print(json.dumps(_answer(sys.argv[2])))
    except calamine.CalamineError as error:
        if "limit" in str(error):  # Newer versions refuse the largest rectangles themselves.
            sys.exit(1)
        locked = isinstance(error, calamine.PasswordError)
        cause = "has a password" if locked else f"is damaged, or is no workbook ({error!s:.100})"
        print(json.dumps(f"the file {cause}: save the sheet anew, or as CSV"))
