"""Shares one large record among the workers of a Dask cluster.

The record is solved in this process, and its solver sends errands to the workers. An errand is
tied to one worker and is never repeated: a second try would end long after the others.
"""

import asyncio
import time
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

from tsptools.batch.jobs import Done, Errand, Job
from tsptools.batch.pools import LocalPool
from tsptools.batch.remote import DaskPool
from tsptools.kernels.core.stop import StopRule
from tsptools.solvers.base import Result, Solver

_FEWEST_CITIES = 200_000  # A smaller instance has regions for too few workers.
_HOLD_SECONDS = 1.0  # An input that has not ended this long after its first record may have more.
_CHECK_SECONDS = 0.2  # How often a wave looks for workers that have left.


class RegionPool(DaskPool):
    """Acts as a DaskPool, unless the input is one large record. Then it is that job's `Cluster`."""

    def __init__(
        self,
        solver: Solver,
        scheduler: str,
        most: int | None,
        warn: Callable[[str], None],
        inform: Callable[[str], None],
    ) -> None:
        super().__init__(solver, scheduler, most, warn)
        self._inform = inform
        self._local = LocalPool(solver, concurrency=1, cores=1)
        self._held: tuple[Job, Done] | None = None
        self._held_since = 0.0
        self._busy: list[str] = []  # A worker's address for each errand that it has not answered.
        self._unfit: set[str] = set()

    def submit(self, job: Job, done: Done) -> None:
        self._release()
        instance = job.record.instance
        if job.number == 0 and instance.metric != "matrix" and instance.n >= _FEWEST_CITIES:
            self._held, self._held_since = (job, done), time.monotonic()
        else:
            super().submit(job, done)

    def dispatch(self, more: bool) -> None:
        if self._held and not more:
            (job, done), self._held = self._held, None
            self._inform(
                f"sharing the regions of {job.record.instance.n:,} cities among the workers; "
                "while there are none, this process solves them"
            )
            job.cluster = self
            self._local.submit(job, done)
        elif time.monotonic() > self._held_since + _HOLD_SECONDS:
            self._release()
        super().dispatch(more)

    def interrupt(self) -> None:
        self._release()
        self._local.interrupt()
        super().interrupt()

    def close(self) -> None:
        self._local.close()
        super().close()

    def _release(self) -> None:
        if self._held:
            super().submit(*self._held)
            self._held = None

    # The solver's thread calls these two.

    def free_workers(self) -> int:
        return len(self._free())

    def map(
        self, calls: Sequence[Callable[[StopRule], Result]], seconds: float, patience: float
    ) -> list[Result | None]:
        wave = self._wave([Errand(call, seconds) for call in calls], StopRule(patience))
        return asyncio.run_coroutine_threadsafe(wave, self._loop).result()

    def _free(self) -> list[str]:
        """A worker's address for each of its free threads. A late worker is not free."""
        if self._client.status != "running":
            self._warn(f"{self._scheduler}: the scheduler was lost; this process goes on alone")
            return []
        free = Counter(self._threads) - Counter(self._busy.copy())
        return [worker for worker in free.elements() if worker not in self._unfit][: self._most]

    # All that follows runs on the event loop.

    async def _wave(self, errands: list[Errand], patience: StopRule) -> list[Any]:
        workers = {
            self._begin(self._errand(errand, worker), self._tasks): worker
            for errand, worker in zip(errands, self._free(), strict=False)
        }
        pending = set(workers)
        while pending and (seconds := patience.remaining()):
            _, pending = await asyncio.wait(pending, timeout=min(seconds, _CHECK_SECONDS))
            for task in pending:
                if workers[task] not in self._threads:
                    task.cancel()
        results = [task.result() if task.done() else None for task in workers]
        if any(result is None for result in results) and not self._stopped:
            self._warn("a worker gave no result in time; its region waits for the next pass")
        return results + [None] * (len(errands) - len(results))

    async def _errand(self, errand: Errand, worker: str) -> Any:
        """Its result, or None. A worker that cannot do it gets no more errands."""
        if self._stopped:
            return None
        self._busy.append(worker)
        try:
            _, (outcome,) = await self._task([errand], workers=[worker])
        except (ImportError, AttributeError):
            outcome = ImportError("it does not have the same tsptools code as this command")
        except RuntimeError as error:  # It cannot start a process.
            outcome = error
        except (Exception, asyncio.CancelledError):  # The worker or the scheduler was lost.
            return None
        finally:
            self._busy.remove(worker)
        if isinstance(outcome, Exception):
            self._unfit.add(worker)
            self._warn(f"the worker {worker} is left out: {outcome}")
            return None
        return outcome
