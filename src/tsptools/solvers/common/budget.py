"""What a search may still spend: time on the clock, or work, which is the same on any machine."""

from __future__ import annotations

from dataclasses import dataclass

from tsptools.kernels.core.stop import StopRule

WORK_A_SECOND = 1e9


@dataclass
class Budget:
    """Both time and work are counted in seconds, so that one plan serves both."""

    stop: StopRule
    seconds: float
    timed: bool
    work: int = 0

    @property
    def ending(self) -> str:
        """What a record's step says when this has run out."""
        return "time_limit" if self.timed else "budget"

    def charge(self, work: int) -> None:
        self.work += work

    def spent(self) -> float:
        return self.stop.elapsed() if self.timed else self.work / WORK_A_SECOND

    def left(self) -> float:
        return 0.0 if self.stop.reason() else max(0.0, self.seconds - self.spent())

    def part(self, seconds: float) -> Budget:
        """A budget that starts now and ends no later than this one. The caller charges its work."""
        return Budget(StopRule(seconds if self.timed else None, self.stop), seconds, self.timed)
