"""Where jobs run: the interface, and the pools that use this machine's cores."""

from __future__ import annotations

import math
import os
import time
from contextlib import suppress
from dataclasses import replace
from queue import SimpleQueue
from threading import Thread
from typing import TYPE_CHECKING, Protocol

from tsptools.batch.jobs import Done, Job, perform
from tsptools.kernels.core.stop import StopRule
from tsptools.solvers.base import Solver

if TYPE_CHECKING:
    from tsptools.batch.worker import Helper

# Records in flight for each core. More let the others work on past a slow record; fewer hold less.
READ_AHEAD = 16

_BACKLOG_SECONDS = 0.04  # Jobs wait this long for the first lane: a helper costs more to start.
_LARGEST_PARCEL = 16 * 2**20  # Bytes. A larger job lives in kernels, and is not worth a copy.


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


class LocalPool:
    """Runs up to `width` jobs at once, each in a lane: a thread that takes one after another.

    Kernels release the interpreter lock, but on a small instance the Python between them can be a
    third of the work. So each lane after the first, while there are cores, has a helper process.
    """

    def __init__(self, solver: Solver, width: int, cores: int) -> None:
        self.width = width
        self.depth = READ_AHEAD * width
        self._solver = solver
        self._cores = cores
        self._stop = StopRule()
        self._queue: SimpleQueue[tuple[Job, Done] | None] = SimpleQueue()
        self._lanes = 0
        self._backlog_since = math.inf
        self._helpers: list[Helper] = []
        self._lifeline, writing_end = os.pipe()
        self._hold = os.fdopen(writing_end, "wb")

    def submit(self, job: Job, done: Done) -> None:
        self._queue.put((job, done))
        if not self._lanes:
            self._add_lane()

    def dispatch(self, more: bool) -> None:
        now, backlog = time.monotonic(), self._queue.qsize()
        self._backlog_since = min(self._backlog_since, now) if backlog else math.inf
        if now - self._backlog_since >= _BACKLOG_SECONDS and not self._stop.reason():
            for _ in range(min(backlog, self.width - self._lanes)):
                self._add_lane()

    def interrupt(self) -> None:
        self._stop.interrupt()
        self._hold.close()

    def close(self) -> None:
        self.interrupt()
        for helper in self._helpers:
            helper.kill()
        for _ in range(self._lanes):
            self._queue.put(None)

    def _add_lane(self) -> None:
        Thread(target=self._lane, args=(0 < self._lanes < self._cores,), daemon=True).start()
        self._lanes += 1

    def _lane(self, helped: bool) -> None:
        helper = self._start_helper() if helped else None
        while order := self._queue.get():
            job, done = order
            if helper and helper.alive and job.size <= _LARGEST_PARCEL and not self._stop.reason():
                job.started = time.monotonic()
                done(job, helper.perform(job))
            else:
                done(job, perform(self._solver, job, self._stop))
            del order, job  # A large record must not wait here while the next is read.
        if helper:
            helper.close()

    def _start_helper(self) -> Helper | None:
        """None if there can be no more processes, say: the lane then does the work itself."""
        from tsptools.batch.worker import Helper

        with suppress(Exception):
            self._helpers.append(helper := Helper(self._lifeline))
            helper.prepare(self._solver)
            return helper
        return None


class SharingPool(LocalPool):
    """Gives the cores that its jobs leave idle to their threads.

    It holds the first jobs back until it knows how many will run at once: there are `width` of
    them, or the input has ended, or it has been silent for `patience` seconds and may hold any
    number. The share then stands for the whole run, so that results can be compared.
    """

    def __init__(self, solver: Solver, width: int, cores: int, patience: float) -> None:
        super().__init__(solver, width, cores)
        self._patience = patience
        self._held: list[tuple[Job, Done]] = []
        self._last_arrival = 0.0
        self._share: int | None = None

    def submit(self, job: Job, done: Done) -> None:
        self._held.append((job, done))
        self._last_arrival = time.monotonic()

    def dispatch(self, more: bool) -> None:
        if self._held:
            self._release(more)
        super().dispatch(more)

    def _release(self, more: bool) -> None:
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
