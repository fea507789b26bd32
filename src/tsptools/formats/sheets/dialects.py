"""Rewrites as plain cells what graph libraries write, and coordinates that hold blanks."""

import re
from collections.abc import Iterable

from tsptools.formats.sheets.angles import ANGLE_PAIR, WKT_POINT

# The comments of Matrix Market and KONECT, and the lines of DIMACS that are no edges.
_GRAPH_COMMENTS = re.compile(r"^(?:%|c(?= |$)|p (?=[a-z]+ \d+ \d+$))", re.MULTILINE)
_GRAPH_FILE = re.compile(r"\A%(?:%MatrixMarket matrix coord| a?sym )|^p [a-z]+ \d+ \d+\n", re.M)
ATTRIBUTES = re.compile(r"\{(?:'[^{}\n]*)?\}$", re.MULTILINE)  # Of an edge, from NetworkX.
_WEIGHT = re.compile(r"'(?:weight|cost|length|distance)': (?:np\.\w+\()?([^,})]+)")
_MATRIX_MARKET_TOP = re.compile(r"\A%%MatrixMarket.*\n(?:%.*\n)*")  # The size comes next.


def is_graph(head: list[str]) -> bool:
    """Whether the first lines have the marks of a graph library's list of edges."""
    lines = [line for line in head if line.strip() and not line.startswith("#")]
    return bool(_GRAPH_FILE.search("".join(head)) or (lines and all(map(ATTRIBUTES.search, lines))))


def plain_edges(text: str) -> str:
    if ATTRIBUTES.search(text):
        return ATTRIBUTES.sub(_weight, text)
    return _GRAPH_COMMENTS.sub("# ", _MATRIX_MARKET_TOP.sub(r"\g<0>%", text))


def quoted_angles(text: str) -> str:
    text = re.sub(r"[ \t]+", " ", text)
    text = ANGLE_PAIR.sub(lambda pair: _quoted(filter(None, pair.groups())), text)
    return WKT_POINT.sub(lambda point: _quoted([point[0]]), text)


def has_spaced_angles(lines: list[str]) -> bool:
    """Whether coordinates hold blanks, as in `60° 30' N`, and no header names each part."""
    rows = [" ".join(line.split()) for line in lines if line.strip()]
    found = [bool(ANGLE_PAIR.search(row) or WKT_POINT.search(row)) for row in rows]
    if 2 * sum(found) < len(rows) or not rows:
        return False
    return found[0] or rows[0].count(" ") != rows[-1].count(" ")


def _quoted(cells: Iterable[str]) -> str:
    return " ".join('"' + cell.replace('"', '""') + '"' for cell in cells)


def _weight(attributes: re.Match[str]) -> str:
    """As in NetworkX, an edge without attributes costs 1."""
    if weight := _WEIGHT.search(attributes[0]):
        return weight[1]
    return "1" if attributes[0] == "{}" else _quoted([attributes[0]])
