"""Published instances in the folders TSPLIB_DIR and LARGE_DIR, and gaps to their best tours."""

import os
import sys
from functools import cache
from pathlib import Path

from tsptools import Instance, read
from tsptools.evaluation.optima import known_optimum

BEST_KNOWN = {
    "lu980": 11_340,
    "xit1083": 3558,
    "dca1389": 5085,
    "C10k.0": 33_001_034,
    "sw24978": 855_597,
    "C31k.0": 59_545_390,
    "dan59296": 165_371,
    "C100k.0": 104_617_752,
    "E100k.0": 225_783_795,
    "mona-lisa100K": 5_757_191,
    "sra104815": 251_342,
    "ara238025": 578_761,
    "C316k.0": 186_834_550,
    "E1M.0": 713_176_566,
}
"""From the DIMACS challenge, and Waterloo's national, VLSI and art collections."""


def tsplib() -> Path:
    folder = os.environ.get("TSPLIB_DIR")
    if not folder or not any(Path(folder).glob("*.*tsp")):
        sys.exit("Set TSPLIB_DIR to a folder with TSPLIB's instances, unzipped.")
    return Path(folder)


def large(name: str) -> Path:
    """One of BEST_KNOWN."""
    path = Path(os.environ.get("LARGE_DIR", ""), f"{name}.tsp.gz")
    return path if path.exists() else sys.exit(f"Set LARGE_DIR to a folder with {path.name}.")


@cache
def load(path: Path) -> Instance:
    return next(read(path)).instance


@cache
def optimum_of(path: Path) -> float:
    return known_optimum(load(path)) or sys.exit(f"{path} is not as TSPLIB has it: no optimum.")


def gap(length: float, optimum: float) -> float:
    return 100 * (length / optimum - 1)
