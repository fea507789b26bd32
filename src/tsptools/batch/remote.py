"""Runs jobs on a Dask cluster: the only module that imports Dask.

Dask assigns the tasks to workers, and repeats those of a lost worker. A task costs the client and
the scheduler about as much time as solving a small record, so short jobs are sent in chunks.
All calls to Dask run on one event loop in a separate thread. So a scheduler that does not answer
never blocks the main thread.
"""

import asyncio
import errno
import json
import logging
import math
import pickle
import time
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Coroutine, Sequence
from contextlib import suppress
from pathlib import Path
from threading import Thread
from typing import Any, NamedTuple

from distributed import Client, KilledWorker
from distributed.comm.core import FatalCommClosedError

from tsptools.batch.jobs import Done, Errand, Job, Outcome
from tsptools.batch.pools import READ_AHEAD
from tsptools.batch.remote_tasks import SOURCES, check_sources, solve_chunk, stop_run
from tsptools.batch.worker import unpack
from tsptools.model.errors import DataError, Source
from tsptools.solvers.base import Solver

_CONNECT_SECONDS = 10
_FILE_SECONDS = 60  # How long a scheduler may take to write its file.
_MOST_LOST_WORKERS = 20  # A record that outlasts every worker must not be tried for ever.
_POLL_SECONDS = 1.0  # How often the workers are counted: a cluster grows and shrinks.
_GRACE_SECONDS = 5.0  # After a signal, how long workers have to return their best tours.
_TASKS_PER_THREAD = 2  # One runs while the next is on its way.
_CHUNK_SECONDS = 0.25  # Longer chunks cost the client less, but hold results back.
_LARGEST_CHUNK = 64
_LINGER_SECONDS = 0.04  # How long a chunk that is not full waits for more jobs.

_TLS_ADVICE = (
    "set DASK_DISTRIBUTED__COMM__TLS__CA_FILE, DASK_DISTRIBUTED__COMM__TLS__CLIENT__CERT and "
    "DASK_DISTRIBUTED__COMM__TLS__CLIENT__KEY to the cluster's files"
)


class _Call:
    """A call that `pickle.loads` makes, so that Dask itself sees only that function and bytes.

    Otherwise a scheduler or worker that lacks our function fails while it decodes Dask's message.
    This way the scheduler needs no tsptools, and a worker answers with an ordinary exception.
    """

    def __init__(self, function: Callable[..., object], *arguments: object) -> None:
        self._call = function, arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return self._call

    def __bytes__(self) -> bytes:
        return pickle.dumps(self, pickle.HIGHEST_PROTOCOL)


class _Pending(NamedTuple):
    job: Job
    done: Done
    submitted: float


