"""tsp-solve beyond the race: whole test sets, tiny instances and time limits.

    python benchmarks/solving.py tsplib atsp uniform bulk limits effort

TSPLIB_DIR names TSPLIB's folder. `uniform` takes UNIFORM_SET, a file of instances with reference
tours, and `bulk` takes PEERS, a Python with elkai. SEEDS changes the number of seeds from 3.
"""

import os
import sys
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path
from statistics import fmean

import numpy as np
from instances import gap, load, optimum_of, tsplib
from timed_runs import run_solver

from tsptools import Instance, read, solve, write

SEEDS = range(int(os.environ.get("SEEDS", 3)))


def uniform_points(n: int, seed: int = 0) -> Instance:
    return Instance(np.random.default_rng(seed).random((n, 2)))


def timed(instance: Instance, **options: float) -> tuple[float, float]:
    """The length and the seconds."""
    started = time.perf_counter()
    return solve(instance, **options).length, time.perf_counter() - started


def gaps_of(path: Path, seconds: float) -> list[float]:
    lengths = (solve(load(path), time_limit=seconds, seed=s).length for s in SEEDS)
    return [gap(length, optimum_of(path)) for length in lengths]


def whole_set(label: str, paths: Iterable[Path], seconds: float) -> None:
    gaps = {path.stem: gaps_of(path, seconds) for path in sorted(paths)}
    runs = [each for row in gaps.values() for each in row]
    missed = ", ".join(f"{name} {fmean(row):.4f}" for name, row in gaps.items() if any(row))
    print(f"{label}, {seconds} s: {fmean(runs):.4f}%; {runs.count(0)} of {len(runs)} runs optimal")
    print(f"  missed: {missed or 'none'}")


def small_tsplib() -> None:
    # With its fixed edge linhp318 is another problem than the one whose optimum is known.
    paths = [path for path in tsplib().glob("*.tsp") if not len(load(path).fixed_edges)]
    whole_set("TSPLIB up to 1,000 cities", (path for path in paths if load(path).n <= 1000), 1)


def atsp() -> None:
    whole_set("ATSP", tsplib().glob("*.atsp"), 5)


def uniform() -> None:
    records = list(read(os.environ["UNIFORM_SET"]))
    gaps = [gap(solve(record.instance, time_limit=1).length, record.optimum) for record in records]
    print(f"{len(gaps)} uniform instances, 1 s: mean {fmean(gaps):.5f}%, worst {max(gaps):.5f}%")


def bulk(count: int = 500) -> None:
    """Whole-number coordinates, so that LKH solves the very same problem."""
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(count):
            path = Path(folder, f"{seed}.tsp")
            write(Instance(np.rint(uniform_points(100, seed).coords * 1e6), metric="EUC_2D"), path)
            instance = load(path)
            optimum = solve(instance, exact=True).length
            lkh = run_solver(os.environ["PEERS"], "LKH default", path, 60, 0)
            runs = [lkh, timed(instance), timed(instance, effort=2)]
            rows.append([(gap(length, optimum), took) for length, took in runs])
    means = np.mean(rows, axis=0)
    labels = ["LKH, one default run", "tsp-solve", "tsp-solve --effort 2"]
    for label, (mean, took) in zip(labels, means, strict=True):
        print(f"100 cities, {label}: {mean:.4f}%, {1000 * took:.1f} ms, {means[0, 1] / took:.1f} x")


def limits() -> None:
    rng = np.random.default_rng(0)
    instances = {f"{n:,} points": uniform_points(n) for n in (1000, 20_000, 200_000, 1_000_000)}
    instances["a matrix of 5,000"] = Instance(matrix=rng.random((5000, 5000)))
    for label, instance in instances.items():
        late = {limit: timed(instance, time_limit=limit)[1] - limit for limit in (0.1, 0.5, 2)}
        print(label, *(f"{limit} s: {1000 * over:+.0f} ms" for limit, over in late.items()))


def effort() -> None:
    for n in (100, 1000, 10_000, 100_000):
        print(f"{n:,} cities at the default effort: {timed(uniform_points(n))[1]:.3f} s")


SUITES = {"tsplib": small_tsplib} | {
    suite.__name__: suite for suite in (atsp, uniform, bulk, limits, effort)
}

if __name__ == "__main__":
    if not sys.argv[1:] or set(sys.argv[1:]) - set(SUITES):
        sys.exit(__doc__)
    solve(uniform_points(20))  # Loads the solver.
    for name in sys.argv[1:]:
        SUITES[name]()
        sys.stdout.flush()
