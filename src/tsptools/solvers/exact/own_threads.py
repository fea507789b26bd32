"""The threads on which LPs run. They keep our use of HiGHS apart from the caller's.

HiGHS keeps one scheduler for each calling thread. The first model that runs there fixes its number
of threads, and a later model that asks for another number fails. So our LPs run only on threads
that we start. Any number of those can each run an LP at the same time.
"""

from collections import deque
from collections.abc import Callable
from queue import SimpleQueue
from threading import Thread
from typing import Generic, Self, TypeVar

from tsptools.kernels.core.stop import StopRule

Result = TypeVar("Result")


class OwnThreads(Generic[Result]):
    """Runs jobs that watch `stop`. The end of the `with` block interrupts it, and waits for them.

    Results come in the order of the jobs, whichever ends first, so a run is repeatable.
    This is no executor: Python would wait for that at exit, even if the caller is a daemon thread.
    """

    def __init__(self, count: int, stop: StopRule) -> None:
        self._count, self._stop = count, stop
        self._threads: list[Thread] = []
        self._jobs: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._outcomes: deque[SimpleQueue[Result | BaseException]] = deque()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.interrupt()
        for _thread in self._threads:
            self._jobs.put(None)
        for thread in self._threads:
            if thread.is_alive():
                thread.join()

    @property
    def full(self) -> bool:
        """Some jobs wait in line, so that a slow job does not leave the other threads idle."""
        return len(self._outcomes) >= 2 * self._count - 1

    def submit(self, job: Callable[[], Result]) -> None:
        outcome: SimpleQueue[Result | BaseException] = SimpleQueue()

        def run() -> None:
            try:
                outcome.put(job())
            except BaseException as error:
                outcome.put(error)

        self._outcomes.append(outcome)
        self._jobs.put(run)
        if len(self._threads) < min(self._count, len(self._outcomes)):
            self._threads.append(Thread(target=self._serve))
            self._threads[-1].start()

    def next_result(self) -> Result:
        outcome = self._outcomes.popleft().get()
        if isinstance(outcome, BaseException):
            raise outcome
        return outcome

    def _serve(self) -> None:
        while (run := self._jobs.get()) is not None:
            run()
