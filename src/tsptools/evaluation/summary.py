"""Statistics of a stream of verdicts, a row for each method, in bounded memory."""

import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from tsptools.evaluation.fingerprint import fingerprint
from tsptools.evaluation.verdict import Verdict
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

# The instances that a row keeps. More take more memory. With fewer, the runs of one instance of a
# large test set could count as several instances.
_MOST_INSTANCES = 10_000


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
    """The variance of one quantity, split into a part between instances and a part within them.

    For the first `_MOST_INSTANCES` instances, runs are grouped wherever they are in the stream.
    For later instances, only consecutive runs are grouped.
    """

    def __init__(self) -> None:
        self.overall = _Moments()
        self._runs: dict[str, _Moments] = {}
        self._evicted_means = _Moments()
        self._evicted_squares = 0.0

    def add(self, instance: str, value: float | None) -> None:
        if value is None:
            return
        if instance not in self._runs:
            if len(self._runs) > _MOST_INSTANCES:
                _, newest = self._runs.popitem()
                self._evicted_means.add(newest.mean)
                self._evicted_squares += newest.squares
            self._runs[instance] = _Moments()
        self._runs[instance].add(value)
        self.overall.add(value)

    @property
    def instances(self) -> int:
        return self._evicted_means.count + len(self._runs)

    def between(self) -> float | None:
        """The standard deviation of the instances' means."""
        means = replace(self._evicted_means)
        for runs in self._runs.values():
            means.add(runs.mean)
        return _deviation(means.squares, means.count - 1)

    def within(self) -> float | None:
        """The standard deviation among the runs of one instance, pooled over all."""
        squares = self._evicted_squares + sum(runs.squares for runs in self._runs.values())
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
        _check_fields(self.by, [group.heading for group in self._groups.values()])


def mean_rows(
    judged: Iterable[tuple[Record, Mapping[str, Any]]], by: Sequence[str], figures: Sequence[str]
) -> list[dict[str, Any]]:
    """The means of heat maps' figures: a row for each method, reference and value of ``by``."""
    groups: dict[str, tuple[dict[str, Any], dict[str, _Moments]]] = {}
    by = [field for field in by if field not in ("method", "reference")]
    for record, row in judged:
        heading = {"method": row["method"], "reference": row["reference"]}
        heading |= {field: _value(record, field) for field in by}
        empty = heading | {"count": 0}, {name: _Moments() for name in figures}
        head, means = groups.setdefault(json.dumps(heading, sort_keys=True), empty)
        head["count"] += 1
        for name, mean in means.items():
            mean.add(row[name])
    rows = [
        head | {name: mean.average() for name, mean in means.items()}
        for head, means in groups.values()
    ]
    _check_fields(by, rows)
    return rows


def _check_fields(by: Sequence[str], headings: Sequence[Mapping[str, Any]]) -> None:
    """Refuses a field that no record had: it is most likely misspelt."""
    for field in by:
        if all(heading[field] is None for heading in headings):
            raise DataError(f"no record has a field or parameter {field!r} to group by")


def _value(record: Record, field: str) -> Any:
    """Looks for a field in the record, then in each step and its parameters, last step first."""
    own: dict[str, Any] = {"name": record.instance.name, "n": record.instance.n}
    own["salesmen"] = None if record.routes is None else len(record.routes)
    own["depot"] = record.depots[0] + 1 if len(record.depots) == 1 else None
    places: list[Any] = [own, record.extra]
    for step in reversed(record.steps):
        places += [step, step.get("parameters")]
    for place in places:
        for spelling in (field, field.replace("-", "_")):
            if isinstance(place, dict) and place.get(spelling) is not None:
                return place[spelling]
    return None


def _deviation(squares: float, dof: int) -> float | None:
    """The standard deviation from summed squared deviations and their degrees of freedom."""
    return math.sqrt(squares / dof) if dof > 0 and math.isfinite(squares) else None
