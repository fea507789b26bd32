"""Known optima. TSPLIB's are looked up by an instance's content, and a user's own by its name."""

import csv
import re
import unicodedata
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import NamedTuple

from tsptools.evaluation.fingerprint import fingerprint
from tsptools.model.errors import warn
from tsptools.model.instance import Instance
from tsptools.model.record import Record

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
    key = name_key(instance.name)
    return _chosen(instance.name, key, listed.get(key) if listed else None, _entry(instance))


def record_optimum(record: Record, listed: Mapping[str, float] | None = None) -> float | None:
    """As `known_optimum`, but TSPLIB's is not used if `routing` may rule out the best tour.

    A record with `routing` may also be listed under its file's path, as benchmarks do.
    """
    instance, routing = record.instance, record.routing
    if routing is None:
        return known_optimum(instance, listed)
    key = _stem(name_key(instance.name))
    named = {name: value for name, value in (listed or {}).items() if key in name}
    values = {named[name] for name in named if name != key == _stem(name)}
    if len(values) > 1:
        _warn_unused(instance.name, "several files of this name have different optima")
    several = routing.needs_routes or record.routes is not None
    restricted = several or record.is_directed or routing.capacity is not None
    value = values.pop() if len(values) == 1 else None if values else named.get(key)
    return _chosen(instance.name, key, value, None if restricted else _entry(instance))


def _chosen(name: str, key: str, listed: float | None, entry: Entry | None) -> float | None:
    if listed is not None:
        if entry or (key, listed) not in _names_and_optima():
            return listed
        _warn_unused(
            name,
            "it is TSPLIB's, and this problem differs from TSPLIB's in its cities, metric or "
            "constraints",
        )
    return float(entry.optimum) if entry else None


def _warn_unused(name: str, reason: str) -> None:
    warn(f"{name}: the listed optimum is not used: {reason}")


def _stem(path: str) -> str:
    return re.sub(r"^.*[/\\]|\.(vrp|vrptw|tsptw|tw|txt|dat)$", "", path)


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
