"""What runs on a Dask worker.

Each of the worker's threads solves in a child process. A record that crashes or exhausts the memory
ends only that child. So a bad record differs from a worker that Slurm has ended, and it does not
take the worker's other records with it.
"""

import os
import pickle
import threading
import time
from collections import defaultdict
from hashlib import blake2b
from pathlib import Path

from tsptools.batch.worker import Reply, WorkerProcess
from tsptools.solvers.base import Solver


def _source_digest() -> str:
    """A hash of the source files. The version is not enough: many commits share one."""
    package = Path(__file__).parents[1]
    paths = (path for kind in ("py", "pyx", "pxd") for path in package.rglob(f"[!.]*.{kind}"))
    return blake2b(b"".join(map(Path.read_bytes, sorted(paths)))).hexdigest()


SOURCES = _source_digest()


class _Child(WorkerProcess):
    """A worker process with a stop pipe of its own. It serves one run after another."""

    def __init__(self) -> None:
        reading_end, writing_end = os.pipe()
        self.stop_writer = os.fdopen(writing_end, "wb")
        super().__init__(reading_end)
        os.close(reading_end)


_thread = threading.local()
_busy: defaultdict[str, set[_Child]] = defaultdict(set)  # By the run's ID.
_stopped_runs: set[str] = set()


def check_sources(sources: str) -> None:
    if sources != SOURCES:
        raise ImportError("the source files differ")


def solve_chunk(sources: str, run: str, payload: bytes) -> tuple[float, bytes]:
    """The seconds taken, and a reply for each job. Dask carries bytes much faster than objects."""
    check_sources(sources)
    solver, jobs = pickle.loads(payload)
    replies: list[Reply] = []
    child = _child(solver)
    started = time.perf_counter()
    for job in jobs:
        _busy[run].add(child)
        replies.append((None, []) if run in _stopped_runs else child.solve(job))
        _busy[run].remove(child)
        if not child.alive:  # If Slurm is killing the worker too, it does so before we answer.
            child = _child(solver)
    return time.perf_counter() - started, pickle.dumps(replies, pickle.HIGHEST_PROTOCOL)


def stop_run(run: str) -> bool:
    """Interrupts a run's tasks, including those that have not begun."""
    _stopped_runs.add(run)
    for child in _busy[run].copy():
        child.stop_writer.close()
    return True


def _child(solver: Solver) -> _Child:
    """This thread's child, ready to solve. One that has died or was interrupted is replaced."""
    child: _Child | None = getattr(_thread, "child", None)
    if child and (child.stop_writer.closed or not child.alive):
        child.stop_writer.close()
        child.close()
        child = None
    try:
        _thread.child = child = child or _Child()
        child.prepare(solver)
    except (OSError, EOFError) as error:  # The client takes an OSError for a lost scheduler.
        raise RuntimeError(f"a worker cannot start a process ({error}): see its log") from None
    return child
