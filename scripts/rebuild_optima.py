"""Rebuilds the table of TSPLIB's optima that tsp-eval ships with.

    TSPLIB_DIR=path/to/tsplib python scripts/rebuild_optima.py

The folder holds the instances, and their optima by file name in optima.csv.
"""

import csv
import os
import sys
from pathlib import Path

from tsptools.evaluation.fingerprint import fingerprint
from tsptools.evaluation.optima import TSPLIB_TABLE, Entry, name_key
from tsptools.evaluation.optima_file import read_optima
from tsptools.formats.reader import read


def entries(folder):
    optima = read_optima(folder / "optima.csv")
    for path in sorted([*folder.glob("*.tsp"), *folder.glob("*.atsp")]):
        if (optimum := optima.get(name_key(path.name))) is None:
            print(f"{path.name} has no optimum", file=sys.stderr)
            continue
        instance = next(read(path)).instance
        yield Entry(path.stem, instance.n, instance.metric, fingerprint(instance), int(optimum))


if __name__ == "__main__":
    if "TSPLIB_DIR" not in os.environ:
        sys.exit(__doc__)
    rows = sorted(entries(Path(os.environ["TSPLIB_DIR"])), key=lambda entry: (entry.n, entry.name))
    with TSPLIB_TABLE.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([Entry._fields, *rows])
