"""Detects the format from the content. It reads no further than the first record."""

import re
from itertools import islice

from tsptools.formats.stream import BOM, Stream

_LINES = 100  # Room for comments and unknown keys above the line that shows the format.

_JSON_START = re.compile(rb'[\s\x1e]*(?:\{\s*["}]|\[\s*(?:\{|\]|\[\s*[-\d]))')
_SIGNATURES = {
    "json": re.compile(rb'\s*\{\s*(?:["\']|\w+\s*:|$)'),
    "tsplib": re.compile(
        rb"\s*(?:DIMENSION[:=\s]++\d++\s*$|TYPE\s*:\s*(?:A?TSP|TOUR|CVRP|VRPTW|SOP|HCP)\b"
        rb"|EDGE_WEIGHT_(?:TYPE|FORMAT)\b|(?:NODE_COORD|EDGE_WEIGHT|TOUR)_SECTION\b)",
        re.IGNORECASE,
    ),
    "ml4co": re.compile(rb"\s*+(?=[-+.\di])[-+.\deinf \t]*+(?<=\s)output(?:\s|$)", re.IGNORECASE),
}
_SOLOMON = re.compile(rb"\bVEHICLE[ \t]*\n\s*NUMBER[ \t]+CAPACITY\s*\Z", re.IGNORECASE)
_SOL = re.compile(rb"Route #1:[ \t\d]*\n")
_MOST_CITIES_WITH_WINDOWS = 2000  # To find the windows, the matrix's whole text is held in memory.


def sniff(stream: Stream) -> str | None:
    """The format of what comes next, or None if that is blank. Takes nothing from the stream."""
    # JSON may be one endless line, so it is recognised by its first characters.
    while len(stream.buffer[:4096].removeprefix(BOM).strip(b"[{ \t\n")) < 1:
        if len(stream.buffer) >= 4096 or not stream.fetch():
            break
    if _JSON_START.match(stream.buffer[:4096].removeprefix(BOM)):
        return "json"

    if stream.buffer[:4096].removeprefix(BOM).lstrip().startswith(b"<"):
        from tsptools.formats.maps.xml import sniff_xml

        if found := sniff_xml(stream):
            return found
    start = 0
    for _ in range(_LINES):
        end = stream.line_end(start)
        line = stream.buffer[start:end].removeprefix(BOM)
        for name, pattern in _SIGNATURES.items():
            if pattern.match(line):
                return name
        if b"CAPACITY" in line[:100].upper() and _SOLOMON.search(stream.buffer, 0, end):
            return "solomon"
        if end == start:
            if not stream.buffer.removeprefix(BOM).strip():
                return None
            break
        start = end
    if _SOL.match(stream.buffer):
        raise stream.error("these are routes without their cities: give them to tsp-eval --tour")
    return "tsptw" if _has_matrix_and_windows(stream) else "csv"


def _has_matrix_and_windows(stream: Stream) -> bool:
    """Whether n comes next, then n rows of n numbers, and then a row of two. No sheet does that."""
    lines = stream.peek_lines()
    count = next(lines, b"")
    if not (count.isdigit() and len(count) < 9 and 2 <= int(count) <= _MOST_CITIES_WITH_WINDOWS):
        return False
    n = int(count)
    return _is_row(next(lines, b""), n) and _is_row(next(islice(lines, n - 1, None), b""), 2)


def _is_row(line: bytes, count: int) -> bool:
    return len(line.split(None, count)) == count and not line.translate(None, b"0123456789+-.eE \t")
