"""The benchmarks take too long to run here, but they must fit today's source."""

import sys
from pathlib import Path

from shell import run

BENCHMARKS = Path(__file__).parents[1] / "benchmarks"


def test_every_benchmark_imports():
    # matrices.py needs SciPy, which the tests do not have.
    names = sorted({path.stem for path in BENCHMARKS.glob("*.py")} - {"matrices"})
    assert run(f"{sys.executable} -c 'import {', '.join(names)}'", cwd=BENCHMARKS).stderr == ""


def test_the_race_imports_the_solver_before_its_clock_starts(tmp_path):
    run("tsp-gen -n 50 -o in.jsonl", cwd=tmp_path)
    line = f"{sys.executable} -X importtime {BENCHMARKS}/contestant.py tsp-solve in.jsonl 0.01 0"
    before, timed = run(f"{line} 2>&1", cwd=tmp_path).stdout.split("\ngo\n")
    assert "tsptools.solvers.auto" in before
    assert "tsptools.solvers" not in timed
