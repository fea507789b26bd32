"""A process that solves one job after another, clear of its parent's interpreter lock.

It is a fresh interpreter and not a fork, which is unsafe beside threads. Pickles go down its stdin
and come back on its stdout. It takes no signals: it watches a pipe that its parent closes to
interrupt the search, and that also closes if the parent is killed, so that no helper outlives it.
"""

import os
import pickle
import signal
import subprocess
import sys
import warnings
from contextlib import suppress
from threading import Thread
from typing import IO, Any

from tsptools.batch.jobs import Job, Outcome, perform
from tsptools.batch.signals import SIGNALS
from tsptools.kernels.core.stop import StopRule
from tsptools.model.errors import DataError
from tsptools.solvers.base import Solver


class Helper:
    """The parent's end. It belongs to one thread, other than the main one; any may `kill` it."""

    def __init__(self, lifeline: int) -> None:
        """`lifeline` is the reading end of the pipe to watch."""
        signal.pthread_sigmask(signal.SIG_BLOCK, SIGNALS)  # The child inherits this from birth.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"import {__name__} as helper; helper.serve({lifeline})"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            pass_fds=[lifeline],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def prepare(self, solver: Solver) -> None:
        """Waits until the helper has loaded the solver."""
        self._ask(solver)

    def perform(self, job: Job) -> Outcome:
        try:
            answer: tuple[Outcome, list[Warning]] = self._ask(job)
        except (OSError, EOFError, pickle.UnpicklingError):
            code = self._process.wait()
            how = signal.strsignal(-code) if code < 0 else f"exit code {code}"
            cause = f"the process that was solving this record died ({how})"
            return DataError(cause, job.record.source)
        outcome, complaints = answer
        for complaint in complaints:
            warnings.warn(complaint, stacklevel=1)
        return outcome

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        with suppress(OSError), self._process:  # It closes the pipes.
            self._process.kill()

    def _ask(self, question: Solver | Job) -> Any:
        assert self._process.stdin and self._process.stdout
        _send(self._process.stdin, question)
        return pickle.load(self._process.stdout)


def serve(lifeline: int) -> None:
    """The helper's whole life."""
    questions, answers = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not get among the answers.
    stop = StopRule()

    def watch() -> None:
        os.read(lifeline, 1)
        stop.interrupt()

    Thread(target=watch, daemon=True).start()
    with suppress(OSError, EOFError, pickle.UnpicklingError):  # The parent has gone.
        solver = pickle.load(questions)
        _send(answers, None)
        while job := pickle.load(questions):
            with warnings.catch_warnings(record=True) as caught:
                outcome = perform(solver, job, stop)
            _send(answers, (outcome, [complaint.message for complaint in caught]))
    os._exit(0)


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    pipe.flush()
