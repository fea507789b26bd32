"""Checks the targets for loads, several depots and time windows. Every run has one thread.

python benchmarks/routing.py cvrp DIR       capacities, against PyVRP and HGS (pip install hygese)
python benchmarks/routing.py depots DIR     minmax with several depots
python benchmarks/routing.py windows DIR    single tours with time windows
python benchmarks/routing.py solomon DIR    routes with time windows, against PyVRP

DIR holds a folder for each of these, and best.csv with the columns file and best.
"""

import argparse
import csv
import json
import math
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

import numpy as np
from instances import gap

SCALE = 10_000  # Turns Solomon's real distances into PyVRP's integers.
IMPROVEMENT = 1e-5  # The least share that counts, since the best known values are rounded.


class Run(NamedTuple):
    path: Path
    seconds: float
    seed: int


class Result(NamedTuple):
    value: float
    """The objective, or inf without a valid solution."""
    record: Any = None


def ours(run: Run) -> Result:
    """The command's result, as tsp-eval measures it."""
    folder = run.path.parent.name
    text = with_depots(run.path) if folder == "depots" else run.path.read_bytes()
    command = ["tsp-solve" if folder == "windows" else "tsp-mtsp", "--threads=1"]
    command += [f"--time-limit={run.seconds}", f"--seed={run.seed}"]
    record = subprocess.run(command, input=text, stdout=subprocess.PIPE).stdout
    verdict = subprocess.run(["tsp-eval"], input=record, stdout=subprocess.PIPE)
    if verdict.returncode or not record:
        return Result(math.inf)
    field = "longest" if folder == "depots" else "length"
    return Result(json.loads(verdict.stdout)[field], json.loads(record))


def with_depots(path: Path) -> bytes:
    """The record for a file of He and Hao: a title, the depots with their salesmen, the cities."""
    title, *rows = [line.split() for line in path.read_text().splitlines() if line.strip()]
    salesmen = [int(row[3]) for row in rows[: int(title[2])]]
    routing = {"depots": list(range(1, len(salesmen) + 1)), "salesmen": salesmen}
    coords = [[float(row[1]), float(row[2])] for row in rows]
    record = {"schema": 2, "name": path.stem, "coords": coords, "routing": routing}
    return json.dumps(record).encode()


def pyvrp_on_cvrp(run: Run) -> Result:
    import pyvrp

    data, stop = pyvrp.read(run.path, "round"), pyvrp.stop.MaxRuntime(run.seconds)
    return Result(pyvrp.solve(data, stop, run.seed, collect_stats=False).cost())


def pyvrp_on_solomon(run: Run) -> Result:
    import pyvrp
    import vrplib

    file = vrplib.read_instance(run.path, instance_format="solomon")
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
    best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(run.seconds), run.seed, False).best
    routes = ([0, *(at.idx + 1 for at in route if at.is_client()), 0] for route in best.routes())
    total = sum(lengths[route[:-1], route[1:]].sum() for route in routes)
    return Result(total if best.is_feasible() else math.inf)


def hgs(run: Run) -> Result:
    import hygese
    import vrplib

    file = vrplib.read_instance(run.path)
    x, y = file["node_coord"].T
    data = {"x_coordinates": x, "y_coordinates": y, "demands": file["demand"], "depot": 0}
    data |= {"vehicle_capacity": file["capacity"], "service_times": np.zeros(len(x))}
    parameters = hygese.AlgorithmParameters(timeLimit=run.seconds, seed=run.seed)
    return Result(hygese.Solver(parameters, verbose=False).solve_cvrp(data).cost or math.inf)


class Target(NamedTuple):
    seconds: float
    peers: dict[str, Callable[[Run], Result]]
    most_gap: Callable[[dict[str, float]], float]
    """In percent, from the peers' mean gaps."""


TARGETS = {
    "cvrp": Target(
        10, {"PyVRP": pyvrp_on_cvrp, "HGS": hgs}, lambda gaps: min(gaps["PyVRP"] / 2, gaps["HGS"])
    ),
    "depots": Target(10, {}, lambda gaps: 0.5),
    "windows": Target(2, {}, lambda gaps: 0.05),
    "solomon": Target(10, {"PyVRP": pyvrp_on_solomon}, lambda gaps: gaps["PyVRP"] + 0.05),
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("target", choices=TARGETS)
    parser.add_argument("folder", type=Path, metavar="DIR")
    parser.add_argument("--time-limit", type=float, help="replaces the target's limit")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--jobs", type=int, default=1, help="runs at a time")
    parser.add_argument("--alone", action="store_true", help="run no peer, and check no target")
    parser.add_argument("--keep", type=Path, metavar="FILE", help="append any better routes")
    options = parser.parse_args()
    target = TARGETS[options.target]
    solvers = {"tsptools": ours} | ({} if options.alone else target.peers)
    rows = csv.DictReader((options.folder / "best.csv").read_text().splitlines())
    known = {r["file"]: float(r["best"]) for r in rows if r["file"].startswith(options.target)}
    seconds = options.time_limit or target.seconds
    gaps: dict[str, list[float]] = {name: [] for name in solvers}
    print("", "Instance", *solvers, "", sep=" | ")
    with ProcessPoolExecutor(options.jobs) as pool:
        runs = {file: Run(options.folder / file, seconds, options.seed) for file in known}
        futures = {(f, s): pool.submit(solvers[s], run) for f, run in runs.items() for s in solvers}
        for file, best in known.items():
            for name, found in gaps.items():
                found.append(gap(futures[file, name].result().value, best))
            cells = (f"{found[-1]:.3f}" for found in gaps.values())
            print("", Path(file).name, *cells, "", sep=" | ", flush=True)
            value, record = futures[file, "tsptools"].result()
            if options.keep and value < best * (1 - IMPROVEMENT):
                solution = {key: record[key] for key in ("name", "routes", "route_lengths")}
                with options.keep.open("a") as output:
                    print(json.dumps(solution, separators=(",", ":")), file=output)
    means = {name: mean(found) for name, found in gaps.items()}
    print("", "Mean", *(f"{each:.3f}" for each in means.values()), "", sep=" | ")
    sys.exit(not options.alone and bool(means["tsptools"] > target.most_gap(means)))


if __name__ == "__main__":
    main()
