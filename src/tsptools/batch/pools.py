"""Where jobs run: the interface, and the pools that use this machine's cores."""

from __future__ import annotations

import math
import os
import time
from contextlib import ExitStack, suppress
from dataclasses import replace
from queue import SimpleQueue
from threading import Lock, Thread
from typing import TYPE_CHECKING, Protocol

from tsptools.batch.jobs import Done, Job, perform
from tsptools.kernels.core.stop import StopRule
from tsptools.solvers.base import Solver

if TYPE_CHECKING:
    from tsptools.batch.worker import WorkerProcess

# Jobs in flight per core. More keep the other cores busy during a slow job, but take more memory.
READ_AHEAD = 16

# Threads are added only after jobs have queued this long, since a worker process is slow to start.
_BACKLOG_SECONDS = 0.04
# A larger job spends its time in kernels, without the GIL. Copying it to a worker would not pay.
_MOST_SENT_BYTES = 16 * 2**20


class Pool(Protocol):
    """Runs one solver on many jobs. Only the main thread calls it."""

    concurrency: int
    """How many jobs run at once."""
    capacity: int
    """How many submitted jobs it needs to stay busy, the running ones included."""

    def submit(self, job: Job, done: Done) -> None:
        """Takes a job, for which `done` will be called once."""

    def dispatch(self, more: bool) -> None:
        """Starts any jobs held back. Call it often. `more` says whether more jobs may come."""

    def interrupt(self) -> None:
        """Makes every job end at once, with its best result so far."""

    def close(self) -> None:
        """Abandons whatever still runs."""


class LocalPool:
    """Runs up to `concurrency` jobs at once, on threads that take them from one queue.

    Kernels release the GIL, but on a small instance the Python code between them can take a third
    of the time. So threads 2 to `cores` each pass their jobs to a worker process of their own.
    """

    def __init__(self, solver: Solver, concurrency: int, cores: int) -> None:
        self.concurrency = concurrency
        self.capacity = READ_AHEAD * concurrency
        self._solver = solver
        self._cores = cores
        self._stop = StopRule()
        self._queue: SimpleQueue[tuple[Job, Done] | None] = SimpleQueue()
        self._thread_count = 0
        self._backlog_since = math.inf
        self._workers: list[WorkerProcess] = []
        self._stop_reader, self._stop_writer = map(os.fdopen, os.pipe(), ("rb", "wb"))
        self._starting = Lock()  # The pipe must not close while a worker inherits it.

    def submit(self, job: Job, done: Done) -> None:
        self._queue.put((job, done))
        if not self._thread_count:
            self._add_thread()

    def dispatch(self, more: bool) -> None:
        now, backlog = time.monotonic(), self._queue.qsize()
        self._backlog_since = min(self._backlog_since, now) if backlog else math.inf
        if now - self._backlog_since >= _BACKLOG_SECONDS and not self._stop.reason():
            for _ in range(min(backlog, self.concurrency - self._thread_count)):
                self._add_thread()

    def interrupt(self) -> None:
        self._stop.interrupt()
        self._stop_writer.close()

    def close(self) -> None:
        self.interrupt()
        with self._starting:
            self._stop_reader.close()
        for worker in self._workers:
            worker.kill()
        for _ in range(self._thread_count):
            self._queue.put(None)

    def _add_thread(self) -> None:
        use_worker = 0 < self._thread_count < self._cores
        Thread(target=self._take_jobs, args=(use_worker,), daemon=True).start()
        self._thread_count += 1

    def _take_jobs(self, use_worker: bool) -> None:
        worker = self._start_worker() if use_worker else None
        while entry := self._queue.get():
            job, done = entry
            if worker and worker.alive and job.size <= _MOST_SENT_BYTES and not self._stop.reason():
                job.started = time.monotonic()
                done(job, worker.perform(job))
            else:
                done(job, perform(self._solver, job, self._stop))
            del entry, job  # Frees a large record while the next one is read.
        if worker:
            worker.close()

    def _start_worker(self) -> WorkerProcess | None:
        """None if that fails, as at a process limit. The thread then solves its jobs itself."""
        from tsptools.batch.worker import WorkerProcess

        with suppress(Exception), ExitStack() as on_failure:
            with self._starting:
                self._workers.append(worker := WorkerProcess(self._stop_reader.fileno()))
            on_failure.callback(worker.close)
            worker.prepare(self._solver)
            on_failure.pop_all()
            return worker
        return None


class SharingPool(LocalPool):
    """A pool that shares spare cores among its jobs, by giving each job more threads.

    It holds the first jobs back until it knows how many will run at once. That is known when
    `concurrency` jobs have arrived, or when the input ends. An input that sends nothing for
    `idle_seconds` is assumed to be long. The number of threads per job is then fixed for the whole
    run, so that results can be compared.
    """

    def __init__(self, solver: Solver, concurrency: int, cores: int, idle_seconds: float) -> None:
        super().__init__(solver, concurrency, cores)
        self._idle_seconds = idle_seconds
        self._held: list[tuple[Job, Done]] = []
        self._last_arrival = 0.0
        self._threads_per_job: int | None = None

    def submit(self, job: Job, done: Done) -> None:
        self._held.append((job, done))
        self._last_arrival = time.monotonic()

    def dispatch(self, more: bool) -> None:
        if self._held:
            self._release(more)
        super().dispatch(more)

    def _release(self, more: bool) -> None:
        if self._threads_per_job is None:
            at_once = self.concurrency if more else min(self.concurrency, len(self._held))
            idle = time.monotonic() - self._last_arrival
            if len(self._held) < at_once and idle < self._idle_seconds:
                return
            self._threads_per_job = max(1, self._cores // at_once)
        for job, done in self._held:
            job.settings = replace(job.settings, threads=self._threads_per_job)
            super().submit(job, done)
        self._held.clear()
