"""Lets a command go on where an earlier run of it stopped, and nowhere else."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import MISSING, asdict, fields, replace
from pathlib import Path
from typing import Any, NoReturn

from tsptools.batch.digests import input_digest, problem_digest, recipe
from tsptools.batch.jobs import Job, was_interrupted
from tsptools.batch.journal import Entry, Journal
from tsptools.batch.shards import Shard
from tsptools.formats import jsonl
from tsptools.formats.reader import scan
from tsptools.model.errors import DataError, Source
from tsptools.model.record import Record
from tsptools.solvers.base import Settings, Solver
from tsptools.version import VERSION


class Resumption:
    """The results of earlier runs: those in the journal, and those in a finished target."""

    def __init__(self, journal: Journal, finished: Iterator[Record], solver: Solver) -> None:
        self._journal = journal
        self._unclaimed = journal.entries
        self._finished = finished
        self._candidate = next(finished, None)
        self._solver = solver

    def recall(self, job: Job) -> Record | None:
        result = None
        if self._candidate is not None and _answers(self._candidate, job, self._solver):
            result, self._candidate = self._candidate, next(self._finished, None)
        if entry := self._journal.find(job.number):
            if entry.digest != input_digest(job.record):
                _refuse(self._journal, f"other input than {job.record.source}")
            self._unclaimed -= 1
            result = jsonl.decode(entry.result, Source(str(self._journal.path)))
        return result and replace(result, source=job.record.source)

    def remember(self, job: Job, result: Record) -> None:
        # An interrupted job starts afresh, so that it ends as if nothing had happened.
        if not was_interrupted(result):
            self._journal.add(job.number, Entry(input_digest(job.record), jsonl.encode(result)))

    def confirm(self) -> None:
        """At the end of the input: all that the journal held must have been asked for."""
        if self._unclaimed:
            _refuse(self._journal, f"other input, with {self._unclaimed:,} more than this one")


@contextmanager
def resuming(
    target: Path, solver: Solver, settings: Settings, shard: Shard, runs: int
) -> Iterator[Resumption]:
    """Opens a target's journal, and removes it when the block ends without an exception."""
    run = _describe(solver, settings, shard, runs)
    journal = Journal(target.with_name(f"{target.name}.resume"))
    try:
        if journal.entries:
            _compare(journal, run, solver)
        else:
            journal.begin(run)
        yield Resumption(journal, _finished_results(target), solver)
    except BaseException:
        journal.close(discard=not journal.entries)
        raise
    journal.close(discard=True)


def _describe(solver: Solver, settings: Settings, shard: Shard, runs: int) -> dict[str, Any]:
    """The options that decide the results, as JSON gives them back."""
    identity = {"tool": solver.tool, "method": solver.method}
    return _as_json(
        identity | asdict(settings) | {"shard": str(shard), "runs": runs} | asdict(solver)
    )


def _compare(journal: Journal, run: dict[str, Any], solver: Solver) -> None:
    """An option that the journal's version of tsptools did not have counts as its default."""
    known = (*fields(Settings), *fields(solver))
    defaults = _as_json({f.name: f.default for f in known if f.default is not MISSING})
    before = defaults | journal.run
    for name, value in run.items():
        if before.get(name) != value:
            then, now = (json.dumps(side) for side in (before.get(name), value))
            _refuse(journal, f"a run with {name.replace('_', '-')} {then}, not {now}")


def _refuse(journal: Journal, origin: str) -> NoReturn:
    raise DataError(
        f"these results are from {origin}: repeat that run, or delete this file to start anew",
        Source(str(journal.path)),
    )


def _finished_results(target: Path) -> Iterator[Record]:
    """What an existing target holds, as far as it is JSON."""
    if target.is_file():
        for item in scan(target, format="json"):
            if isinstance(item, DataError):
                return
            yield item


def _answers(result: Record, job: Job, solver: Solver) -> bool:
    """Whether a record proves, by its own steps, to be the result of this very job."""
    given, settings = job.record, job.settings
    if not given.steps and any(x is not None for x in (given.tour, given.routes, given.edges)):
        return False  # Nothing in the result says what it was started from.
    shared = {name: getattr(settings, name) for name in ("time_limit", "threads", "restart")}
    step = {"tool": solver.tool, "method": solver.method, "seed": settings.seed}
    wanted = (*given.steps, step | {"parameters": _as_json(asdict(solver) | shared)})
    if list(map(recipe, result.steps)) != list(map(recipe, wanted)):
        return False
    last = result.steps[-1]
    return (
        last.get("stopped", "interrupted") != "interrupted"
        and (last.get("version"), "trace" in last) == (VERSION, settings.trace)
        and [s.get("length") for s in result.steps[:-1]] == [s.get("length") for s in given.steps]
        and problem_digest(result) == problem_digest(given)
    )


def _as_json(values: dict[str, Any]) -> dict[str, Any]:
    plain: dict[str, Any] = json.loads(jsonl.dumps(values))
    return plain
