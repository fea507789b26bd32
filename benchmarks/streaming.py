"""The peak memory and the CPU time of each stage of a pipeline, for a short stream and a long one.

python benchmarks/streaming.py [RECORDS]
"""

import os
import subprocess
import sys

CITIES = 5  # Solved at once, so that the time is that of the stream.
ALLOWED_GROWTH = 1.05
RSS_UNIT = 1 if sys.platform == "darwin" else 1024


def peaks(count: int) -> list[float]:
    """Runs the pipeline, and returns each stage's peak in MB."""
    stages = [["tsp-gen", f"-n{CITIES}", f"--count={count}"], ["tsp-solve"], ["tsp-convert"]]
    processes: list[subprocess.Popen[bytes]] = []
    for stage in stages:
        pipe = processes[-1].stdout if processes else None
        processes.append(subprocess.Popen(stage, stdin=pipe, stdout=subprocess.PIPE))
    assert sum(1 for _ in processes[-1].stdout or ()) == count

    found = []
    for stage, process in zip(stages, processes, strict=True):
        _, status, usage = os.wait4(process.pid, 0)
        assert status == 0
        found.append(usage.ru_maxrss * RSS_UNIT / 1e6)
        each = 1000 * (usage.ru_utime + usage.ru_stime) / count
        print(f"{count:>9,} records  {stage[0]:12}{found[-1]:6.1f} MB{each:8.3f} ms per record")
    return found


def main(count: int = 100_000) -> int:
    short, long = peaks(count // 100), peaks(count)
    return int(any(b > ALLOWED_GROWTH * a for a, b in zip(short, long, strict=True)))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
