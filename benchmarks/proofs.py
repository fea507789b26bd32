"""Bounds and proofs: how close, how fast, and whether they are right. One thread.

python benchmarks/proofs.py bound --sizes 1000 5000      the Held-Karp bound on TSPLIB
python benchmarks/proofs.py exact --sizes 1 450          proofs on TSPLIB, 60 s each at most
python benchmarks/proofs.py exact pr1002 --concorde      and Concorde's time beside them
python benchmarks/proofs.py uniform --count 200          100 random cities, against Concorde
python benchmarks/proofs.py limited u2152 --limit 10     the tour where a proof is out of reach
python benchmarks/proofs.py stopping usa13509 --limit 20  how late a proof stops

TSPLIB_DIR names a folder of TSPLIB's files. The exit code is 1 if any answer is wrong.
"""

import argparse
import math
import os
import re
import statistics
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import chdir, contextmanager
from pathlib import Path

import numpy as np
from instances import gap, tsplib

from tsptools.evaluation.optima import known_optimum
from tsptools.formats.reader import read
from tsptools.formats.writer import write
from tsptools.kernels.core.stop import StopRule
from tsptools.model.instance import Instance
from tsptools.solvers.auto import Auto
from tsptools.solvers.base import Task
from tsptools.solvers.bound.held_karp import lower_bound
from tsptools.solvers.exact import Exact

# Many edges of d657 end in exactly .5, so its optimum depends on the arithmetic. The published
# one is 48912; in double precision, Concorde finds this length too.
IN_DOUBLES = {"d657": 48913}


def chosen(options: argparse.Namespace) -> Iterator[tuple[str, Instance, float]]:
    """The instances with their optima, smallest first. An unknown optimum is nan: it passes."""
    files = []
    for path in tsplib().glob("*.*tsp"):
        with path.open() as file:
            n = int(re.findall(r"DIMENSION\D*(\d+)", file.read(1000))[0])
        wanted = path.stem in options.names or not options.names
        if wanted and options.sizes[0] <= n <= options.sizes[1]:
            files.append((n, path))
    if missing := set(options.names) - {path.stem for _, path in files}:
        sys.exit(f"TSPLIB_DIR has no {', '.join(sorted(missing))} of those sizes.")
    if not files:
        sys.exit("TSPLIB_DIR has no instance of those sizes.")
    for _, path in sorted(files):
        (record,) = read(path)
        optimum = IN_DOUBLES.get(path.stem) or known_optimum(record.instance) or math.nan
        yield path.stem, record.instance, optimum


@contextmanager
def silenced() -> Iterator[None]:
    """In a temporary folder, without output from C."""
    sys.stdout.flush()
    kept = [os.dup(1), os.dup(2)]
    with tempfile.TemporaryDirectory() as folder, chdir(folder), Path("log").open("w") as log:
        for stream in (1, 2):
            os.dup2(log.fileno(), stream)
        try:
            yield
        finally:
            for stream, copy in enumerate(kept, 1):
                os.dup2(copy, stream)
                os.close(copy)


def concorde(instance: Instance) -> tuple[float, float]:
    """Concorde's optimum, and the seconds in its solver, without start-up or reading.

    Concorde computes the distances itself, from the instance's metric.
    """
    from concorde import _concorde

    with silenced():
        write(instance, "problem.tsp")
        n, data = _concorde._CCutil_gettsplib("problem.tsp")
        start = time.perf_counter()
        tour = _concorde._CCtsp_solve_dat(n, data, "run", -1, 1, 1)[0]
        seconds = time.perf_counter() - start
    return instance.length(tour), seconds


def within(length: float, least: float) -> str:
    return f"within {gap(length, least):.2f}%" if least else "no bound"


def bound(options: argparse.Namespace) -> bool:
    gaps, times = [], []
    for name, instance, optimum in chosen(options):
        if math.isnan(optimum):
            continue
        stop = StopRule()
        gaps.append(100 * (1 - (lower_bound(instance, stop) or 0) / optimum))
        times.append(stop.elapsed())
        print(f"{name:10} {gaps[-1]:6.2f}% below the optimum {times[-1]:7.2f} s", flush=True)
    print(
        f"{len(gaps)} instances: mean {statistics.mean(gaps):.2f}%, worst {max(gaps):.2f}%, "
        f"slowest {max(times):.2f} s, {sum(each < 0 for each in gaps)} above the optimum"
    )
    return min(gaps) >= 0


