"""What a command says on stderr: one line a message, after the command's name."""

import os
import stat
import sys
from contextlib import suppress
from dataclasses import dataclass, field

_MOST_WARNINGS = 10  # A stream of 100,000 doubtful records must not bury the terminal.
_ERASE_LINE = "\x1b[K"


@dataclass
class Voice:
    """How much the running command says, and what it has said. A process has one."""

    program: str = "tsptools"
    quiet: bool = False
    verbose: bool = False
    debug: bool = False
    warned: set[str] = field(default_factory=set)
    status_shown: bool = False


voice = Voice()


def error(message: object) -> None:
    """Always said."""
    _say(message)


def warn(message: object) -> None:
    """Said unless --quiet. Without --verbose, each is said once and only the first few."""
    if voice.quiet:
        return
    if voice.verbose:
        _say(f"warning: {message}")
    elif len(voice.warned) <= _MOST_WARNINGS and str(message) not in voice.warned:
        voice.warned.add(str(message))
        last = len(voice.warned) > _MOST_WARNINGS
        _say("there are more warnings: --verbose shows all" if last else f"warning: {message}")


def note(message: object) -> None:
    """Said with --verbose."""
    if voice.verbose and not voice.quiet:
        _say(message)


def can_show_status() -> bool:
    return os.isatty(2) and os.environ.get("TERM") != "dumb"


def show_status(line: str) -> None:
    """Puts a passing line on the terminal, with the cursor before it for whoever writes next."""
    _write(f"{line}{_ERASE_LINE}\r")
    voice.status_shown = True


def clear_status() -> None:
    if voice.status_shown:
        _write(_ERASE_LINE)
        voice.status_shown = False


def clear_line() -> None:
    """Before a line that stays: an earlier stage of the pipeline may have its status there."""
    if can_show_status() and stat.S_ISFIFO(os.fstat(0).st_mode):
        voice.status_shown = True
    clear_status()


def counted(count: int, one: str, many: str | None = None) -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def printable(text: str) -> str:
    """Text from a file, on one line and unable to steer the terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def _say(message: object) -> None:
    clear_line()
    _write(f"{voice.program}: {printable(str(message))}\n")


def _write(text: str) -> None:
    with suppress(OSError):  # Nobody is listening: the exit code still tells.
        sys.stderr.write(text)
        sys.stderr.flush()
