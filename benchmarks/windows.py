"""Checks the targets for time windows by running the commands on one core.

python benchmarks/windows.py windows DIR    single tours, against the best known
python benchmarks/windows.py solomon DIR    several salesmen, against PyVRP called directly

DIR holds the folders windows and solomon, and best.csv with the columns file and best.
"""

import argparse
import csv
import json
import math
import subprocess
import sys
from pathlib import Path
from statistics import mean

import numpy as np
import pyvrp
import vrplib
from pyvrp.stop import MaxRuntime

TOOLS = {"windows": "tsp-solve", "solomon": "tsp-mtsp"}
MOST_GAP = 0.05  # Percent: over the best known for windows, and over PyVRP for solomon.
SCALE = 10_000  # For PyVRP's integers.


def ours(tool: str, path: Path, seconds: float, seed: int) -> float:
    """The total length, or inf unless tsp-eval accepts the result."""
    command = [tool, str(path), f"--time-limit={seconds}", f"--seed={seed}", "--threads=1"]
    record = subprocess.run(command, stdout=subprocess.PIPE).stdout
    verdict = subprocess.run(["tsp-eval"], input=record, stdout=subprocess.PIPE)
    return json.loads(verdict.stdout)["length"] if record and not verdict.returncode else math.inf


def direct(path: Path, seconds: float, seed: int) -> float:
    """The total length that PyVRP finds with its default parameters."""
    file = vrplib.read_instance(path, instance_format="solomon")
    lengths = file["edge_weight"]
    windows, service = SCALE * file["time_window"], SCALE * file["service_time"]
    clients = [
        pyvrp.Client(city, [SCALE * demand], [0], service[city], *windows[city])
        for city, demand in enumerate(file["demand"])
    ]
    fleet = pyvrp.VehicleType(file["vehicles"], [SCALE * file["capacity"]])
    matrices = [np.ceil(SCALE * lengths).astype(np.int64)]
    locations = [pyvrp.Location(*point) for point in file["node_coord"]]
    depots = [pyvrp.Depot(0, *windows[0])]
    data = pyvrp.ProblemData(locations, clients[1:], depots, [fleet], matrices, matrices)
    best = pyvrp.solve(data, MaxRuntime(seconds), seed, collect_stats=False).best
    routes = ([0, *(at.idx + 1 for at in route if at.is_client()), 0] for route in best.routes())
    total = sum(lengths[route[:-1], route[1:]].sum() for route in routes)
    return total if best.is_feasible() else math.inf


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("target", choices=TOOLS)
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("--time-limit", type=float, default=2)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    gaps, theirs = [], []
    for row in csv.DictReader((options.folder / "best.csv").read_text().splitlines()):
        if not row["file"].startswith(options.target):
            continue
        run, best = (options.folder / row["file"], options.time_limit, options.seed), row["best"]
        gaps.append(100 * (ours(TOOLS[options.target], *run) / float(best) - 1))
        line = f"{row['file']}: gap {gaps[-1]:.3f}%"
        if options.target == "solomon":
            theirs.append(100 * (direct(*run) / float(best) - 1))
            line += f", PyVRP {theirs[-1]:.3f}%"
        print(line, flush=True)
    summary = f"mean gap {mean(gaps):.3f}%, worst {max(gaps):.3f}% of {len(gaps)}"
    print(summary + (f"; PyVRP's mean gap {mean(theirs):.3f}%" if theirs else ""))
    sys.exit(mean(gaps) > mean(theirs or [0]) + MOST_GAP)


if __name__ == "__main__":
    main()
