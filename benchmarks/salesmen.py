"""Checks the targets of tsp-mtsp by running the command on one core.

python benchmarks/salesmen.py records --best minmax-best.csv    against the best known routes
python benchmarks/salesmen.py search                            the paper's nine settings
python benchmarks/salesmen.py moead                             from our initial networks
python benchmarks/salesmen.py moead --initial random            as published
python benchmarks/salesmen.py kmeans

TSPLIB_DIR holds the instances. The file of best known routes has the columns instance, salesmen
and longest_route.
"""

import argparse
import csv
import json
import os
import re
import subprocess
import sys
from pathlib import Path
from statistics import mean
from typing import Any

from instances import gap, tsplib

DEPOTS = {"out": "5500,5500", "inc": "center", "each": "none"}

# f1 and f2 of the solutions that Katada, Watanabe and Ohkura prefer, on fnl4461.
PREFERRED = {
    ("out", 3): (62784.0, 0.000595),
    ("out", 4): (48808.2, 0.011342),
    ("out", 5): (40997.9, 0.017570),
    ("inc", 3): (61798.1, 0.000983),
    ("inc", 4): (47084.0, 0.002063),
    ("inc", 5): (38253.4, 0.002371),
    ("each", 3): (61472.3, 0.008348),
    ("each", 4): (46300.1, 0.001053),
    ("each", 5): (37039.4, 0.000932),
}
SMALL = 1200  # Cities.
SECONDS = {True: 30, False: 60}  # By whether an instance is small.
MOST_GAP = {True: 0.5, False: 2.0}  # Percent.
IMPROVEMENT = 0.01  # The least that counts, since the best known lengths have two decimals.


def solve(instance: str, salesmen: int, *options: str) -> tuple[bytes, Any]:
    """The record, and tsp-eval's verdict on it. Distances are unrounded, except ATT's."""
    path = tsplib() / f"{instance}.tsp"
    metric = [] if instance.startswith("att") else ["--metric=euclidean"]
    command = ["tsp-mtsp", str(path), f"--salesmen={salesmen}", "--threads=1", *metric, *options]
    record = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout
    verdict = subprocess.run(["tsp-eval"], input=record, stdout=subprocess.PIPE, check=True).stdout
    return record, json.loads(verdict)


def cpu_seconds() -> float:
    """The processor time of all commands that have ended."""
    times = os.times()
    return times.children_user + times.children_system


def best_known(options: argparse.Namespace) -> bool:
    gaps: dict[bool, list[float]] = {True: [], False: []}
    for row in csv.DictReader(options.best.read_text().splitlines()):
        name, salesmen, best = row["instance"], int(row["salesmen"]), float(row["longest_route"])
        if not re.search(options.only, f"{name}-{salesmen}"):
            continue
        small = int(re.sub(r"\D", "", name)) <= SMALL
        limit = options.time_limit or SECONDS[small]
        record, verdict = solve(name, salesmen, f"--time-limit={limit}", f"--seed={options.seed}")
        longest = verdict["longest"]
        gaps[small].append(gap(longest, best))
        figures = f"{longest:.2f}, gap {gaps[small][-1]:.3f}% in {verdict['seconds']:.1f} s"
        print(f"{name}-{salesmen}: {figures}", flush=True)
        if options.keep and longest < best - IMPROVEMENT:
            solution = {key: json.loads(record)[key] for key in ("name", "routes", "route_lengths")}
            with options.keep.open("a") as file:
                print(json.dumps(solution, separators=(",", ":")), file=file)
    for small, found in gaps.items():
        if found:
            print(
                f"{'up to' if small else 'over'} {SMALL} cities: mean gap {mean(found):.3f}%, "
                f"worst {max(found):.3f}% of {len(found)}; target {MOST_GAP[small]}%"
            )
    return all(mean(found) <= MOST_GAP[small] for small, found in gaps.items() if found)


def paper(options: argparse.Namespace) -> bool:
    """search must beat both figures; moead's preferred member needs f1 within 1% and f2 <= 0.02."""
    method, met = options.target, []
    flags = [f"--method={method}", f"--seed={options.seed}"]
    flags += [f"--time-limit={options.time_limit or 60}"] if method == "search" else []
    if method == "moead":
        flags += [f"--evaluations={options.evaluations}", f"--initial={options.initial}"]
        flags += ["--pick=preferred"]
    for (depot, salesmen), (f1, f2) in PREFERRED.items():
        if not re.search(options.only, f"{depot}-{salesmen}"):
            continue
        before = cpu_seconds()
        record, found = solve("fnl4461", salesmen, f"--depot={DEPOTS[depot]}", *flags)
        seconds, notes = found["seconds"], ""
        took = f"{seconds:.1f} s ({cpu_seconds() - before:.1f} of CPU)"
        if method == "moead":
            fields = json.loads(record)
            notes = f"; longest {found['longest']:.1f}; {len(fields['front'])} members"
            notes += f"; hypervolume {fields['steps'][0]['hypervolume']:.4f}"
            met.append(found["f1"] <= 1.01 * f1 and found["f2"] <= 0.02 and seconds <= 600)
        elif method == "search":
            met.append(found["f1"] < f1 and found["f2"] < f2)
        print(
            f"{depot}-{salesmen}: {found['f1']:.1f} / {found['f2']:.6f} in {took}; "
            f"published {f1} / {f2}{notes}{'' if all(met[-1:]) else '; MISSED'}",
            flush=True,
        )
    return all(met)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("target", choices=["records", "search", "moead", "kmeans"])
    parser.add_argument("--best", type=Path, metavar="CSV", help="the best known routes")
    parser.add_argument("--keep", type=Path, metavar="FILE", help="append any better routes")
    parser.add_argument("--time-limit", type=float, help="for search; replaces the target's limit")
    parser.add_argument("--evaluations", type=int, default=20_000, help="for moead")
    parser.add_argument(
        "--initial", choices=["balanced", "random"], default="balanced", help="for moead"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", metavar="REGEX", help="such as rat783-5 or out-")
    options = parser.parse_args()
    if options.target == "records" and not options.best:
        parser.error("records needs --best")
    sys.exit(not (best_known if options.target == "records" else paper)(options))


if __name__ == "__main__":
    main()
