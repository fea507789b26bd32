"""TSPLIB's instances in the folder TSPLIB_DIR, and gaps to their published optima."""

import os
import sys
from functools import cache
from pathlib import Path

from tsptools import Instance, read
from tsptools.evaluate.optima import known_optimum


def tsplib() -> Path:
    folder = os.environ.get("TSPLIB_DIR")
    if not folder or not any(Path(folder).glob("*.*tsp")):
        sys.exit("Set TSPLIB_DIR to a folder with TSPLIB's instances, unzipped.")
    return Path(folder)


@cache
def load(path: Path) -> Instance:
    return next(read(path)).instance


@cache
def optimum_of(path: Path) -> float:
    return known_optimum(load(path)) or sys.exit(f"{path} is not as TSPLIB has it: no optimum.")


def gap(length: float, optimum: float) -> float:
    return 100 * (length / optimum - 1)
