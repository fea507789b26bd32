"""Refits the constants of the tour solver, on generated instances only.

    python benchmarks/tuning.py work
    python benchmarks/tuning.py scan evolution._HOT 0.2 0.3 0.45
    python benchmarks/tuning.py generations
    python benchmarks/tuning.py effort

Run them in this order. docs/benchmarks.md#refitting-the-constants says how to read the results.
"""

import argparse
import time
from collections.abc import Callable, Sequence
from importlib import import_module
from itertools import product
from unittest.mock import patch

import numpy as np
from numpy.typing import NDArray

from tsptools import Instance, solve
from tsptools.generate import generate
from tsptools.kernels.core.stop import StopRule
from tsptools.solvers.auto import evolution, shortened
from tsptools.solvers.common.budget import Budget

FIRST_SEED = 1000  # The other benchmarks report on seeds below this.
KINDS = ("uniform", "clustered")


def instances(n: int, count: int) -> list[Instance]:
    return [generate(KINDS[i % len(KINDS)], range(n, n + 1), FIRST_SEED, i) for i in range(count)]


def run(instance: Instance, per_city: float) -> tuple[float, Budget]:
    """The length after that many seconds of work a city. Work makes the result free of noise."""
    budget = Budget(StopRule(), per_city * instance.n, timed=False)
    tour = shortened(instance, np.arange(instance.n, dtype=np.int32), budget, FIRST_SEED)
    return instance.length(tour), budget


def excess(lengths: Sequence[Sequence[float]]) -> NDArray[np.float64]:
    """For each setting (row) and instance (column): the percent over the column's best."""
    return 100 * (np.array(lengths) / np.min(lengths, axis=0) - 1)


def compare(
    options: argparse.Namespace, patched: Callable[[float], object], values: Sequence[float]
) -> list[tuple[int, float, float]]:
    """Prints each value's mean excess. Returns the size, budget and best value of each row."""
    best = []
    for n, per_city in product(options.sizes, options.per_city):
        cases, lengths = instances(n, options.count), []
        for value in values:
            with patched(value):
                lengths.append([run(instance, per_city)[0] for instance in cases])
        gaps = excess(lengths)
        means, errors = gaps.mean(axis=1), gaps.std(axis=1) / len(cases) ** 0.5
        cells = (f"{v:g}: {m:.4f} ± {e:.4f}" for v, m, e in zip(values, means, errors, strict=True))
        print(f"{n} cities, {per_city:g} s each:", "   ".join(cells), flush=True)
        best.append((n, per_city, values[int(means.argmin())]))
    return best


def scan(options: argparse.Namespace) -> None:
    """Tries values of one constant in solvers/auto, named as MODULE.CONSTANT."""
    module_name, name = options.words[0].split(".")
    module = import_module(f"tsptools.solvers.auto.{module_name}")
    values = [type(getattr(module, name))(word) for word in options.words[1:]]
    compare(options, lambda value: patch.object(module, name, value), values)


def generations(options: argparse.Namespace) -> None:
    """Fits `evolution._wanted_generations`: a power law through the best count of each row."""
    best = compare(
        options,
        lambda count: patch.object(evolution, "_wanted_generations", lambda *_: count),
        [10, 15, 22, 33, 50, 75],
    )
    n, per_city, count = np.log(best).T
    terms = np.column_stack([np.ones_like(n), n - np.log(100), per_city - np.log(100e-6)])
    factor, of_size, of_time = np.linalg.lstsq(terms, count)[0]
    print(f"{np.exp(factor):.0f} * (n / 100)^{of_size:.2f} * (per_node / 100e-6)^{of_time:.2f}")


def work(options: argparse.Namespace) -> None:
    """Checks the WORK_A_... constants: a unit of work should take the same time in every row."""
    for n, per_city in product(options.sizes, options.per_city):
        cases, started = instances(n, options.count), time.perf_counter()
        done = sum(run(instance, per_city)[1].work for instance in cases)
        nanoseconds = 1e9 * (time.perf_counter() - started) / done
        print(f"{n} cities, {per_city:g} s each: {nanoseconds:.2f} ns a unit of work", flush=True)


def effort(options: argparse.Namespace) -> None:
    """Checks `auto._default_seconds`: what each effort loses against the highest."""
    efforts = [0.5, 1, 2, 8]
    for n in options.sizes:
        cases = instances(n, options.count)
        gaps = excess([[solve(case, effort=each).length for case in cases] for each in efforts])
        cells = (f"{each:g}: {row.mean():.4f}" for each, row in zip(efforts, gaps, strict=True))
        print(f"{n} cities:", "   ".join(cells), flush=True)


def main() -> None:
    steps = {step.__name__: step for step in (work, scan, generations, effort)}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("step", choices=steps)
    parser.add_argument("words", nargs="*", help="for scan: the constant, then its values")
    parser.add_argument("--sizes", type=int, nargs="+", default=[200, 2000, 20_000])
    parser.add_argument("--per-city", type=float, nargs="+", default=[20e-6, 100e-6, 500e-6])
    parser.add_argument("--count", type=int, default=8, help="instances of each size")
    options = parser.parse_args()
    steps[options.step](options)


if __name__ == "__main__":
    main()
