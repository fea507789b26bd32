"""--resume: reuses the results of an earlier run of the same command, and refuses any others.

The earlier run may be of another release, whose solvers and shipped models give other results.
"""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import MISSING, asdict, fields, replace
from pathlib import Path
from typing import Any, NoReturn

from tsptools.batch.digests import input_digest, problem_digest, step_options
from tsptools.batch.jobs import Job, was_interrupted
from tsptools.batch.journal import Entry, Journal
from tsptools.batch.shards import Shard
from tsptools.cnn.design import DESIGNS
from tsptools.formats import jsonl
from tsptools.formats.reader import scan
from tsptools.model.errors import DataError, Source, warn
from tsptools.model.network import without_legs
from tsptools.model.record import Record
from tsptools.model.references import undercuts
from tsptools.solvers.base import Settings, Solver, parameters_of
from tsptools.version import VERSION


class ResumeState:
    """The results of earlier runs: those in the journal, and those in a finished target."""

    def __init__(self, journal: Journal, finished: Iterator[Record], solver: Solver) -> None:
        self._journal = journal
        self._unused = journal.entries
        self._finished = finished
        self._next_result = next(finished, None)
        self._solver = solver

    def find(self, job: Job) -> Record | None:
        result = None
        if self._next_result is not None and _is_result_of(self._next_result, job, self._solver):
            result, self._next_result = self._next_result, next(self._finished, None)
        if entry := self._journal.find(job.number):
            result = jsonl.decode(entry.result, Source(str(self._journal.path)))
            if entry.digest != input_digest(job.record) and not (
                _stages_changed_release(result, job) and _is_result_of(result, job, self._solver)
            ):
                _refuse(self._journal, f"other input than {job.record.source}")
            self._unused -= 1
        if result is None:
            return None
        _warn_of_other_release(result)
        return replace(result, source=job.record.source)

    def save(self, job: Job, result: Record) -> None:
        # An interrupted job starts afresh, so that it ends as if nothing had happened.
        if not was_interrupted(result):
            self._journal.add(job.number, Entry(input_digest(job.record), jsonl.encode(result)))

    def check_all_used(self) -> None:
        """Call at the end of the input. Raises if the journal has a result that no job matched."""
        if self._unused:
            _refuse(self._journal, f"other input, with {self._unused:,} more than this one")


@contextmanager
def resuming(
    target: Path, solver: Solver, settings: Settings, shard: Shard, runs: int
) -> Iterator[ResumeState]:
    """Opens a target's journal, and removes it when the block ends without an exception."""
    run = _describe(solver, settings, shard, runs)
    journal = Journal(target.with_name(f"{target.name}.resume"))
    try:
        if journal.entries:
            _check_options(journal, run, solver)
        else:
            journal.begin(run)
        yield ResumeState(journal, _finished_results(target), solver)
    except BaseException:
        journal.close(discard=not journal.entries)
        raise
    journal.close(discard=True)


def _describe(solver: Solver, settings: Settings, shard: Shard, runs: int) -> dict[str, Any]:
    """The options that decide the results, as they are after a round trip through JSON."""
    identity = {"tool": solver.tool, "method": solver.method}
    return _as_json(
        identity | asdict(settings) | {"shard": str(shard), "runs": runs} | asdict(solver)
    )


def _check_options(journal: Journal, run: dict[str, Any], solver: Solver) -> None:
    """Refuses a journal that was made with other options.

    An option that the journal's version of tsptools did not have counts as its default.
    """
    known = (*fields(Settings), *fields(solver))
    defaults = _as_json({f.name: f.default for f in known if f.default is not MISSING})
    before = defaults | journal.run
    for name, value in _chosen(run).items():
        if before.get(name) != value:
            then, now = (json.dumps(side) for side in (before.get(name), value))
            _refuse(journal, f"a run with {name.replace('_', '-')} {then}, not {now}")


def _chosen(options: Mapping[str, Any]) -> dict[str, Any]:
    """The options without the digest of a shipped model, which comes with the release."""
    shipped = options.get("model") in tuple(DESIGNS)
    return {name: value for name, value in options.items() if not (shipped and name == "digest")}


def _warn_of_other_release(result: Record) -> None:
    if result.source and (version := result.steps[-1].get("version", VERSION)) != VERSION:
        warn(
            f"results of tsptools {version} are kept, though {VERSION} may find others: "
            "run without --resume to solve all anew",
            Source(result.source.file),
        )


def _refuse(journal: Journal, origin: str) -> NoReturn:
    raise DataError(
        f"these results are from {origin}: repeat that run, or delete this file to start anew",
        Source(str(journal.path)),
    )


def _finished_results(target: Path) -> Iterator[Record]:
    """The records of an existing target, up to the first that cannot be read as JSON."""
    if target.is_file():
        for item in scan(target, format="json"):
            if isinstance(item, DataError):
                return
            yield item


def _is_result_of(result: Record, job: Job, solver: Solver) -> bool:
    """Whether a record's steps prove that it is the result of this job."""
    given, settings = job.record, job.settings
    if not given.steps and any(x is not None for x in (given.tour, given.routes, given.edges)):
        return False  # Nothing in the result says what it was started from.
    shared = {name: getattr(settings, name) for name in ("time_limit", "threads", "restart")}
    step = {"tool": solver.tool, "method": solver.method, "seed": settings.seed}
    wanted = (*given.steps, step | {"parameters": _as_json(parameters_of(solver) | shared)})
    if list(map(_chosen_in, result.steps)) != list(map(_chosen_in, wanted)):
        return False
    *earlier, last = result.steps
    same_lengths = [s.get("length") for s in earlier] == [s.get("length") for s in given.steps]
    return (
        last.get("stopped", "interrupted") != "interrupted"
        and ("trace" in last) == settings.trace
        and (same_lengths or _stages_changed_release(result, job))
        and _posed_digest(result, result) == _posed_digest(given, result)
    )


def _chosen_in(step: Mapping[str, Any]) -> dict[str, Any]:
    options = step_options(step)
    return options | {"parameters": _chosen(options["parameters"])}


def _stages_changed_release(result: Record, job: Job) -> bool:
    """Whether another release ran the earlier stages then. If so, only their options must match."""
    pairs = zip(result.steps, job.record.steps, strict=False)
    return any(then.get("version") != now.get("version") for then, now in pairs)


def _as_json(values: dict[str, Any]) -> dict[str, Any]:
    plain: dict[str, Any] = json.loads(jsonl.dumps(values))
    return plain


def _posed_digest(record: Record, result: Record) -> str:
    """The problem's digest without what the result changes: a false optimum, a network's legs."""
    optimum = None if undercuts(result.length, record.optimum) else record.optimum
    return problem_digest(replace(record, optimum=optimum, extra=without_legs(record.extra)))
