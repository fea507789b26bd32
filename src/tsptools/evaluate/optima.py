"""Known optima. TSPLIB's are looked up by an instance's content, and a user's own by its name."""

import csv
import unicodedata
import warnings
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

from tsptools.evaluate.fingerprint import fingerprint
from tsptools.model.errors import DataWarning
from tsptools.model.instance import Instance

TSPLIB_TABLE = Path(__file__).with_name("tsplib_optima.csv")


class Entry(NamedTuple):
    """A row of the table."""

    name: str
    n: int
    metric: str
    fingerprint: str
    optimum: int


def known_optimum(instance: Instance, listed: Mapping[str, float] | None = None) -> float | None:
    """The optimum that ``listed`` has under the instance's `name_key`, else TSPLIB's.

    A listed value is ignored if it is TSPLIB's optimum for a different problem of the same name.
    """
    entry = _entry(instance)
    key = name_key(instance.name)
    if listed and key in listed:
        if entry or (key, listed[key]) not in _names_and_optima():
            return listed[key]
        warnings.warn(
            f"{instance.name}: the listed optimum is not used: it is TSPLIB's, and this problem "
            "differs from TSPLIB's in its cities, metric or constraints",
            DataWarning,
            stacklevel=2,
        )
    return float(entry.optimum) if entry else None


def name_key(name: str) -> str:
    """The name in a normal form: lower case, Unicode NFC, and without .tsp, .atsp or .gz."""
    key = unicodedata.normalize("NFC", name).strip().casefold()
    return key.removesuffix(".gz").removesuffix(".tsp").removesuffix(".atsp")


def _entry(instance: Instance) -> Entry | None:
    entries = _table().get((instance.n, instance.metric))
    return entries.get(fingerprint(instance)) if entries else None


@cache
def _table() -> dict[tuple[int, str], dict[str, Entry]]:
    """The entries by size and metric. Most instances match none, and so need no fingerprint."""
    table: dict[tuple[int, str], dict[str, Entry]] = {}
    _, *rows = csv.reader(TSPLIB_TABLE.read_text("ascii").splitlines())
    for name, n, metric, digest, optimum in rows:
        entry = Entry(name, int(n), metric, digest, int(optimum))
        table.setdefault((entry.n, metric), {})[digest] = entry
    return table


@cache
def _names_and_optima() -> set[tuple[str, float]]:
    entries = (entry for group in _table().values() for entry in group.values())
    return {(name_key(entry.name), entry.optimum) for entry in entries}
