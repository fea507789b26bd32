"""One line of progress on stderr, while that is a terminal."""

from __future__ import annotations

import os
import sys
import time
from functools import cached_property
from typing import TYPE_CHECKING

from tsptools.batch.runner import Runner
from tsptools.cli import messages
from tsptools.cli.messages import message_state, printable
from tsptools.model.words import counted

if TYPE_CHECKING:
    from rich.console import Console

_DELAY = 0.5  # Seconds. A shorter run shows nothing, and does not pay for importing rich.
_REFRESH = 0.1
_BAR_WIDTH = 20


class StatusLine:
    """The command's name, a bar, the time and some facts."""

    def __init__(self) -> None:
        self.wanted = not message_state.quiet and messages.can_show_status()
        self.due = time.monotonic() + _DELAY

    def is_due(self) -> bool:
        """Whether to `show` it now."""
        if not self.wanted or (now := time.monotonic()) < self.due:
            return False
        self.due = now + _REFRESH
        return True

    def announce(self, doing: str) -> None:
        """Shows a fixed text, for a phase in which nothing can refresh the line."""
        if self.wanted and _in_foreground():
            messages.show_status(f"{message_state.program} {doing}")

    def show(self, elapsed: float, share: float | None, facts: list[str]) -> None:
        """`share` is the part that is done, from 0 to 1. If it is None, the bar pulses."""
        if not _in_foreground():
            messages.clear_status()
            return
        from rich.progress_bar import ProgressBar
        from rich.table import Table
        from rich.text import Text

        clock = f"{int(elapsed) // 60}:{int(elapsed) % 60:02}"
        row = Table.grid(padding=(0, 1))
        row.add_row(
            Text(message_state.program, style="bold", no_wrap=True),
            ProgressBar(1, share or 0, _BAR_WIDTH, pulse=share is None),
            Text("  ".join([clock, *facts]), no_wrap=True, overflow="ellipsis"),
        )
        with self._console.capture() as drawn:
            self._console.print(row, width=self._console.width - 1)
        messages.show_status(drawn.get().partition("\n")[0])

    @cached_property
    def _console(self) -> Console:
        from rich.console import Console

        return Console(stderr=True, markup=False, emoji=False, highlight=False)


class Progress:
    """Shows how a runner is doing. Call `tick` often."""

    def __init__(self, runner: Runner, time_limit: float | None) -> None:
        self._runner = runner
        self._time_limit = time_limit
        self._line = StatusLine()
        self._started = self._last_record = time.monotonic()

    def tick(self) -> None:
        if self._line.is_due():
            if self._runner.current is None:
                messages.clear_status()  # The line belongs to the stage that we wait for.
            else:
                self._show(time.monotonic() - self._started)

    def make_way(self) -> None:
        """Frees the line for a record, which we or the next stage may be about to show."""
        now = time.monotonic()
        if now - self._last_record > _REFRESH or (self._line.wanted and sys.stdout.isatty()):
            messages.clear_status()
            self._line.due = max(self._line.due, now + _REFRESH / 2)
        self._last_record = now

    def _show(self, elapsed: float) -> None:
        from tsptools.cli.summary import number

        runner, job = self._runner, self._runner.current
        facts = []
        share = None
        if runner.arrived > 1:
            total = f" of {runner.arrived:,}" if runner.ended else ""
            rate = (runner.finished - runner.reused) / elapsed
            facts += [f"{runner.finished:,}{total} done", f"{rate:,.1f}/s"]
            share = runner.finished / runner.arrived if runner.ended else None
        elif self._time_limit and job is not None and job.started is not None:
            share = (time.monotonic() - job.started) / self._time_limit
        if job is not None:
            instance = job.record.instance
            facts += [printable(instance.name), counted(instance.n, "city", "cities")]
            if job.best is not None:
                facts.append(f"best {number(job.best)}")
        self._line.show(elapsed, share, facts)


def _in_foreground() -> bool:
    try:
        return os.tcgetpgrp(2) == os.getpgrp()
    except OSError:  # Not our controlling terminal, so no shell has put us in its background.
        return True
