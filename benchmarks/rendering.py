"""Times tsp-render and tsp-eval as whole processes, and measures their peak memory.

python benchmarks/rendering.py [render] [eval]
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

Order = Callable[[np.ndarray], np.ndarray]


def strips(points: np.ndarray) -> np.ndarray:
    """The strip heuristic: a reasonable tour that goes back and forth along narrow strips."""
    strip = (points[:, 1] * (len(points) / 3) ** 0.5).astype(int)
    return np.lexsort((np.where(strip % 2, -points[:, 0], points[:, 0]), strip))


def in_file_order(points: np.ndarray) -> np.ndarray:
    """The worst case: every leg crosses the picture."""
    return np.arange(len(points))


def write_records(path: Path, n: int, count: int, order: Order = strips) -> None:
    random = np.random.default_rng(0)
    with path.open("w") as file:
        for _ in range(count):
            points = random.random((n, 2))
            record = {"coords": points.tolist(), "tour": (order(points) + 1).tolist()}
            print(json.dumps(record), file=file)


def measure(title: str, *command: str | Path) -> None:
    """GNU time reports the memory, since a child of this process would count ours as its own."""
    began = time.perf_counter()
    done = subprocess.run(
        ["time", "--format=%M", *map(os.fspath, command)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        check=True,
    )
    megabytes = int(done.stderr.split()[-1]) * 1024 / 1e6
    print(f"| {title} | {time.perf_counter() - began:.1f} | {megabytes:.0f} |", flush=True)


def render(path: Path) -> None:
    for title, n, count, order, formats in (
        ("100 cities", 100, 1, strips, ["text", "png"]),
        ("8 x 1,000 cities", 1000, 8, strips, ["png"]),
        ("100,000 cities", 100_000, 1, strips, ["text", "png", "svg", "pdf"]),
        ("100,000 cities in random order", 100_000, 1, in_file_order, ["png"]),
        ("1,000,000 cities", 1_000_000, 1, strips, ["png"]),
    ):
        write_records(path, n, count, order)
        for format in formats:
            measure(f"{title}, {format}", "tsp-render", path, "--to", format)


def evaluate(path: Path) -> None:
    for count in (20_000, 100_000):
        write_records(path, 10, count)
        measure(f"{count:,} records of 10 cities", "tsp-eval", path, "--summary")


if __name__ == "__main__":
    parts = {"render": render, "eval": evaluate}
    if set(sys.argv[1:]) - set(parts):
        sys.exit(__doc__)
    print("| Input | Seconds | Peak MB |\n|---|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or parts:
            parts[name](Path(folder) / "records.jsonl")
