"""How much a search that counts its work may do."""

from tsptools.kernels.core.stop import StopRule

UNLIMITED = 2**62
"""A count of work that no search reaches."""


def allowed_work(given: int | None, default: int, stop: StopRule) -> int:
    """What the user gave; else the default, unless a time limit takes its place."""
    return given or (default if stop.time_limit is None else UNLIMITED)
