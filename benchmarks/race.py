"""Races tsp-solve against the installed peers at equal wall time, one run at a time.

    python benchmarks/race.py --peers PYTHON
    python benchmarks/race.py --peers PYTHON --matrices
    python benchmarks/race.py --program 'linkern=linkern -s {seed} -t {seconds} -o {tour} {problem}'

Writes table.md and gaps.png. Runs are kept in runs.jsonl, so a race that was cut short goes on.
A run is reused only while its solver is unchanged.
"""

import argparse
import gzip
import json
import sys
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from itertools import product
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from instances import BEST_KNOWN, gap, large, load
from timed_runs import Finish, program_digest, run_program, run_solver, solver_digest

INSTANCES = ["lu980", "xit1083", "dca1389", "C10k.0"]
PEERS = {"LKH tuned": "elkai", "fast-tsp": "fast_tsp"}


class Entrant(NamedTuple):
    run: Callable[[Path, float, int], Finish | None]
    digest: str
    """Of the code that it runs."""


class Suite(NamedTuple):
    names: list[str]
    file: Callable[[str, int], Path]
    """From a name and a seed."""
    reference: Callable[[Path, float], float]
    """The length over which gaps are measured, from the file and the race's shortest tour."""
    measure: str
    budgets: list[float]
    """The last two go into the table."""


def points(folder: Path) -> Suite:
    """The peers cannot read gzip, so they get a copy."""

    def file(name: str, seed: int) -> Path:
        (path := folder / f"{name}.tsp").write_bytes(gzip.decompress(large(name).read_bytes()))
        return path

    best = "the best known length"
    return Suite(INSTANCES, file, lambda path, _: BEST_KNOWN[path.stem], best, [0.1, 0.3, 1, 10])


def matrices(folder: Path) -> Suite:
    """Each seed has instances of its own. LKH has no tour to compare with for the flow shop."""
    from matrices import FAMILIES, assignment_bound, matrix_file

    def reference(path: Path, shortest: float) -> float:
        return assignment_bound(load(path).matrix) if "flow_shop" in path.stem else shortest

    def file(family: str, seed: int) -> Path:
        return matrix_file(family, seed + 1, folder)

    return Suite(list(FAMILIES), file, reference, "the shortest tour, or a bound", [1, 5])


Gaps = dict[tuple[str, str, float], float | None]
"""By solver, instance and budget: the mean over the seeds, if all of them had a tour."""


def entrants(peers: str | None, programs: list[str]) -> dict[str, Entrant]:
    field = {}
    for name, module in {"tsp-solve": "tsptools", **(PEERS if peers else {})}.items():
        python = peers if peers and name in PEERS else sys.executable
        if digest := solver_digest(python, module):
            field[name] = Entrant(partial(run_solver, python, name), digest)
        else:
            print(f"{name} does not race: {python} cannot import {module}", file=sys.stderr)
    for name, _, template in (program.partition("=") for program in programs):
        field[name] = Entrant(partial(run_program, template), program_digest(template))
    return field


def race(field: dict[str, Entrant], suite: Suite, seeds: int, log: Path) -> Gaps:
    """Solvers take turns on each instance, so that a slow spell of the machine hits all alike."""
    log.touch()
    runs = {tuple(run["key"]): run for run in map(json.loads, log.read_text().splitlines())}
    gaps = defaultdict(list)
    for seed, name in product(range(seeds), suite.names):
        path, lengths = suite.file(name, seed), {}
        for seconds, solver in product(suite.budgets, field):
            key = (solver, name, seconds, seed, field[solver].digest)
            if key not in runs:
                finish = field[solver].run(path, seconds, seed)
                runs[key] = {"key": key, **(finish._asdict() if finish else {"length": None})}
                with log.open("a") as file:
                    print(json.dumps(runs[key]), file=file)
            lengths[key[:3]] = runs[key]["length"]
        reference = suite.reference(path, min(filter(None, lengths.values()), default=0))
        for key, length in lengths.items():
            gaps[key].append(length and gap(length, reference))
    return {key: None if None in each else fmean(each) for key, each in gaps.items()}


def table(gaps: Gaps, solvers: list[str], suite: Suite) -> str:
    def cell(solver: str, names: list[str], seconds: float) -> str:
        each = [gaps[solver, name, seconds] for name in names]
        return "–" if None in each else f"{fmean(each):.4f}" if any(each) else "0"  # noqa: RUF001

    columns = list(product(suite.budgets[-2:], solvers))
    rows = [["", *(f"{solver}, {seconds:g} s" for seconds, solver in columns)]]
    rows.append(["---"] * len(rows[0]))
    for label, names in [*((name, [name]) for name in suite.names), ("**mean**", suite.names)]:
        rows.append([label, *(cell(solver, names, seconds) for seconds, solver in columns)])
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def plot(gaps: Gaps, solvers: list[str], suite: Suite, target: Path) -> None:
    from matplotlib.figure import Figure

    budgets = suite.budgets
    figure = Figure(figsize=(11, 5), layout="constrained")
    panels = figure.subplots(2, len(suite.names) // 2, sharex=True, sharey=True).flat
    for axes, name in zip(panels, suite.names, strict=True):
        for rank, (solver, marker) in enumerate(zip(solvers, "osD^v<>", strict=False)):
            each = [gaps[solver, name, seconds] for seconds in budgets]
            style = {"marker": marker, "markersize": 4 + 2 * rank, "zorder": 9 - rank}
            axes.plot(budgets, each, **style, fillstyle="none" if rank else "full", label=solver)
        axes.set(title=name, xscale="log", ylim=(-0.001, 12))
        axes.set_yscale("symlog", linthresh=0.01, linscale=0.5)
        axes.set_xticks(budgets, [f"{seconds:g}" for seconds in budgets])
        axes.set_yticks([0, 0.01, 0.1, 1], ["0", "0.01", "0.1", "1"])
        axes.minorticks_off()
        axes.grid(alpha=0.3)
    figure.supxlabel("Time limit in seconds. A missing mark: no tour in time.", size="medium")
    figure.supylabel(f"Percent over {suite.measure}", size="medium")
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=5)
    figure.savefig(target, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--peers", metavar="PYTHON", help="a Python with elkai or fast-tsp")
    parser.add_argument("--program", action="append", default=[], metavar="NAME=COMMAND")
    parser.add_argument("--budgets", type=float, nargs="+")
    parser.add_argument("--matrices", action="store_true", help="race on matrices; needs SciPy")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--out", type=Path, help="build/race, or build/race-matrices")
    options = parser.parse_args()

    out = options.out or Path("build/race-matrices" if options.matrices else "build/race")
    out.mkdir(parents=True, exist_ok=True)
    suite = matrices(out) if options.matrices else points(out)
    suite = suite._replace(budgets=options.budgets or suite.budgets)
    field = entrants(options.peers, options.program)
    if options.matrices:
        field.pop("fast-tsp", None)  # It takes only symmetric costs of 16 bits.
    gaps = race(field, suite, options.seeds, out / "runs.jsonl")
    text = table(gaps, list(field), suite)
    (out / "table.md").write_text(text)
    plot(gaps, list(field), suite, out / "gaps.png")
    print(text, end="")


if __name__ == "__main__":
    main()
