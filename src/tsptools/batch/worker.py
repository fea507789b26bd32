"""A worker process, which solves one job after another without sharing its parent's GIL.

It is a fresh interpreter, because forking a process that has threads is unsafe. It reads pickled
jobs from stdin and writes pickled outcomes to stdout.

It blocks SIGINT and SIGTERM, and watches the stop pipe instead. The parent closes that pipe to
interrupt the search. The pipe also closes if the parent is killed, so no worker outlives it.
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

from tsptools.batch.jobs import Errand, Job, Outcome, perform
from tsptools.batch.signals import SIGNALS
from tsptools.kernels.core.stop import StopRule
from tsptools.model.errors import DataError
from tsptools.solvers.base import Solver

Reply = tuple[Outcome, list[Warning]]


def unpack(reply: Reply) -> Outcome:
    """The outcome. Its warnings are issued again, in this process."""
    outcome, caught = reply
    for warning in caught:
        warnings.warn(warning, stacklevel=1)
    return outcome


class WorkerProcess:
    """The parent's handle. One thread owns it, never the main one. Any thread may call `kill`."""

    def __init__(self, stop_pipe: int) -> None:
        """`stop_pipe` is the reading end of the pipe to watch."""
        signal.pthread_sigmask(signal.SIG_BLOCK, SIGNALS)  # The child inherits the mask.
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", f"import {__name__} as worker; worker.serve({stop_pipe})"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            pass_fds=[stop_pipe],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def prepare(self, solver: Solver) -> None:
        """Waits until the worker has loaded the solver for the next jobs."""
        self._ask(solver)

    def perform(self, job: Job) -> Outcome:
        return unpack(self.solve(job))

    def solve(self, job: Job | Errand) -> Reply:
        try:
            reply: Reply = self._ask(job)
        except (OSError, EOFError, pickle.UnpicklingError):
            code = self._process.wait()
            how = signal.strsignal(-code) if code < 0 else f"exit code {code}"
            hint = "; does it need more memory?" if code == -signal.SIGKILL else ""
            cause = f"the process that was solving this record died ({how}){hint}"
            return DataError(cause, job.record.source if isinstance(job, Job) else None), []
        return reply

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        with suppress(OSError), self._process:  # It closes the pipes.
            self._process.kill()

    def _ask(self, request: Solver | Job | Errand) -> Any:
        assert self._process.stdin and self._process.stdout
        _send(self._process.stdin, request)
        return pickle.load(self._process.stdout)


def serve(stop_pipe: int) -> None:
    """The worker's main loop."""
    requests, replies = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # What a library prints must not mix with the replies.
    stop = StopRule()

    def watch() -> None:
        os.read(stop_pipe, 1)
        stop.interrupt()

    Thread(target=watch, daemon=True).start()
    with suppress(OSError, EOFError, pickle.UnpicklingError):  # The parent has gone.
        while request := pickle.load(requests):
            if not isinstance(request, Job | Errand):
                solver = request
                _send(replies, None)
                continue
            with warnings.catch_warnings(record=True) as caught:
                if isinstance(request, Job):
                    outcome = perform(solver, request, stop)
                else:
                    outcome = request.perform(stop)
            _send(replies, (outcome, [warning.message for warning in caught]))
            del request, outcome  # Frees a large record while the worker is idle.
    os._exit(0)


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message, pickle.HIGHEST_PROTOCOL))
    pipe.flush()
