"""Detects the format from the content. It reads no further than the first record."""

import re

from tsptools.formats.stream import BOM, Stream

_LINES = 100  # Room for comments and unknown keys above the line that shows the format.

_JSON_START = re.compile(rb'[\s\x1e]*(?:\{\s*["}]|\[\s*(?:\{|\]|\[\s*[-\d]))')
_SIGNATURES = {
    "json": re.compile(rb'\s*\{\s*(?:["\']|\w+\s*:|$)'),
    "tsplib": re.compile(
        rb"\s*(?:DIMENSION[:=\s]++\d++\s*$|TYPE\s*:\s*(?:A?TSP|TOUR|CVRP|SOP|HCP)\b"
        rb"|EDGE_WEIGHT_(?:TYPE|FORMAT)\b|(?:NODE_COORD|EDGE_WEIGHT|TOUR)_SECTION\b)",
        re.IGNORECASE,
    ),
    "ml4co": re.compile(rb"\s*+(?=[-+.\di])[-+.\deinf \t]*+(?<=\s)output(?:\s|$)", re.IGNORECASE),
}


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
        if end == start:
            return "csv" if stream.buffer.removeprefix(BOM).strip() else None
        start = end
    return "csv"
