"""Keeps our use of HiGHS apart from the caller's.

HiGHS keeps one scheduler for each calling thread. The first model that runs there fixes its number
of threads, and a later model that asks for another number fails. So our LPs run only on threads
that we start. Any number of those can each run an LP at the same time.
"""

from collections.abc import Callable
from queue import SimpleQueue
from threading import Thread

from tsptools.kernels.core.stop import StopRule


def on_own_thread(job: Callable[[], None], stop: StopRule) -> None:
    """Waits for a job that watches `stop`. An exception on either thread ends both."""
    outcome: SimpleQueue[BaseException | None] = SimpleQueue()

    def run() -> None:
        try:
            job()
        except BaseException as error:
            outcome.put(error)
        else:
            outcome.put(None)

    # Not an executor: Python would wait for it at exit, even if the caller is a daemon thread.
    thread = Thread(target=run)
    try:
        thread.start()
        error = outcome.get()  # After Ctrl-C in `join`, a second `join` may not wait.
    except BaseException:
        stop.interrupt()
        raise
    finally:
        if thread.is_alive():
            thread.join()
    if error is not None:
        raise error
