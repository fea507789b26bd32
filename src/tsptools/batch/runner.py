"""Runs jobs on a pool and yields their results in input order, each as soon as possible.

A thread reads the input, which may block for ever, and the pool solves. Both report to one queue
of events. The main thread waits only on that queue, so it is always free to write a result, show
progress or handle a signal. Only the main thread changes the runner's state, so that needs no lock.
"""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from queue import Empty, SimpleQueue
from threading import Condition, Thread
from typing import Protocol

from tsptools.batch.jobs import Job, Outcome, was_interrupted
from tsptools.batch.pools import Pool
from tsptools.model.errors import DataError
from tsptools.model.record import Record

_TICK = 0.05  # The longest wait, in seconds, between two calls of `tick` and of the pool.
_RECHECK_SECONDS = 0.5  # A waiting reader checks this often whether the pool has grown.
_READ_AHEAD_BYTES = 64 * 2**20  # Past this, only the records that are being solved are held.


class ResultStore(Protocol):
    """Results that outlive the process."""

    def find(self, job: Job) -> Record | None:
        """The result of a job that an earlier process finished."""

    def save(self, job: Job, result: Record) -> None: ...


class Runner:
    """One pass over a stream of jobs."""

    def __init__(self, pool: Pool) -> None:
        self.finished = 0
        """How many jobs have a result, in whatever order."""
        self.reused = 0
        """How many of those came from the store."""
        self.interrupted = 0
        """How many of them are only the best so far."""
        self.arrived = 0
        """How many jobs have been read."""
        self.ended = False
        """Whether the input has ended."""
        self._pool = pool
        self._store: ResultStore | None = None
        self._events: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self._window = _Window(pool)
        self._order: deque[Job | Exception] = deque()
        self._outcomes: dict[Job, Outcome] = {}
        self._stopping = False
        self._skipped = False

    @property
    def complete(self) -> bool:
        """Whether the run went through all its input, with a result or an error for each."""
        return self.ended and not self._order and not self._skipped

    @property
    def current(self) -> Job | None:
        """The job whose result is due next."""
        return next((job for job in self._order if isinstance(job, Job)), None)

    def interrupt(self) -> None:
        """Ends the run with the best results so far. A signal handler may call it."""
        self._stopping = True
        self._events.put(self._pool.interrupt)

    def results(
        self,
        jobs: Iterable[Job | DataError],
        store: ResultStore | None = None,
        tick: Callable[[], None] = lambda: None,
    ) -> Iterator[Record | DataError]:
        """The result or the error of each job, in order. Any other exception is raised."""
        self._store = store
        Thread(target=self._read, args=(jobs,), daemon=True).start()
        try:
            while self._order or not (self.ended or self._stopping):
                self._take_events()
                self._pool.dispatch(more=not (self.ended or self._stopping))
                yield from self._due()
                tick()
        finally:
            self._window.close()

    def _read(self, jobs: Iterable[Job | DataError]) -> None:
        try:
            for job in jobs:
                if not self._window.enter(job):
                    return
                self._events.put(partial(self._arrive, job))
        except Exception as error:
            self._events.put(partial(self._arrive, error))
            self._events.put(partial(self._end, broken=True))
        else:
            self._events.put(self._end)

    def _take_events(self) -> None:
        with suppress(Empty):
            self._events.get(timeout=_TICK)()
        for _ in range(self._events.qsize()):
            self._events.get()()

    def _arrive(self, job: Job | Exception) -> None:
        if self._stopping:  # Not even an error counts: the signal may have cut a record short.
            self._skipped = True
            return
        self._order.append(job)
        if not isinstance(job, Job):
            return
        self.arrived += 1
        if self._store and (result := self._store.find(job)):
            self._outcomes[job] = result
            self.finished += 1
            self.reused += 1
        else:
            self._pool.submit(job, self._done)

    def _done(self, job: Job, outcome: Outcome) -> None:
        self._events.put(partial(self._finish, job, outcome))

    def _finish(self, job: Job, outcome: Outcome) -> None:
        self._outcomes[job] = outcome
        if isinstance(outcome, Record):
            self.finished += 1
            self.interrupted += was_interrupted(outcome)
            if self._store:
                self._store.save(job, outcome)

    def _end(self, broken: bool = False) -> None:
        self.ended = True
        # After a signal, the end of a pipe may only be the end of the process that wrote to it.
        self._skipped |= broken or self._stopping

    def _due(self) -> Iterator[Record | DataError]:
        """Yields the outcomes in order, up to the first job that is not finished."""
        while self._order:
            head = self._order[0]
            if isinstance(head, Job) and head not in self._outcomes:
                return
            outcome = self._outcomes.pop(head) if isinstance(head, Job) else head
            if isinstance(outcome, Record | DataError):
                yield outcome
            elif outcome is None:
                self._skipped = True
            else:
                raise outcome
            self._window.leave(self._order.popleft())


class _Window:
    """Backpressure: blocks the reader while enough jobs, or enough bytes, are in flight."""

    def __init__(self, pool: Pool) -> None:
        self._pool = pool
        self._changed = Condition()
        self._count = 0
        self._bytes = 0
        self._closed = False

    def enter(self, job: Job | Exception) -> bool:
        """Waits for room. False if the run is over."""
        with self._changed:
            while not self._has_room():
                self._changed.wait(_RECHECK_SECONDS)
            self._count += 1
            self._bytes += job.size if isinstance(job, Job) else 0
            return not self._closed

    def leave(self, job: Job | Exception) -> None:
        with self._changed:
            self._count -= 1
            self._bytes -= job.size if isinstance(job, Job) else 0
            self._changed.notify()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()

    def _has_room(self) -> bool:
        spare = self._count < self._pool.capacity and self._bytes < _READ_AHEAD_BYTES
        return spare or self._count < self._pool.concurrency or self._closed
