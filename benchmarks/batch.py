"""What the batch layer costs and gains, on records of 100 cities.

    python benchmarks/batch.py [overhead] [jobs] [labelling] [signal] [dask]

It needs two idle cores. A time per record comes from the difference between a long run and a short
one, so that start-up cancels out.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import psutil

from tsptools.formats.reader import read
from tsptools.solvers.auto import Auto
from tsptools.solvers.base import Settings, apply

ROUNDS = 3
NO_EFFORT = ("--effort", "0")  # Little solving, so that the rest can be measured.


def instances(count: int, n: int = 100) -> str:
    file = f"{n}-{count}.jsonl"
    if not Path(file).exists():
        subprocess.run(["tsp-gen", f"-n{n}", f"--count={count}", "-o", file], check=True)
    return file


def solve(*arguments: str) -> tuple[float, float]:
    """The wall-clock and CPU seconds of tsp-solve."""
    started = time.perf_counter()
    process = subprocess.Popen(["tsp-solve", *arguments], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return time.perf_counter() - started, usage.ru_utime + usage.ru_stime


def per_record(count: int, measure: Callable[[str], float]) -> float:
    """The milliseconds that one more record adds. `measure` gives the seconds for a file."""
    short, long = instances(2), instances(2 + count)
    measure(short)
    return 1000 * statistics.median(measure(long) - measure(short) for _ in range(ROUNDS)) / count


def overhead() -> None:
    """The command, compared with a bare loop over records that are already in memory."""

    def loop(file: str) -> float:
        records = list(read(file))
        started = time.perf_counter()
        for record in records:
            apply(Auto(0), record, Settings())
        return time.perf_counter() - started

    def resumable(file: str) -> float:
        Path("out").unlink(missing_ok=True)
        return solve(file, *NO_EFFORT, "-j1", "--resume", "-o", "out")[1]

    bare = per_record(1000, loop)
    plain = per_record(1000, lambda file: solve(file, *NO_EFFORT, "-j1")[1])
    skipped = per_record(1000, lambda file: solve(file, *NO_EFFORT, "--shard=0/1000000")[1])
    print(f"CPU per record for reading, scheduling and writing: {plain - bare:.2f} ms")
    print(f"  with --resume: {per_record(1000, resumable) - bare:.2f} ms")
    print(f"  for a record of another shard: {skipped:.2f} ms")


def jobs() -> None:
    """Whole runs, start-up included."""
    file = instances(2000)
    rounds = [[solve(file, f"-j{width}")[0] for width in (1, 2)] for _ in range(ROUNDS)]
    one, two = (2000 / statistics.median(times) for times in zip(*rounds, strict=True))
    print(f"records per second: {one:.0f} with one job, {two:.0f} with two: {two / one:.2f} x")


def labelling() -> None:
    """solve_many against the pipeline: whole processes that make, solve and write 2,000 records."""
    program = (
        "import numpy, tsptools; points = numpy.random.default_rng(0).random((2000, 100, 2)); "
        "tsptools.write(tsptools.solve_many(points), 'labels.jsonl')"
    )
    pipeline = "tsp-gen -n 100 --count 2000 | tsp-solve -o labels.jsonl"

    def seconds(*command: str) -> float:
        started = time.perf_counter()
        subprocess.run(command, check=True)
        return time.perf_counter() - started

    rounds = [
        [seconds("sh", "-c", pipeline), seconds(sys.executable, "-c", program)]
        for _ in range(2 * ROUNDS)
    ]
    piped, many = (2000 / statistics.median(times) for times in zip(*rounds, strict=True))
    print(f"records per second: {piped:.0f} piped, {many:.0f} by solve_many: {many / piped:.2f} x")


def signal() -> None:
    for n in (1000, 100_000, 1_000_000):
        command = ["tsp-solve", instances(1, n), "--time-limit=100"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
            time.sleep(3)
            process.terminate()
            sent = time.perf_counter()
            assert b'"interrupted"' in process.communicate()[0]
            print(f"from SIGTERM to exit at {n:,} cities: {time.perf_counter() - sent:.3f} s")


@contextmanager
def loopback_cluster() -> Iterator[psutil.Process]:
    """Starts two workers and their scheduler, which it yields. That writes cluster.json."""
    loopback = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
    roles = ["scheduler --port 0", *["worker --no-nanny --nthreads 1 --local-directory ."] * 2]
    servers = [
        psutil.Popen(
            f"dask {role} {loopback} --scheduler-file cluster.json".split(),
            stderr=subprocess.DEVNULL,
        )
        for role in roles
    ]
    try:
        while not Path("cluster.json").exists():
            time.sleep(0.1)
        time.sleep(1)
        yield servers[0]
    finally:
        for server in servers:
            server.kill()
            server.wait()


def dask() -> None:
    """The CPU that a record costs the client and the scheduler, which all workers share."""
    with loopback_cluster() as scheduler:
        solve(instances(50), "--scheduler=cluster.json", "--quiet")
        _on_cluster(scheduler, "short records, in chunks", 600)
        _on_cluster(scheduler, "long records, one task each", 60, "--time-limit=0.15")


def _on_cluster(scheduler: psutil.Process, title: str, count: int, *options: str) -> None:
    def measure(file: str) -> list[float]:
        before = sum(scheduler.cpu_times()[:2])
        wall, client = solve(file, "--scheduler=cluster.json", *options)
        return [wall, client, sum(scheduler.cpu_times()[:2]) - before]

    short, long = measure(instances(2)), measure(instances(2 + count))
    wall, client, central = (1000 * (b - a) / count for a, b in zip(short, long, strict=True))
    print(
        f"{title}: client {client:.2f} ms, scheduler {central:.2f} ms, so at most "
        f"{1000 / max(client, central):,.0f} records per second; two workers did {1000 / wall:.0f}"
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (overhead, jobs, labelling, signal, dask)}
    if set(sys.argv[1:]) - set(parts):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name in sys.argv[1:] or parts:
            parts[name]()
