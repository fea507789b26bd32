"""Checks tsp-ratsp, tsp-mcts and tsp-hopfield against their targets, on one core a record.

python benchmarks/papers.py rate fast fast-large auto       TSPLIB_DIR holds the instances
python benchmarks/papers.py kopt --uniform tsp500.txt       the uniform 500 set, as ml4co lines
"""

import argparse
import json
import subprocess
import sys
from statistics import mean
from typing import Any, NamedTuple

from instances import tsplib

SEVEN = ("eil51", "eil101", "pr107", "pr124", "pr136", "pr152", "rat99")


class Target(NamedTuple):
    command: str
    instances: tuple[str, ...]
    """Empty for the uniform set."""
    bound: float
    """The highest mean gap allowed, in percent. For "rate": the lowest, in million trials/s."""


TARGETS = {
    "rate": Target("tsp-ratsp --method ga", SEVEN, 50),
    "fast": Target("tsp-ratsp --time-limit 1 --runs 10", SEVEN, 0.05),
    "fast-large": Target("tsp-ratsp --time-limit 10 --runs 4", ("pr1002",), 1.5),
    "kopt": Target("tsp-mcts --time-limit 2", (), 0.46),
    "auto": Target("tsp-hopfield --time-limit 10 --runs 2", ("eil51", "berlin52", "st70"), 10),
}


def output(command: list[str], stdin: bytes = b"") -> bytes:
    return subprocess.run(command, input=stdin, stdout=subprocess.PIPE, check=True).stdout


def parsed(lines: bytes) -> list[Any]:
    return [json.loads(line) for line in lines.splitlines()]


def measure(name: str, jobs: int, uniform: str | None) -> bool:
    """Prints the figure beside its target, and returns whether that is met."""
    target = TARGETS[name]
    files = [str(tsplib() / f"{instance}.tsp") for instance in target.instances] or [str(uniform)]
    records = output([*target.command.split(), *files, "--threads=1", f"--jobs={jobs}"])
    if name == "rate":
        steps = [record["steps"][0] for record in parsed(records)]
        rate = sum(step["trials"] for step in steps) / sum(step["seconds"] for step in steps) / 1e6
        print(f"{target.command}: {rate:.0f} million trials a second; target {target.bound}")
        return rate >= target.bound
    gaps = [row["gap"] for row in parsed(output(["tsp-eval"], records))]
    print(
        f"{target.command}: mean gap {mean(gaps):.3f}%, worst {max(gaps):.3f}% "
        f"of {len(gaps)} runs; target {target.bound}%"
    )
    return mean(gaps) <= target.bound


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("targets", nargs="+", choices=TARGETS)
    parser.add_argument("--uniform", metavar="FILE", help="the instances for kopt")
    parser.add_argument("--jobs", type=int, default=1, help="records at once: at most one a core")
    options = parser.parse_args()
    if "kopt" in options.targets and not options.uniform:
        parser.error("kopt needs --uniform")
    met = [measure(name, options.jobs, options.uniform) for name in options.targets]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
