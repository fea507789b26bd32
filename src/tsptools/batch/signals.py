"""SIGINT and SIGTERM, which both mean: write the results so far, and exit."""

import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

SIGNALS = (signal.SIGINT, signal.SIGTERM)

# `timeout`, Make and Slurm signal a process and then its group, so one signal can arrive twice.
# A repeat within this time is ignored. A later one is taken to come from a user who will not wait.
_REPEAT_SECONDS = 1.0


class Signalled(BaseException):
    """The process was told to stop. Like KeyboardInterrupt, `except Exception` misses it."""

    def __init__(self, number: int) -> None:
        super().__init__(number)
        self.number = number


class Unfinished(Exception):
    """Unwinds a block of `deferred_signals` whose work a signal has cut short."""


class _Handler:
    """The first signal calls `react`, or raises if there is none. A late repeat always raises."""

    def __init__(self, react: Callable[[], None] | None) -> None:
        self.react = react
        self.number: int | None = None
        self.since = 0.0

    def __call__(self, number: int, frame: FrameType | None) -> None:
        if self.number is None:
            self.number, self.since = number, time.monotonic()
            if self.react is None:
                raise Signalled(number)
            self.react()
        elif time.monotonic() - self.since > _REPEAT_SECONDS:
            raise Signalled(number)

    def install(self) -> dict[int, Any]:
        """Returns the handlers that it replaced."""
        return {number: signal.signal(number, self) for number in SIGNALS}


def raise_on_signals() -> None:
    """From now on either signal raises `Signalled`, so that open files are tidied up."""
    _Handler(None).install()


@contextmanager
def deferred_signals(react: Callable[[], None]) -> Iterator[None]:
    """A signal in this block calls `react`, and raises `Signalled` only when the block ends.

    `react` may run between any two bytecodes of the main thread, so it must take no lock.
    """
    handler = _Handler(react)
    replaced = handler.install()
    try:
        yield
    except (Unfinished, BrokenPipeError) as error:  # The same Ctrl-C ends the next stage too.
        if handler.number is None:
            raise
        signalled = Signalled(handler.number)
        for note in getattr(error, "__notes__", ()):
            signalled.add_note(note)
        raise signalled from None
    finally:
        # After a signal our handler stays installed, to ignore repeats while the process exits.
        if handler.number is None:
            for number, previous in replaced.items():
                signal.signal(number, previous)
    if handler.number is not None:
        raise Signalled(handler.number)
