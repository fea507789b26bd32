"""A solver for test_worker.py, in a module that a worker process can import."""

import os
import signal
import time
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import ClassVar

from tsptools.model.errors import DataWarning
from tsptools.solvers.auto import Auto


@dataclass(frozen=True)
class Probe:
    """Says in which process it ran. Outside the parent, it first does `act`."""

    tool: ClassVar[str] = "test"
    method: ClassVar[str] = "probe"

    act: str
    parent: int
    mark: str = ""

    def __call__(self, task):
        if os.getpid() != self.parent:
            getattr(self, self.act)(task)
        solution = Auto(0.01)(task)
        stopped = task.stop.reason() or solution.stopped
        return replace(solution, stopped=stopped, details={"process": os.getpid()})

    def warn(self, task):
        print("noise", flush=True)
        warnings.warn("from afar", DataWarning, stacklevel=1)

    def die(self, task):
        os.kill(os.getpid(), signal.SIGKILL)

    def wait(self, task):
        Path(self.mark).symlink_to(str(os.getpid()))
        while not task.stop.reason():
            time.sleep(0.001)
