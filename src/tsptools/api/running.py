"""Runs a solver on another thread, so that the caller's thread can react to Ctrl-C at once."""

import math
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from queue import Empty, SimpleQueue
from types import FrameType
from typing import TypeVar

from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Cities
from tsptools.model.errors import DataError
from tsptools.model.record import Record
from tsptools.solvers.base import Settings, Solver, apply

Result = TypeVar("Result")

_TICK = 0.05  # Seconds. A notebook may raise its interrupt without a signal, which ends no wait.
_ECHO = 0.1  # A Ctrl-C that follows another within this many seconds is the same one, passed on.
_AGAIN = 2.0  # One that follows within this many stops the program, even in a notebook.


class Run:
    """One search. Call `result` once, and pass what the caller gets through `handed_over`."""

    _last_ctrl_c = -math.inf  # It is shared, since the second Ctrl-C may reach a loop's next run.

    def __init__(self, watch: Callable[[Cities], bool] | None = None) -> None:
        """`watch` gets tours on the caller's thread, while the search waits. True ends it."""
        self.ctrl_c = False
        self._returns = hasattr(sys, "ps1")  # After Ctrl-C. Only interactive Pythons have a prompt.
        self._watch = watch
        self._stop = StopRule()
        self._events: SimpleQueue[Cities | Record | BaseException] = SimpleQueue()
        self._watched = threading.Semaphore(0)

    def result(self, solver: Solver, record: Record, settings: Settings) -> Record:
        def search() -> None:
            try:
                self._events.put(apply(solver, record, settings, self._stop, self._report))
            except BaseException as error:
                self._events.put(error)

        try:
            with self._handling_ctrl_c():
                threading.Thread(target=copy_context().run, args=(search,), daemon=True).start()
                outcome = self._outcome()
        finally:
            self._stop.interrupt()
            self._watched.release()
        if isinstance(outcome, Record):
            return outcome
        if self.ctrl_c and isinstance(outcome, DataError):  # There was no time to find anything.
            raise _interrupt(None)
        raise outcome

    def handed_over(self, best: Result) -> Result:
        """After Ctrl-C, a notebook gets the best result so far. A script stops, as is usual."""
        if not self.ctrl_c:
            return best
        if self._returns:
            advice = "this is the best result so far; to stop a loop, interrupt twice"
            warnings.warn(f"interrupted: {advice}", RuntimeWarning, stacklevel=3)
            return best
        raise _interrupt(best)

    def _outcome(self) -> Record | BaseException:
        while True:
            try:
                event = self._events.get(timeout=_TICK)
            except Empty:
                continue
            if isinstance(event, Record | BaseException):
                return event
            if self._watch and self._watch(event):
                self._stop.interrupt()
            self._watched.release()

    def _report(self, length: float, tour: Cities | None = None) -> None:
        if self._watch and tour is not None and not self._stop.reason():
            self._events.put(tour)
            self._watched.acquire()

    @contextmanager
    def _handling_ctrl_c(self) -> Iterator[None]:
        """A program's own handler stays in place."""
        is_main = threading.current_thread() is threading.main_thread()
        ours = is_main and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        if ours:
            signal.signal(signal.SIGINT, self._on_ctrl_c)
        try:
            yield
        finally:
            if ours:
                signal.signal(signal.SIGINT, signal.default_int_handler)

    def _on_ctrl_c(self, number: int, frame: FrameType | None) -> None:
        now = time.monotonic()
        since, Run._last_ctrl_c = now - Run._last_ctrl_c, now
        if self.ctrl_c and since > _ECHO:  # The user will not wait for the search to end.
            raise _interrupt(None)
        self._returns &= not _ECHO < since < _AGAIN
        self.ctrl_c = True
        self._stop.interrupt()


def _interrupt(best: object) -> KeyboardInterrupt:
    interrupt = KeyboardInterrupt()
    vars(interrupt)["solution"] = best
    if best is not None:
        interrupt.add_note("The best result so far is this exception's `solution`.")
    return interrupt
