"""Runs jobs on a pool and hands on their results in input order, each as soon as it can.

A thread reads the input, which may block for ever, and the pool solves. Both report to one queue
of events. The main thread waits on nothing but that queue, so it is always free to write a result,
to show progress and to take a signal; and since all state is its own, there is nothing to lock.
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
_PATIENCE = 0.5  # A waiting reader looks this often whether the pool has grown.
_READ_AHEAD_BYTES = 64 * 2**20  # Past this, only the records that are being solved are held.


class Memory(Protocol):
    """Results that outlive the process."""

    def recall(self, job: Job) -> Record | None:
        """The result of a job that an earlier process finished."""

    def remember(self, job: Job, result: Record) -> None: ...


class Runner:
    """One pass over a stream of jobs."""

    def __init__(self, pool: Pool) -> None:
        self.finished = 0
        """How many jobs have a result, in whatever order."""
        self.recalled = 0
        """How many of those came from the memory."""
        self.interrupted = 0
        """How many of them are only the best so far."""
        self.arrived = 0
        """How many jobs have been read."""
        self.ended = False
        """Whether that is all."""
        self._pool = pool
        self._memory: Memory | None = None
        self._events: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self._window = _Window(pool)
        self._order: deque[Job | Exception] = deque()
        self._outcomes: dict[Job, Outcome] = {}
        self._stopping = False
        self._skipped = False

    @property
    def whole(self) -> bool:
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
        memory: Memory | None = None,
        tick: Callable[[], None] = lambda: None,
    ) -> Iterator[Record | DataError]:
        """The result or the error of each job, in order. Any other exception is raised."""
        self._memory = memory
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
        if self._stopping:  # The signal may have cut the writer off in mid-record: no error.
            self._skipped = True
            return
        self._order.append(job)
        if not isinstance(job, Job):
            return
        self.arrived += 1
        if self._memory and (result := self._memory.recall(job)):
            self._outcomes[job] = result
            self.finished += 1
            self.recalled += 1
        else:
            self._pool.submit(job, self._done)

    def _done(self, job: Job, outcome: Outcome) -> None:
        self._events.put(partial(self._finish, job, outcome))

    def _finish(self, job: Job, outcome: Outcome) -> None:
        self._outcomes[job] = outcome
        if isinstance(outcome, Record):
            self.finished += 1
            self.interrupted += was_interrupted(outcome)
            if self._memory:
                self._memory.remember(job, outcome)

    def _end(self, broken: bool = False) -> None:
        self.ended = True
        # After a signal, the end of a pipe may only be the end of the process that wrote to it.
        self._skipped |= broken or self._stopping

    def _due(self) -> Iterator[Record | DataError]:
        """The outcomes that no unfinished job precedes."""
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
    """Holds the reader back while enough is in flight, by count and by size."""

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
                self._changed.wait(_PATIENCE)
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
        spare = self._count < self._pool.depth and self._bytes < _READ_AHEAD_BYTES
        return spare or self._count < self._pool.width or self._closed
