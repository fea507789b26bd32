"""How many cores this process may use."""

import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def granted_cores(root: Path = Path("/")) -> int:
    """The minimum of what the affinity mask, the cgroups and Slurm allow."""
    visible = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, min([visible or 1, *_slurm_grant(), *_cgroup_quotas(root)]))


def _slurm_grant() -> Iterator[int]:
    """The cores that the job asked for. Slurm always reports them, but may not enforce them."""
    variables = ["SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"]
    per_task, on_node = (os.environ.get(variable, "") for variable in variables)
    if per_task.isdecimal():
        yield int(per_task)
    elif on_node.isdecimal():
        # Inside `srun`, the node's cores are shared by the step's tasks, listed like "4(x2),3".
        tasks = os.environ.get("SLURM_STEP_TASKS_PER_NODE", "1").split(",")
        counts = [entry.partition("(")[0] for entry in tasks]
        yield int(on_node) // max([1, *(int(count) for count in counts if count.isdecimal())])


def _cgroup_quotas(root: Path) -> Iterator[int]:
    """The quotas of our cgroup (version 1 or 2) and its ancestors, in cores, rounded down."""
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for membership in memberships:
        _, controllers, path = membership.split(":", 2)
        if not controllers:
            mount, files = "sys/fs/cgroup", ["cpu.max"]
        elif "cpu" in controllers.split(","):
            mount, files = "sys/fs/cgroup/cpu", ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        else:
            continue
        group = Path(path.lstrip("/"))
        for folder in (group, *group.parents):
            with suppress(OSError, ValueError):  # No such file, or "max".
                words = " ".join((root / mount / folder / file).read_text() for file in files)
                quota, period = map(int, words.split())
                if quota > 0:
                    yield quota // period
