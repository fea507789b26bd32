"""What every solver's command shares: its options, and the run from input to output.

A solver's command is no more than this:

    @tool(examples=[...])
    @option("--effort", ...)
    @solver_options
    def command(effort: float, batch: Batch) -> int:
        return batch.run(Auto(effort))
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import click

from tsptools.batch.cores import granted_cores
from tsptools.batch.jobs import plan
from tsptools.batch.pools import LocalPool, Pool, SharingPool
from tsptools.batch.runner import Runner
from tsptools.batch.shards import Shard, parse_shard
from tsptools.batch.signals import Unfinished, deferred_signals
from tsptools.cli import messages
from tsptools.cli.boundary import DONE, FAILED
from tsptools.cli.command import Body, bundle, option
from tsptools.cli.inputs import Input, input_options
from tsptools.cli.outputs import Output, Sink, output_options
from tsptools.cli.progress import Progress
from tsptools.cli.values import amount, nonempty, seed_option, whole
from tsptools.model.errors import DataError
from tsptools.model.record import Record
from tsptools.model.words import counted
from tsptools.solvers.base import Settings, Solver

if TYPE_CHECKING:
    from tsptools.batch.resume import ResumeState

_MOST_THREADS = 4096

# With a time limit, a single record gets all the cores. To learn whether a pipe holds more records,
# we wait up to _IDLE_SECONDS + _IDLE_SHARE * time limit for the next one.
_IDLE_SECONDS = 0.04
_IDLE_SHARE = 0.02


@dataclass(frozen=True)
class Batch:
    """All that the user said about a run, other than the method."""

    source: Input
    output: Output
    time_limit: float | None
    seed: int
    restart: bool
    trace: bool
    jobs: int | None
    threads: int | None
    runs: int
    shard: Shard
    resume: bool
    keep_going: bool
    scheduler: str | None

    @property
    def settings(self) -> Settings:
        return Settings(self.time_limit, self.seed, self.threads or 1, self.restart, self.trace)

    def run(self, solver: Solver, has_regions: bool = False) -> int:
        """Solves every record, and returns the exit code.

        `has_regions` says that the solver can share one large record among a cluster's workers.
        """
        if self.resume and not self.output.is_file:
            raise click.UsageError("--resume needs -o with a regular file")
        with closing(self._pool(solver, has_regions)) as pool, ExitStack() as stack:
            runner = Runner(pool)
            stack.enter_context(deferred_signals(runner.interrupt))
            store = stack.enter_context(self._resuming(solver))
            sink = stack.enter_context(self.output.open(keep=True))
            failures = self._write_results(runner, store, sink)
            if not runner.complete or (self.resume and runner.interrupted):
                raise Unfinished
            if failures and not sink.count:  # Keep the old target rather than write an empty one.
                raise click.exceptions.Exit(FAILED)
            if store:
                store.check_all_used()
        reused = f", {runner.reused:,} of them from an earlier run" if runner.reused else ""
        messages.note(f"{counted(sink.count, 'result')}{reused}; {counted(failures, 'failure')}")
        return FAILED if failures else DONE

    def _write_results(self, runner: Runner, store: ResumeState | None, sink: Sink) -> int:
        """Writes each result, and returns how many records failed."""
        progress = Progress(runner, self.time_limit)
        jobs = plan(self.source.scan(), self.settings, self.shard, self.runs)
        failures = 0
        for result in runner.results(jobs, store, progress.tick):
            progress.make_way()
            try:
                if isinstance(result, DataError):
                    raise result
                sink.write(result)
            except DataError as error:
                if not self.keep_going:
                    raise
                messages.error(error)
                failures += 1
            else:
                _note_result(result)
        return failures

    def _pool(self, solver: Solver, has_regions: bool) -> Pool:
        if self.scheduler is not None:
            return self._cluster(solver, self.scheduler, has_regions)
        cores = granted_cores()
        jobs = self.jobs or max(1, cores // self.settings.threads)
        messages.note(f"{counted(cores, 'core')} granted; up to {counted(jobs, 'record')} at once")
        if self.threads or self.time_limit is None:
            return LocalPool(solver, jobs, cores)
        idle = _IDLE_SECONDS + _IDLE_SHARE * self.time_limit
        return SharingPool(solver, jobs, cores, math.inf if self.source.is_stored else idle)

    def _cluster(self, solver: Solver, scheduler: str, has_regions: bool) -> Pool:
        try:
            from tsptools.batch.remote import DaskPool
            from tsptools.batch.remote_regions import RegionPool
        except ModuleNotFoundError as error:
            raise click.ClickException(
                f"--scheduler needs Dask ({error}): pip install 'dask[distributed]'"
            ) from None
        one_run = self.runs == 1 and self.shard.total == 1
        if has_regions and self.time_limit is not None and one_run and self.jobs != 1:
            return RegionPool(solver, scheduler, self.jobs, messages.warn, messages.inform)
        return DaskPool(solver, scheduler, self.jobs, messages.warn)

    @contextmanager
    def _resuming(self, solver: Solver) -> Iterator[ResumeState | None]:
        if not self.resume:
            yield None
            return
        from tsptools.batch.resume import resuming

        target = Path(self.output.output_path)
        with resuming(target, solver, self.settings, self.shard, self.runs) as store:
            yield store


def _note_result(result: Record) -> None:
    if messages.message_state.verbose:
        from tsptools.cli.summary import headline

        messages.note(headline(result))


def _shard(context: click.Context, parameter: click.Parameter, value: str | None) -> Shard:
    try:
        return Shard() if value is None else parse_shard(value)
    except ValueError as error:
        raise click.BadParameter(str(error)) from None


_SEARCH = "Search"
_BATCH = "Many records"

_batch_options = bundle(
    "batch",
    Batch,
    option(
        "--time-limit",
        group=_SEARCH,
        type=amount(),
        metavar="SECONDS",
        help="The limit for each record. Without it, a run is repeatable.",
    ),
    seed_option(group=_SEARCH),
    option(
        "--threads",
        group=_SEARCH,
        type=whole(1, _MOST_THREADS),
        help="Cores for each record. Default: 1, plus spare cores if there is a time limit.",
    ),
    option("--restart", group=_SEARCH, is_flag=True, help="Ignore a record's existing tour."),
    option("--trace", group=_SEARCH, is_flag=True, help="Keep the best length over time."),
    option(
        "-j",
        "--jobs",
        group=_BATCH,
        type=whole(1, _MOST_THREADS),
        help="Records to solve at once. Default: as the cores allow.",
    ),
    option(
        "--runs",
        group=_BATCH,
        type=whole(1),
        default=1,
        help="Solve each record with N seeds, from --seed up.",
    ),
    option(
        "--shard",
        group=_BATCH,
        metavar="I/N|auto",
        callback=_shard,
        help="Take records I, I+N, I+2N, ..., counted from 0. Use auto in a Slurm array.",
    ),
    option(
        "--resume",
        group=_BATCH,
        is_flag=True,
        help="With -o: go on where the same command was stopped.",
    ),
    option("--keep-going", group=_BATCH, is_flag=True, help="Report a bad record and go on."),
    option(
        "--scheduler",
        group=_BATCH,
        type=nonempty,
        metavar="ADDRESS",
        help="Solve on a Dask cluster: its scheduler's address, or a scheduler file.",
    ),
)


def solver_options(body: Body) -> Body:
    """Gives a command `batch: Batch`, with the input and output options."""
    return input_options(output_options(_batch_options(body)))
