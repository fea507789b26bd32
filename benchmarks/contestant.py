"""One solver on one problem, in a process of its own. It runs under the peers' Python too.

    python contestant.py SOLVER FILE SECONDS SEED

Prints a line when its clock starts, and then the tour and the seconds as JSON. Every clock starts
after the imports, and includes reading the problem. Only fast-tsp, which reads no TSPLIB, gets its
matrix before its clock starts.
"""

import json
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

Run = Callable[[float, int], Sequence[int]]
"""From a time limit and a seed to a tour from 0."""


def ours(path: Path) -> Run:
    from tsptools import read, solve

    solve([(x, x * x) for x in range(20)])  # The first call imports the solver.

    def run(seconds: float, seed: int) -> Sequence[int]:
        started = time.perf_counter()
        record = next(read(path))
        left = max(0.0, seconds - (time.perf_counter() - started))
        return solve(record.instance, time_limit=left, seed=seed).tour.tolist()

    return run


def lkh(path: Path, *parameters: str) -> Run:
    from elkai import _elkai

    def run(seconds: float, seed: int) -> Sequence[int]:
        lines = ["PROBLEM_FILE = :stdin:", "RUNS = 1", f"SEED = {seed + 1}", *parameters]
        text = "\n".join([*lines, f"TOTAL_TIME_LIMIT = {seconds}", ""])
        return [city - 1 for city in _elkai.solve_problem(text, path.read_text())]

    return run


def tuned_lkh(path: Path) -> Run:
    """A matrix gets the default candidates, and a precision at which no cost overflows."""
    with path.open() as file:
        is_matrix = "EXPLICIT" in file.read(1000)
    setting = "PRECISION = 10" if is_matrix else "CANDIDATE_SET_TYPE = POPMUSIC"
    return lkh(path, "MAX_TRIALS = 1000000", "INITIAL_PERIOD = 100", setting)


def fast_tsp(path: Path) -> Run:
    """Takes no seed. The file is a matrix that NumPy saved."""
    import numpy as np
    from fast_tsp import find_tour

    matrix = np.load(path)
    return lambda seconds, seed: find_tour(matrix, seconds)


SOLVERS = {"tsp-solve": ours, "LKH tuned": tuned_lkh, "LKH default": lkh, "fast-tsp": fast_tsp}


def main(solver: str, file: str, seconds: str, seed: str) -> None:
    run = SOLVERS[solver](Path(file))
    print("go", flush=True)
    started = time.perf_counter()
    tour = run(float(seconds), int(seed))
    print(json.dumps({"seconds": time.perf_counter() - started, "tour": tour}))


if __name__ == "__main__":
    main(*sys.argv[1:])