def exact(options: argparse.Namespace) -> bool:
    right, times, unproven = True, [], []
    for name, instance, optimum in chosen(options):
        stop = StopRule(options.limit)
        solution = Exact()(Task(instance, stop))
        seconds, least = stop.elapsed(), solution.lower_bound or 0
        line = f"{name:10} {seconds:7.2f} s {solution.details['branches']:5} branches"
        if solution.optimal:
            times.append(seconds)
        else:
            unproven.append(name)
            line += f"  unproven: {within(solution.length, least)}"
        if least > optimum or (solution.optimal and abs(solution.length - optimum) > 0):
            right = False
            line += f"  WRONG: {solution.length:.0f}, not {optimum:.0f}"
        if options.concorde:
            theirs, seconds = concorde(instance)
            line += f"  Concorde {seconds:7.2f} s"
            if solution.optimal and theirs != solution.length:
                right = False
                line += f"  WRONG: Concorde has {theirs:.0f}"
        print(line, flush=True)
    print(f"{len(times)} proven in {sum(times):.1f} s; unproven: {', '.join(unproven) or 'none'}")
    return right


def uniform(options: argparse.Namespace) -> bool:
    ours, theirs, agreed = [], [], 0
    for seed in range(options.first, options.first + options.count):
        points = np.random.default_rng(seed).integers(0, 10**6, (options.cities, 2))
        instance = Instance(points, metric="EUC_2D")
        stop = StopRule()
        solution = Exact()(Task(instance, stop))
        ours.append(stop.elapsed())
        optimum, seconds = concorde(instance)
        theirs.append(seconds)
        agreed += solution.optimal and solution.length == optimum
    for name, times in (("tsptools", ours), ("Concorde", theirs)):
        mean, median = statistics.mean(times), statistics.median(times)
        print(f"{name}: mean {mean:.3f} s, median {median:.3f} s, slowest {max(times):.3f} s")
    print(f"the same optimum on {agreed} of {options.count}")
    return agreed == options.count


def limited(options: argparse.Namespace) -> bool:
    right = True
    for name, instance, optimum in chosen(options):
        ours = Exact()(Task(instance, StopRule(options.limit)))
        plain = Auto()(Task(instance, StopRule(options.limit / 2)))
        least = ours.lower_bound or 0
        line = f"{name:10} tour {gap(ours.length, optimum):.3f}%, bound {gap(least, optimum):.3f}%"
        print(f"{line}; plain in half the time {gap(plain.length, optimum):.3f}%", flush=True)
        right &= not least > optimum
    return right


def stopping(options: argparse.Namespace) -> bool:
    right = True
    for name, instance, optimum in chosen(options):
        for how in ("time limit", "interrupt"):
            stop = StopRule(options.limit if how == "time limit" else None)
            if how == "interrupt":
                threading.Timer(options.limit, stop.interrupt).start()
            solution = Exact(options.effort)(Task(instance, stop))
            late, least = stop.elapsed() - options.limit, solution.lower_bound or 0
            line = f"{name:10} {how:10} {1000 * late:7.0f} ms late"
            print(f"{line}, {within(solution.length, least)}", flush=True)
            right &= not least > optimum
    return right


def main() -> int:
    measures = {measure.__name__: measure for measure in (bound, exact, uniform, limited, stopping)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("measure", choices=measures)
    parser.add_argument("names", nargs="*", help="of TSPLIB instances; default: all")
    parser.add_argument("--sizes", nargs=2, type=int, default=[1, 10**9], metavar=("LOW", "HIGH"))
    parser.add_argument("--limit", type=float, default=60, help="seconds for each proof")
    parser.add_argument("--effort", type=float, default=1, help="of the first tour, in `stopping`")
    parser.add_argument("--concorde", action="store_true", help="time it too; needs pyconcorde")
    parser.add_argument("--cities", type=int, default=100)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--first", type=int, default=0, help="seed")
    options = parser.parse_intermixed_args()
    return 0 if measures[options.measure](options) else 1


if __name__ == "__main__":
    sys.exit(main())
