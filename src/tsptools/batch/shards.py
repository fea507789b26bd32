"""Splitting one stream between processes that do not talk to each other."""

from __future__ import annotations

import os
from typing import NamedTuple


class Shard(NamedTuple):
    """Every `total`-th record, beginning with the one at `first`, counted from 0."""

    first: int = 0
    total: int = 1

    def __str__(self) -> str:
        return f"{self.first}/{self.total}"

    def holds(self, position: int) -> bool:
        return position % self.total == self.first


def parse_shard(text: str) -> Shard:
    """Reads ``I/N`` or ``auto``. Raises a ValueError that explains any other text."""
    if text == "auto":
        return _array_task()
    first, _, total = text.partition("/")
    if not (first.isdecimal() and total.isdecimal()):
        raise ValueError(f"{text!r} is neither I/N, such as 0/8, nor auto")
    if int(first) >= int(total):
        raise ValueError(f"I counts from 0 and stays below N, so there is no shard {text}")
    return Shard(int(first), int(total))


def _array_task() -> Shard:
    """Our place in a Slurm job array, which may begin anywhere and have any stride."""
    try:
        task, low, high, count = (
            int(os.environ[f"SLURM_ARRAY_TASK_{name}"]) for name in ("ID", "MIN", "MAX", "COUNT")
        )
    except (KeyError, ValueError):
        raise ValueError("auto needs a Slurm job array (sbatch --array); else give I/N") from None
    # SLURM_ARRAY_TASK_STEP is 2 for 1-7:2, but 1 for 1,3,5,7. An uneven array may look even, as
    # 1,2,5,7 does, but then one of its tasks is off the grid and fails.
    tasks = range(low, high + 1, max(1, (high - low) // max(1, count - 1)))
    if len(tasks) != count or task not in tasks:
        raise ValueError(
            f"the {count} tasks of this array are not evenly spaced from {low} to {high}: "
            f"submit --array=0-{count - 1} instead. To repeat some tasks of an earlier array of N "
            "tasks that began at 0, give --shard $SLURM_ARRAY_TASK_ID/N"
        )
    return Shard(tasks.index(task), count)
