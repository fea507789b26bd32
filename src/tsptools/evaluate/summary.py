"""Statistics of a stream of verdicts, one row a method, in bounded memory."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from tsptools.evaluate.fingerprint import fingerprint
from tsptools.evaluate.verdict import Verdict
from tsptools.model.errors import DataError
from tsptools.model.record import Record

STATISTICS = (
    "count",
    "invalid",
    "instances",
    "mean_length",
    "length_sd_instances",
    "length_sd_seeds",
    "gap_count",
    "mean_gap",
    "gap_sd_instances",
    "gap_sd_seeds",
    "max_gap",
    "mean_bound_gap",
    "mean_seconds",
    "mean_longest",
    "mean_f1",
    "mean_f2",
)

_REMEMBERED = 10_000  # More instances than this cost memory; fewer split up a test set's runs.


@dataclass(slots=True)
class _Moments:
    """Count, mean and summed squared deviations, by Welford's update."""

    count: int = 0
    mean: float = 0.0
    squares: float = 0.0

    def add(self, value: float | None) -> None:
        if value is not None:
            self.count += 1
            step = value - self.mean
            self.mean += step / self.count
            self.squares += step * (value - self.mean)

    def average(self) -> float | None:
        return self.mean if self.count else None


class _Spread:
    """One quantity, with its variation split into that between instances and that within them.

    The runs of an instance are gathered wherever they stand in the stream. Past the first
    `_REMEMBERED` instances, only runs that follow one another are.
    """

    def __init__(self) -> None:
        self.overall = _Moments()
        self._runs: dict[str, _Moments] = {}
        self._forgotten_means = _Moments()
        self._forgotten_squares = 0.0

    def add(self, instance: str, value: float | None) -> None:
        if value is None:
            return
        if instance not in self._runs:
            if len(self._runs) > _REMEMBERED:
                _, newest = self._runs.popitem()
                self._forgotten_means.add(newest.mean)
                self._forgotten_squares += newest.squares
            self._runs[instance] = _Moments()
        self._runs[instance].add(value)
        self.overall.add(value)

    @property
    def instances(self) -> int:
        return self._forgotten_means.count + len(self._runs)

    def between(self) -> float | None:
        """The standard deviation of the instances' means."""
        means = replace(self._forgotten_means)
        for runs in self._runs.values():
            means.add(runs.mean)
        return _deviation(means.squares, means.count - 1)

    def within(self) -> float | None:
        """The standard deviation among the runs of one instance, pooled over all."""
        squares = self._forgotten_squares + sum(runs.squares for runs in self._runs.values())
        return _deviation(squares, self.overall.count - self.instances)


class _Group:
    """The verdicts behind one row."""

    def __init__(self, heading: dict[str, Any]) -> None:
        self.heading = heading
        self.count = 0
        self.lengths = _Spread()
        self.gaps = _Spread()
        self.max_gap: float | None = None
        self.bound_gaps = _Moments()
        self.seconds = _Moments()
        self.balance = {measure: _Moments() for measure in ("longest", "f1", "f2")}

    def add(self, instance: str, verdict: Verdict) -> None:
        gap = verdict.gap
        self.count += 1
        self.lengths.add(instance, verdict.length)
        self.gaps.add(instance, gap)
        self.bound_gaps.add(verdict.bound_gap)
        self.seconds.add(verdict.seconds)
        if verdict.balance:
            for measure, moments in self.balance.items():
                moments.add(getattr(verdict.balance, measure))
        if gap is not None and (self.max_gap is None or gap > self.max_gap):
            self.max_gap = gap

    def row(self) -> dict[str, Any]:
        return self.heading | {
            "count": self.count,
            "invalid": self.count - self.lengths.overall.count,
            "instances": self.lengths.instances,
            "mean_length": self.lengths.overall.average(),
            "length_sd_instances": self.lengths.between(),
            "length_sd_seeds": self.lengths.within(),
            "gap_count": self.gaps.overall.count,
            "mean_gap": self.gaps.overall.average(),
            "gap_sd_instances": self.gaps.between(),
            "gap_sd_seeds": self.gaps.within(),
            "max_gap": self.max_gap,
            "mean_bound_gap": self.bound_gaps.average(),
            "mean_seconds": self.seconds.average(),
            **{f"mean_{name}": each.mean for name, each in self.balance.items() if each.count},
        }


class Summary:
    """One row for each method and each value of the fields ``by``, in order of appearance."""

    def __init__(self, by: Sequence[str] = ()) -> None:
        self.by = tuple(field for field in dict.fromkeys(by) if field != "method")
        self._groups: dict[str, _Group] = {}

    def add(self, record: Record, verdict: Verdict) -> None:
        heading = {"method": verdict.method} | {field: _value(record, field) for field in self.by}
        key = json.dumps(heading, sort_keys=True)
        if key not in self._groups:
            self._groups[key] = _Group(heading)
        self._groups[key].add(fingerprint(record.instance), verdict)

    def rows(self) -> Iterator[dict[str, Any]]:
        return (group.row() for group in self._groups.values())

    def check_fields(self) -> None:
        """Refuses a field that no record had: it is most likely misspelt."""
        for field in self.by:
            if all(group.heading[field] is None for group in self._groups.values()):
                raise DataError(f"no record has a field or parameter {field!r} to group by")


def _value(record: Record, field: str) -> Any:
    """A field of the record, else of the last step that has it, or of that step's parameters."""
    own: dict[str, Any] = {"name": record.instance.name, "n": record.instance.n}
    own["salesmen"] = None if record.routes is None else len(record.routes)
    own["depot"] = None if record.depot is None else record.depot + 1
    places: list[Any] = [own, record.extra]
    for step in reversed(record.steps):
        places += [step, step.get("parameters")]
    for place in places:
        for spelling in (field, field.replace("-", "_")):
            if isinstance(place, dict) and place.get(spelling) is not None:
                return place[spelling]
    return None


def _deviation(squares: float, freedom: int) -> float | None:
    return math.sqrt(squares / freedom) if freedom > 0 and math.isfinite(squares) else None
