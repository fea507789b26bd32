"""tsp-solve on large instances, and beside an earlier version of itself.

    python benchmarks/scale.py speed --earlier CHECKOUT
    python benchmarks/scale.py small --earlier CHECKOUT
    python benchmarks/scale.py long
    python benchmarks/scale.py threads
    python benchmarks/scale.py huge

CHECKOUT is a checkout whose kernels are built in place. Each suite prints a table of gaps, and
writes its runs to results/SUITE.jsonl. A tour that beats the best known one is kept beside them.
"""

import argparse
import json
import os
import shutil
import subprocess
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from instances import BEST_KNOWN, gap, large, optimum_of, tsplib
from timed_runs import ONE_THREAD

RESULTS = Path(__file__).with_name("results")
LARGE = list(BEST_KNOWN)[3:]  # Those of 10,000 cities or more.
SMALL = [
    *("pcb442", "rat783", "lu980", "pr1002", "xit1083", "d1291"),
    *("dca1389", "fl1577", "pr2392", "pcb3038", "fnl4461", "rl5915"),
]
HUGE = 10_000_000


class Run(NamedTuple):
    name: str
    seconds: float
    version: str = "now"
    threads: int = 1
    seed: int = 0


def speed() -> Iterator[Run]:
    """The earlier version gets three times as long."""
    for name in LARGE:
        for seconds in (20, 5, 1):
            yield from (Run(name, 3 * seconds, "earlier"), Run(name, seconds))
    yield from (Run("E1M.0", 60), Run("C316k.0", 10))


def small() -> Iterator[Run]:
    for name, seconds, seed in product(SMALL, (0.25, 0.5, 1), range(3)):
        yield from (Run(name, seconds, version, seed=seed) for version in ("earlier", "now"))


def long() -> Iterator[Run]:
    yield from (Run("E100k.0", 600), Run("mona-lisa100K", 600))


def threads() -> Iterator[Run]:
    """One thread gets 1.8 times as long as two."""
    for name, seed in product(("sw24978", "dan59296", "E100k.0", "ara238025"), range(2)):
        yield from (Run(name, 7.2, seed=seed), Run(name, 4, threads=2, seed=seed))


def huge() -> Iterator[Run]:
    yield Run("uniform", 600, threads=2)


def problem(name: str, folder: str) -> tuple[Path, float]:
    """The file, and the length over which gaps are measured."""
    if name == "uniform":
        subprocess.run(["tsp-gen", "-n", str(HUGE), "-o", f"{folder}/in"], check=True)
        return Path(folder, "in"), 0.7124 * HUGE**0.5
    if name in BEST_KNOWN:
        return large(name), BEST_KNOWN[name]
    return tsplib() / f"{name}.tsp", optimum_of(tsplib() / f"{name}.tsp")


def measured(run: Run, earlier: Path | None) -> dict[str, Any]:
    env = ONE_THREAD | ({"PYTHONPATH": f"{earlier}/src"} if run.version == "earlier" else {})
    with tempfile.TemporaryDirectory() as folder:
        (file, reference), out = problem(run.name, folder), Path(folder, "out")
        options = f"--time-limit={run.seconds} --threads={run.threads} --seed={run.seed}".split()
        child = subprocess.Popen(["tsp-solve", file, "--quiet", "-o", out, *options], env=env)
        megabytes = os.wait4(child.pid, 0)[2].ru_maxrss * 1024 / 1e6
        record = json.loads(out.read_text())
        if record["length"] < BEST_KNOWN.get(run.name, 0):
            shutil.move(out, RESULTS / f"{run.name}-{record['length']}.jsonl")
    return run._asdict() | {
        "length": record["length"],
        "gap": round(gap(record["length"], reference), 5),
        "took": round(record["steps"][-1]["seconds"], 3),
        "megabytes": round(megabytes),
    }


def table(results: list[dict[str, Any]]) -> str:
    gaps = defaultdict(lambda: defaultdict(list))
    for result in results:
        column = result["seconds"], result["version"], result["threads"]
        gaps[result["name"]][column].append(result["gap"])
    columns = sorted({column for row in gaps.values() for column in row})
    rows = [["", *("{1}, {0:g} s x {2}".format(*column) for column in columns)]]
    rows.append(["---"] * len(rows[0]))
    for name, row in gaps.items():
        rows.append([name, *(f"{fmean(row[c]):.4f}" if c in row else "" for c in columns)])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def main() -> None:
    suites = {suite.__name__: suite for suite in (speed, small, long, threads, huge)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("suite", choices=suites)
    parser.add_argument("--earlier", type=Path, metavar="CHECKOUT")
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time")
    options = parser.parse_args()
    runs = [run for run in suites[options.suite]() if options.earlier or run.version == "now"]
    results = []
    with (
        ThreadPoolExecutor(options.jobs) as pool,
        (RESULTS / f"{options.suite}.jsonl").open("w") as log,
    ):
        for result in pool.map(lambda run: measured(run, options.earlier), runs):
            print(json.dumps(result), file=log, flush=True)
            results.append(result)
    print(table(results), end="")


if __name__ == "__main__":
    main()
