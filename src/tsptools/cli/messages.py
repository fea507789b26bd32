"""What a command says on stderr: one line per message, after the command's name."""

import os
import stat
import sys
from contextlib import suppress
from dataclasses import dataclass, field

_MOST_WARNINGS = 10  # A stream of 100,000 doubtful records must not flood the terminal.
_ERASE_LINE = "\x1b[K"


@dataclass
class MessageState:
    """The command's verbosity, and what it has already shown. There is one per process."""

    program: str = "tsptools"
    quiet: bool = False
    verbose: bool = False
    debug: bool = False
    warned: set[str] = field(default_factory=set)
    status_shown: bool = False


message_state = MessageState()


def error(message: object) -> None:
    """Always shown."""
    _say(message)


def warn(message: object) -> None:
    """Shown unless --quiet. Without --verbose, only the first few distinct warnings are shown."""
    if message_state.quiet:
        return
    if message_state.verbose:
        _say(f"warning: {message}")
    elif len(message_state.warned) <= _MOST_WARNINGS and str(message) not in message_state.warned:
        message_state.warned.add(str(message))
        last = len(message_state.warned) > _MOST_WARNINGS
        _say("there are more warnings: --verbose shows all" if last else f"warning: {message}")


def inform(message: object) -> None:
    """Shown unless --quiet."""
    if not message_state.quiet:
        _say(message)


def note(message: object) -> None:
    """Shown only with --verbose."""
    if message_state.verbose:
        inform(message)


def can_show_status() -> bool:
    return os.isatty(2) and os.environ.get("TERM") != "dumb"


def show_status(line: str) -> None:
    """Shows a temporary line. The cursor returns to its start, so the next output overwrites it."""
    _write(f"{line}{_ERASE_LINE}\r")
    message_state.status_shown = True


def clear_status() -> None:
    if message_state.status_shown:
        _write(_ERASE_LINE)
        message_state.status_shown = False


def clear_line() -> None:
    """Call before a permanent line. It also erases the status of an earlier pipeline stage."""
    if can_show_status() and stat.S_ISFIFO(os.fstat(0).st_mode):
        message_state.status_shown = True
    clear_status()


def printable(text: str) -> str:
    """Escapes line breaks and control characters, so that text from a file is safe to print."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def _say(message: object) -> None:
    clear_line()
    _write(f"{message_state.program}: {printable(str(message))}\n")


def _write(text: str) -> None:
    with suppress(OSError):  # If stderr is gone, the exit code still reports a failure.
        sys.stderr.write(text)
        sys.stderr.flush()
