"""A job: one record, solved once."""

import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

from tsptools.batch.shards import Shard
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Cities
from tsptools.model.errors import DataError
from tsptools.model.record import Record
from tsptools.solvers.base import Cluster, Settings, Solver, apply

SEEDS = 2**64

Outcome = Record | Exception | None
"""None means that a signal came before the job had a result."""


@dataclass(eq=False)
class Job:
    """A record with the settings of one run, and how far the run has come."""

    number: int
    """Its place in this process's output, from 0."""
    record: Record
    settings: Settings
    started: float | None = None
    """When it began to run here, on the monotonic clock."""
    best: float | None = None
    """The shortest length so far, while it runs here."""
    cluster: Cluster | None = None
    """Workers to which it may send errands, while it runs here."""

    @property
    def size(self) -> int:
        """Its approximate size in memory, in bytes."""
        instance = self.record.instance
        arrays = (instance.coords, instance.matrix, *(self.record.edges or ()))
        return sum(array.nbytes for array in arrays if array is not None)


@dataclass(frozen=True)
class Errand:
    """A part of a job that a worker does, such as improving one region of a large tour."""

    call: Callable[[StopRule], Any]
    seconds: float

    def perform(self, stop: StopRule) -> Any:
        """The call's result, or its exception."""
        try:
            return self.call(StopRule(self.seconds, stop))
        except Exception as error:
            return error


Done = Callable[[Job, Outcome], None]
"""The callback for a job's outcome. Any thread may call it."""


def plan(
    items: Iterable[Record | DataError], settings: Settings, shard: Shard, runs: int
) -> Iterator[Job | DataError]:
    """The jobs of a shard: `runs` jobs for each of its records, with consecutive seeds.

    Every shard passes on every error, because an error that ends the input affects all shards.
    A bad record still counts as a position, so correcting it does not renumber the other jobs.
    """
    for position, item in enumerate(items):
        if isinstance(item, DataError):
            yield item
        elif shard.holds(position):
            for run in range(runs):
                number = position // shard.total * runs + run
                seed = (settings.seed + run) % SEEDS
                yield Job(number, item, replace(settings, seed=seed) if run else settings)


def perform(solver: Solver, job: Job, stop: StopRule) -> Outcome:
    """Solves a job. An exception is returned, not raised, so that it is reported in input order."""

    def watch(length: float, tour: Cities | None = None) -> None:
        job.best = length

    if stop.reason():
        return None
    job.started = time.monotonic()
    try:
        return apply(solver, job.record, job.settings, stop, watch, job.cluster)
    except DataError as error:
        if stop.reason():  # A search that was cut short may simply have had too little time.
            return None
        return type(error)(error.cause, error.source or job.record.source)
    except Exception as error:
        return error


def was_interrupted(result: Record) -> bool:
    return result.stopped == "interrupted"
