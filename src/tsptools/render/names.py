"""File names for the records of a stream, from a pattern such as ``pictures/{name}.png``."""

import re
import unicodedata
from pathlib import Path

_FIELD = re.compile(r"\{(\w*)(?::([^{}]*))?\}")
_LONGEST = 150  # Bytes. File systems allow 255 for the whole name.
_DEVICES = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def is_pattern(text: str) -> bool:
    return _FIELD.search(text) is not None


class NamePattern:
    """Gives each record a path of its own, inside the folder that the pattern names."""

    def __init__(self, pattern: str) -> None:
        for match in _FIELD.finditer(pattern):
            if not re.fullmatch(r"\{(name|index(:0\dd?)?)\}", match[0]):
                raise ValueError(f"{match[0]} is unknown: use {{name}}, {{index}} or {{index:03}}")
        self._pattern = pattern
        self._index = 0
        self._uses: dict[str, int] = {}

    def next_path(self, name: str) -> Path:
        """The path for the next record. A path that was already used gets -2, -3, ... added."""
        self._index += 1
        values = {"name": _safe(name), "index": self._index}
        wanted = Path(_FIELD.sub(lambda at: format(values[at[1]], at[2] or ""), self._pattern))
        path = wanted
        while _key(path) in self._uses:
            self._uses[_key(wanted)] += 1
            path = wanted.with_stem(f"{wanted.stem}-{self._uses[_key(wanted)]}")
        self._uses[_key(path)] = 1
        return path


def _safe(name: str) -> str:
    """A name as one part of a path: no separators, and no leading dot or dash."""
    word = re.sub(r"[^\w.+-]+", "_", unicodedata.normalize("NFC", name))
    word = word.encode()[:_LONGEST].decode(errors="ignore").strip("._-") or "unnamed"
    return f"_{word}" if _DEVICES.match(word) else word


def _key(path: Path) -> str:
    """Many file systems ignore letter case."""
    return str(path).casefold()
