"""Where jobs run. Kernels release the GIL, so threads use this machine's cores."""

import time
from dataclasses import replace
from queue import SimpleQueue
from threading import Thread
from typing import Protocol

from tsptools._native.stop import StopRule
from tsptools.batch.jobs import Done, Job, perform
from tsptools.solvers.base import Solver

# Records in flight for each core. More let the others work on past a slow record; fewer hold less.
READ_AHEAD = 16


class Pool(Protocol):
    """Runs one solver on many jobs. Only the main thread calls it."""

    width: int
    """How many jobs run at once."""
    depth: int
    """How many jobs in flight keep it busy."""

    def submit(self, job: Job, done: Done) -> None:
        """Takes a job, for which `done` will be called once."""

    def dispatch(self, more: bool) -> None:
        """Starts any jobs held back. It is called often, and told whether more may come."""

    def interrupt(self) -> None:
        """Makes every job end at once, with what it has."""

    def close(self) -> None:
        """Abandons whatever still runs."""


class ThreadPool:
    """Runs up to `width` jobs at once, on threads that start as they are needed."""

    def __init__(self, solver: Solver, width: int) -> None:
        self.width = width
        self.depth = READ_AHEAD * width
        self._solver = solver
        self._stop = StopRule()
        self._queue: SimpleQueue[tuple[Job, Done] | None] = SimpleQueue()
        self._threads = 0

    def submit(self, job: Job, done: Done) -> None:
        self._queue.put((job, done))
        if self._threads < self.width:
            self._threads += 1
            Thread(target=self._work, daemon=True).start()

    def dispatch(self, more: bool) -> None:
        pass

    def interrupt(self) -> None:
        self._stop.interrupt()

    def close(self) -> None:
        self._stop.interrupt()
        for _ in range(self._threads):
            self._queue.put(None)

    def _work(self) -> None:
        while order := self._queue.get():
            job, done = order
            done(job, perform(self._solver, job, self._stop))
            del order, job  # A large record must not wait here while the next is read.


class SharingPool(ThreadPool):
    """Gives the cores that its jobs leave idle to their threads.

    It holds the first jobs back until it knows how many will run at once: there are `width` of
    them, or the input has ended, or it has been silent for `patience` seconds and may hold any
    number. The share then stands for the whole run, so that results can be compared.
    """

    def __init__(self, solver: Solver, width: int, cores: int, patience: float) -> None:
        super().__init__(solver, width)
        self._cores = cores
        self._patience = patience
        self._held: list[tuple[Job, Done]] = []
        self._last_arrival = 0.0
        self._share: int | None = None

    def submit(self, job: Job, done: Done) -> None:
        self._held.append((job, done))
        self._last_arrival = time.monotonic()

    def dispatch(self, more: bool) -> None:
        if not self._held:
            return
        if self._share is None:
            at_once = self.width if more else min(self.width, len(self._held))
            silence = time.monotonic() - self._last_arrival
            if len(self._held) < at_once and silence < self._patience:
                return
            self._share = max(1, self._cores // at_once)
        for job, done in self._held:
            job.settings = replace(job.settings, threads=self._share)
            super().submit(job, done)
        self._held.clear()
