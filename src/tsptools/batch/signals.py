"""SIGINT and SIGTERM, which both mean: hand in what you have, and leave."""

import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any

SIGNALS = (signal.SIGINT, signal.SIGTERM)

# `timeout`, Make and Slurm signal a process and then its group. Within these seconds a repeat is
# such an echo; after them it is a user who will wait no longer.
_ECHO = 1.0


class Signalled(BaseException):
    """The process was told to stop. Like KeyboardInterrupt, it passes `except Exception`."""

    def __init__(self, number: int) -> None:
        super().__init__(number)
        self.number = number


class Unfinished(Exception):
    """Unwinds a block of `deferred_signals` whose work a signal has cut short."""


class _Handler:
    """Answers the first signal with `react`, or else by raising, and insistent ones by raising."""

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
        elif time.monotonic() - self.since > _ECHO:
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

    `react` runs between any two steps of the main thread, so it must take no lock.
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
        if handler.number is None:  # Else ours stays, to absorb echoes while the process leaves.
            for number, previous in replaced.items():
                signal.signal(number, previous)
    if handler.number is not None:
        raise Signalled(handler.number)
