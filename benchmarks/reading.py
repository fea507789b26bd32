"""Time and memory to read one large instance in each format, each in a fresh process.

python benchmarks/reading.py                    100,000 and 1,000,000 points
python benchmarks/reading.py 10000000 --only json
python benchmarks/reading.py 2000 20000 --matrix
"""

import argparse
import multiprocessing
import resource
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from tsptools.formats.reader import read
from tsptools.formats.writer import write
from tsptools.model.instance import Instance

FILES = {
    "tsplib": "a.tsp",
    "json": "a.jsonl",
    "json.gz": "a.jsonl.gz",
    "csv": "a.csv",
    "ml4co": "a.ml4co",
}


def make(path: Path, n: int, matrix: bool) -> float:
    """Writes random points in full precision, or whole costs. Returns the CPU seconds taken."""
    rng = np.random.default_rng(0)
    if matrix:
        costs = rng.integers(1, 10_000, (n, n), dtype=np.int16).astype(float)
        np.fill_diagonal(costs, 0)
    instance = Instance(matrix=costs) if matrix else Instance(rng.random((n, 2)))
    start = time.process_time()
    write(instance, path)
    return time.process_time() - start


def load(path: Path, n: int) -> tuple[float, float]:
    """The seconds that reading takes, and the process's peak memory in MB."""
    start = time.process_time()
    (record,) = read(path)
    seconds = time.process_time() - start
    assert record.instance.n == n
    return seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e6


def in_fresh_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(function, arguments)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("sizes", nargs="*", type=int, default=[100_000, 1_000_000])
    parser.add_argument("--only", nargs="+", choices=FILES, help="the formats to measure")
    parser.add_argument("--matrix", action="store_true", help="a full matrix instead of points")
    options = parser.parse_args()
    formats = options.only or [name for name in FILES if name != "ml4co" or not options.matrix]

    print("format       cities   file MB   write s    read s   peak MB")
    for name in formats:
        for n in options.sizes:
            with tempfile.TemporaryDirectory() as folder:
                path = Path(folder, FILES[name])
                writing = in_fresh_process(make, path, n, options.matrix)
                reading, peak = in_fresh_process(load, path, n)
                size = path.stat().st_size / 1e6
            print(
                f"{name:8}{n:11,}{size:10.1f}{writing:10.2f}{reading:10.3f}{peak:10.0f}", flush=True
            )


if __name__ == "__main__":
    main()
