"""The spellings of degrees, and of two coordinates in one cell."""

import re

_PART = r"\d{1,3}(?:[.,]\d+)?"
_DEGREE = "(?:[°º˚度]|deg|d)"
_MINUTE = "['\u2032\u2019\u00b4m分]"
_SECOND = "(?:[\"\u2033\u201d秒]|['\u2032\u2019\u00b4]{2}|(?<=\\d)s(?= ?[NSEW]))"
# Degrees, then perhaps minutes, then perhaps seconds. Only the last part may have a fraction.
_SIZE = (
    rf"(?:\d{{1,3}}(?: ?{_DEGREE} ?|[ :-])(?:\d\d?(?: ?{_MINUTE} ?|[ :-])"
    rf"{_PART}(?: ?{_SECOND})?|{_PART}(?: ?{_MINUTE})?)|{_PART}(?: ?{_DEGREE})?)"
)
_SIDE = "(?i:north|south|east|west|[NSEW]|[北南][緯纬]|[東东西][経经經])"
_LETTERS = str.maketrans("北南東东西", "NSEEW")
_ANGLE = re.compile(rf"([-+]|{_SIDE}) ?({_SIZE})|({_SIZE})(?: ?({_SIDE}))?")
_SIGN = re.compile(r"[°º˚度]|\d ?deg")
_LONGEST_CELL = 120

_MARKED = rf"[-+]?(?=[\d.,]+ ?[°º˚]){_SIZE}"
ANGLE_PAIR = re.compile(
    "|".join(
        rf"(?<!\S)({first})(?:[,;/] ?| )({second})(?!\S)"
        for first, second in (
            (rf"{_SIZE} ?[NS]", rf"{_SIZE} ?[EW]"),
            (rf"{_SIZE} ?[EW]", rf"{_SIZE} ?[NS]"),
            (rf"[NS] ?{_SIZE}", rf"[EW] ?{_SIZE}"),
            (rf"[EW] ?{_SIZE}", rf"[NS] ?{_SIZE}"),
            (_MARKED, _MARKED),
        )
    )
)
"""Two angles side by side. Exactly two of its groups match."""

_NUMBER = r"[-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?"
WKT_POINT = re.compile(
    rf"(?:SRID=\d+;)?POINT ?Z?M? ?\( ?({_NUMBER}) +({_NUMBER})(?: {_NUMBER}){{0,2}} ?\)", re.I
)
_PAIRS = (
    WKT_POINT,
    re.compile(rf"(?:geo:|[(\[] ?)?({_NUMBER})(?: ?[,;/] ?| +)({_NUMBER})(?: ?[)\]])?"),
    re.compile(r"([-+]?\d+,\d+)(?:[,;]? |;)([-+]?\d+,\d+)"),
    ANGLE_PAIR,
)
_GUARD = re.compile("(?<![^,;])'")  # Our own output has an apostrophe before a minus sign.
_SURELY_TWO = re.compile(r"[(\[°º˚NS]|\d\.\d.*\d\.\d|,\d+[,; ]+-?\d+,")


def angle(cell: str, *, expected: bool = False) -> float | None:
    """Degrees from 48.85°, 48.85 N, N48°51.4' or 48°51'24"N.

    74 W could be a label and 48:51:24 a time. These count only where degrees are ``expected``.
    """
    if not (match := _ANGLE.fullmatch(cell)):
        return None
    side, size = _side(match), match[2] or match[3]
    parts = [float(part.replace(",", ".")) for part in re.findall(_PART, size)]
    spelled = (
        _SIGN.search(size) or (side.isalpha() and not size.isdecimal()) or {"d", "m"} <= set(size)
    )
    if not (expected or spelled) or max(parts[1:], default=0) > 60:
        return None
    return (-1 if side in "-SW" else 1) * sum(part / 60**i for i, part in enumerate(parts))


def axis_of(cell: str) -> str | None:
    """Gives "lat" or "lon" for a cell with a hemisphere, "degrees" for one with only a sign."""
    if not (match := _ANGLE.fullmatch(cell)):
        return None
    side = _side(match)
    if side.isalpha():
        return "lat" if side in "NS" else "lon"
    return "degrees" if _SIGN.search(cell) else None


def _side(match: re.Match[str]) -> str:
    return (match[1] or match[4] or "+")[0].upper().translate(_LETTERS)


def halves(cell: str) -> list[str] | None:
    """The two coordinates in a cell such as `60.1, 10.2` or `POINT (10.2 60.1)`, in its order."""
    if len(cell) <= _LONGEST_CELL:
        cell = _GUARD.sub("", cell).replace("\u2212", "-")
        for pattern in _PAIRS:
            if match := pattern.fullmatch(cell):
                return list(filter(None, match.groups()))
    return None


def is_pair(cell: str) -> bool:
    """Whether a cell holds two coordinates, and cannot be one number such as 1,5 or 1 500."""
    return len(cell) <= _LONGEST_CELL and bool(_SURELY_TWO.search(cell) and halves(cell))
