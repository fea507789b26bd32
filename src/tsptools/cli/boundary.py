"""The one place where exceptions, warnings and signals become messages and exit codes."""

import gc
import os
import signal
import sys
import threading
import warnings
from importlib import import_module
from typing import NoReturn

from tsptools.batch.signals import SIGNALS, Signalled, deferred_signals, raise_on_signals
from tsptools.cli import messages
from tsptools.cli.messages import message_state

DONE = 0
FAILED = 1
WRONG_USAGE = 2
_SIGNALLED = 128

COMPLETION_VARIABLE = "_TSPTOOLS_COMPLETE"
"""The environment variable through which a shell asks for tab completions."""


def run(module: str, program: str) -> NoReturn:
    """Runs the `command` of a module on the process's arguments, and exits."""
    message_state.program = program
    _fill_closed_streams()
    try:
        raise_on_signals()
        code = _invoke(module, program)
        sys.stdout.flush()
    except Signalled as signalled:
        code = _SIGNALLED + signalled.number
        if hasattr(signalled, "__notes__"):
            messages.error(_with_notes("interrupted", signalled))
    except BrokenPipeError:
        code = DONE
    except Exception as exception:
        code = _report(exception)
    _exit(code)


def _fill_closed_streams() -> None:
    """Replaces each closed standard stream with a read-only /dev/null, so writes still fail.

    Otherwise the next file that is opened would get the stream's descriptor.
    """
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, os.fdopen(os.open(os.devnull, os.O_RDONLY), mode))


def _invoke(module: str, program: str) -> int:
    with deferred_signals(lambda: None):  # An import could wrap or swallow `Signalled`.
        import click

        from tsptools.model.errors import DataWarning, OptionError

        command = import_module(module).command
    if request := os.environ.get(COMPLETION_VARIABLE):
        from click.shell_completion import shell_complete

        return shell_complete(command, {}, program, COMPLETION_VARIABLE, request)
    gc.freeze()  # Later collections, including the one at exit, skip the imported modules.
    gc.enable()
    warnings.showwarning = lambda message, *where, **more: messages.warn(message)
    warnings.simplefilter("always", DataWarning)
    try:
        with command.make_context(program, sys.argv[1:]) as context:
            return command.invoke(context) or DONE
    except click.exceptions.Exit as early:
        return early.exit_code
    except click.exceptions.NoArgsIsHelpError as no_input:
        no_input.show()
        return WRONG_USAGE
    except (click.UsageError, OptionError) as misuse:
        text = str(misuse) if isinstance(misuse, OptionError) else misuse.format_message()
        words = " ".join(text.split()).rstrip(".")
        messages.error(f"{words} (see {message_state.program} --help)")
        return WRONG_USAGE
    except click.ClickException as failure:
        messages.error(failure.format_message())
        return failure.exit_code


def _report(exception: Exception) -> int:
    from tsptools.model.errors import DataError

    if message_state.debug:
        sys.excepthook(type(exception), exception, exception.__traceback__)
    match exception:
        case DataError():
            message = str(exception)
        case OSError(strerror=str(cause), filename=file):
            message = cause if file is None else f"{file}: {cause}"
        case MemoryError():
            message = "out of memory"
        case _:
            hint = "" if message_state.debug else " (--debug shows where)"
            message = f"internal error: {type(exception).__name__}: {exception}{hint}"
    messages.error(_with_notes(message, exception))
    return FAILED


def _with_notes(message: str, exception: BaseException) -> str:
    """Appends the exception's notes, which say what was saved."""
    return "; ".join([message, *getattr(exception, "__notes__", ())])


def _exit(code: int) -> NoReturn:
    """Exits, without waiting for a thread that still reads or solves, or for a stalled pipe."""
    for number in SIGNALS:
        signal.signal(number, signal.SIG_IGN if code > _SIGNALLED else signal.SIG_DFL)
    messages.clear_status()
    if code > _SIGNALLED or threading.active_count() > 1:
        os._exit(code)
    try:
        sys.stdout.flush()
        sys.stderr.flush()
    except OSError:  # Python would try again, and complain.
        os._exit(code)
    sys.exit(code)