class DaskPool:
    """The workers of the scheduler at an address, or of the one that a scheduler file names."""

    def __init__(
        self, solver: Solver, scheduler: str, most: int | None, warn: Callable[[str], None]
    ) -> None:
        """`most` limits the tasks at once. The default is as many as the workers can use."""
        self.concurrency = 1
        self.capacity = READ_AHEAD
        self._solver = solver
        self._scheduler = scheduler
        self._most = most
        self._warn = warn
        self._run = uuid.uuid4().hex
        self._waiting: deque[_Pending] = deque()
        self._tasks: set[asyncio.Task[None]] = set()
        self._background: set[asyncio.Task[None]] = set()
        self._threads: dict[str, int] = {}  # By the worker's address.
        self._seconds_per_byte = math.inf
        self._more = True
        self._stopped = False

        address = _address(scheduler, warn)
        # Dask logs the faults that it recovers from, through many loggers. We report the others.
        logging.disable()
        warnings.filterwarnings("ignore", "Sending large graph")
        self._loop = asyncio.new_event_loop()
        Thread(target=self._loop.run_forever, daemon=True).start()
        if not asyncio.run_coroutine_threadsafe(self._connect(address), self._loop).result():
            warn(f"{scheduler} has no workers yet; waiting for them")

    def submit(self, job: Job, done: Done) -> None:
        self._waiting.append(_Pending(job, done, time.monotonic()))

    def dispatch(self, more: bool) -> None:
        self._more = more
        if self._waiting and len(self._tasks) < self._slots:
            self._loop.call_soon_threadsafe(self._send)

    def interrupt(self) -> None:
        self._loop.call_soon_threadsafe(self._begin, self._interrupt(), self._background)

    def close(self) -> None:
        with suppress(Exception):  # Dask also cleans up after a client that just disappears.
            asyncio.run_coroutine_threadsafe(self._close(), self._loop).result(_POLL_SECONDS)

    @property
    def _slots(self) -> int:
        usable = _TASKS_PER_THREAD * self.concurrency
        return min(usable, self._most or usable)

    # All that follows runs on the event loop.

    async def _connect(self, address: str) -> int:
        try:
            self._client: Any = Client(
                address, asynchronous=True, set_as_default=False, timeout=_CONNECT_SECONDS
            )
        except OSError as error:  # So far, Dask has only read files.
            cause = f"the TLS certificates cannot be read ({error}): {_TLS_ADVICE}"
            raise DataError(cause, Source(address)) from None
        try:
            await self._client
            threads = await self._count_threads()
        except (TypeError, FatalCommClosedError):
            cause = f"TLS needs certificates that match the scheduler's: {_TLS_ADVICE}"
            raise DataError(cause, Source(address)) from None
        except (ValueError, RuntimeError) as error:  # The latter if Dask is set to require TLS.
            raise DataError(f"not a scheduler's address: {error}", Source(address)) from None
        except OSError:
            if (newer := _address(self._scheduler, self._warn)) != address:
                return await self._connect(newer)  # We had read an earlier scheduler's file.
            cause = f"no Dask scheduler answered within {_CONNECT_SECONDS} s"
            raise ConnectionError(errno.ECONNREFUSED, cause, address) from None
        self._begin(self._keep_counting(), self._background)
        return threads

    async def _count_threads(self) -> int:
        self._threads = await self._client.nthreads()
        threads = sum(self._threads.values())
        self.concurrency = max(1, min(threads, self._most or threads))
        self.capacity = max(self.capacity, READ_AHEAD * self.concurrency)
        return threads

    async def _keep_counting(self) -> None:
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            with suppress(Exception):  # The tasks report a lost scheduler.
                await self._count_threads()

    def _begin(
        self, coroutine: Coroutine[Any, Any, Any], kept: set[asyncio.Task[Any]]
    ) -> asyncio.Task[Any]:
        """Starts a coroutine and keeps it in `kept`. The loop holds only a weak reference."""
        task = self._loop.create_task(coroutine)
        kept.add(task)
        task.add_done_callback(kept.discard)
        task.add_done_callback(lambda _: self._send())
        return task

    def _send(self) -> None:
        while self._waiting and self._stopped:
            pending = self._waiting.popleft()
            pending.done(pending.job, None)
        while self._waiting and len(self._tasks) < self._slots and (chunk := self._next_chunk()):
            self._begin(self._solve(chunk), self._tasks)

    def _next_chunk(self) -> list[_Pending]:
        """The jobs for the next task. Empty if it is better to wait for more jobs."""
        size = self._waiting[0].job.size
        wanted = int(min(_LARGEST_CHUNK, _CHUNK_SECONDS / (size * self._seconds_per_byte))) or 1
        self.capacity = self.concurrency * max(READ_AHEAD, 2 * _TASKS_PER_THREAD * wanted)
        if not self._more:  # The last jobs are spread over all the workers.
            wanted = min(wanted, math.ceil(len(self._waiting) / self.concurrency))
        fresh = time.monotonic() - self._waiting[0].submitted < _LINGER_SECONDS
        if len(self._waiting) < wanted and fresh:
            return []
        chunk = [self._waiting.popleft()]
        room = (2 * wanted - 1) * size  # A much larger record may take much longer.
        while len(chunk) < wanted and self._waiting and self._waiting[0].job.size <= room:
            chunk.append(self._waiting.popleft())
            room -= chunk[-1].job.size
        return chunk

    async def _solve(self, chunk: list[_Pending]) -> None:
        jobs = [pending.job for pending in chunk]
        outcomes: list[Outcome]
        try:
            outcomes = await self._remotely(jobs)
        except (Exception, asyncio.CancelledError) as error:
            outcomes = [None if self._stopped else await self._failure(error)] * len(jobs)
        for pending, outcome in zip(chunk, outcomes, strict=True):
            pending.done(pending.job, outcome)

    async def _remotely(self, jobs: list[Job], lost: int = 0) -> list[Outcome]:
        """`lost` counts the workers that were lost while they held these jobs."""
        try:
            seconds, outcomes = await self._task(jobs, priority=-jobs[0].number)
        except KilledWorker as error:  # Dask gives up after a few, even if Slurm has ended them.
            lost += error.allowed_failures + 1
            if lost < _MOST_LOST_WORKERS:
                return [outcome for job in jobs for outcome in await self._remotely([job], lost)]
            cause = f"{lost} workers ended before this record was solved: "
            cause += "give them more wall time or memory"
            return [DataError(cause, job.record.source) for job in jobs]
        self._seconds_per_byte = seconds / sum(job.size for job in jobs)
        return outcomes

    async def _task(self, jobs: Sequence[Job | Errand], **options: Any) -> tuple[float, list[Any]]:
        """Runs one Dask task. Returns the seconds that it took on the worker, and the outcomes."""
        payload = pickle.dumps((self._solver, jobs), pickle.HIGHEST_PROTOCOL)
        call = bytes(_Call(solve_chunk, SOURCES, self._run, payload))
        del payload
        key = f"{self._solver.tool}-{uuid.uuid4().hex}"
        future = self._client.submit(pickle.loads, call, key=key, **options)
        try:
            seconds, answer = await future
        finally:
            future.release()
        return seconds, [unpack(reply) for reply in pickle.loads(answer)]

    async def _failure(self, error: BaseException) -> OSError:
        cause = f"Dask failed: {error!r}"
        if isinstance(error, OSError) or self._client.status != "running":
            cause = "the scheduler was lost"
        elif isinstance(error, ImportError | AttributeError):
            which = "a worker"
            with suppress(Exception):
                answers = await self._on_workers(_Call(check_sources, SOURCES), "return")
                which = next(f"the worker {name}" for name, fault in answers.items() if fault)
            cause = f"{which} does not have the same tsptools code as this command ({error}): "
            cause += "install the same release or commit there, and restart the worker"
        return ConnectionError(errno.ECONNABORTED, cause, self._scheduler)

    async def _on_workers(self, call: _Call, on_error: str = "ignore") -> Any:
        return await self._client.run(pickle.loads, bytes(call), on_error=on_error)

    async def _interrupt(self) -> None:
        self._stopped = True
        self._send()
        with suppress(Exception):
            async with asyncio.timeout(_GRACE_SECONDS):
                if self._tasks and await self._on_workers(_Call(stop_run, self._run)):
                    await asyncio.wait(self._tasks)
        for task in self._tasks:
            task.cancel()

    async def _close(self) -> None:
        self._stopped = True
        if self._tasks:  # Dask cannot cancel a task that has begun.
            await self._on_workers(_Call(stop_run, self._run))
        await self._client.close()


def _address(scheduler: str, warn: Callable[[str], None]) -> str:
    """We read a scheduler file ourselves: in Dask, the configuration could override its address."""
    path = Path(scheduler)
    if ":" in scheduler and path.suffix != ".json" and not path.is_file():
        return scheduler

    def written() -> bool:  # A scheduler creates its file, and then fills it.
        return path.exists() and not (path.is_file() and path.stat().st_size == 0)

    if not written():
        warn(f"{scheduler} is not written yet; waiting up to {_FILE_SECONDS} s for the scheduler")
    deadline = time.monotonic() + _FILE_SECONDS
    while not written():
        if time.monotonic() > deadline:
            cause = "no scheduler wrote this file: give its --scheduler-file, or tcp://HOST:PORT"
            raise DataError(cause, Source(scheduler))
        time.sleep(0.05)
    with suppress(ValueError):
        match json.loads(path.read_bytes()):
            case {"address": str(address)} if address:
                return address
    raise DataError("not a scheduler file: it holds no address", Source(scheduler))
