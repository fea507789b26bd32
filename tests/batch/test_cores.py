import os

import pytest

from tsptools.batch.cores import granted_cores


@pytest.fixture(autouse=True)
def big_machine(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(48)), raising=False)
    for variable in [name for name in os.environ if name.startswith("SLURM_")]:
        monkeypatch.delenv(variable)


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        ("0::/", {}, 48),
        ("0::/", {"cpu.max": "max 100000"}, 48),
        ("0::/", {"cpu.max": "250000 100000"}, 2),
        ("0::/", {"cpu.max": "50000 100000"}, 1),
        ("0::/a/b", {"a/cpu.max": "400000 100000", "a/b/cpu.max": "max 100000"}, 4),
        ("0::/a", {"b/cpu.max": "100000 100000"}, 48),
        ("3:cpu,cpuacct:/x", {"cpu/cpu.cfs_quota_us": "300", "cpu/cpu.cfs_period_us": "100"}, 3),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100"}, 48),
    ],
)
def test_the_tightest_cgroup_quota_counts(tmp_path, membership, files, cores):
    contents = {f"sys/fs/cgroup/{name}": text for name, text in files.items()}
    for name, text in (contents | {"proc/self/cgroup": membership}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")
    assert granted_cores(tmp_path) == cores


@pytest.mark.parametrize(
    ("variables", "cores"),
    [
        ({"CPUS_PER_TASK": "4", "CPUS_ON_NODE": "16"}, 4),
        ({"CPUS_ON_NODE": "16"}, 16),
        ({"CPUS_ON_NODE": "16", "STEP_TASKS_PER_NODE": "8(x2),3"}, 2),
        ({"CPUS_PER_TASK": "64"}, 48),
        ({"CPUS_PER_TASK": ""}, 48),
    ],
)
def test_slurm_grants_no_more_than_was_asked(tmp_path, monkeypatch, variables, cores):
    for name, value in variables.items():
        monkeypatch.setenv(f"SLURM_{name}", value)
    assert granted_cores(tmp_path) == cores
