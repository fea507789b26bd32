"""Checks the targets of tsp-cnn and tsp-train-cnn, on the shipped models.

The paper's experiments are in examples/cnn.

python benchmarks/learning.py answer scale pipeline
python benchmarks/learning.py uniform guidance --uniform FILE
python benchmarks/learning.py library
python benchmarks/learning.py squared --labelled FILE... --output FILE
python benchmarks/learning.py gpu

guidance and library need TSPLIB_DIR.
"""

import argparse
import json
import math
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice, product

import numpy as np
from instances import gap, optimum_of, tsplib
from papers import output
from startup import seconds

from tsptools import Record, read
from tsptools.cli.inputs import Input
from tsptools.cli.training import Session
from tsptools.cnn.design import DESIGNS
from tsptools.cnn.perturbation import NO_EDGES
from tsptools.cnn.relaxation import RelaxationFeatures
from tsptools.cnn.solver import EvGreedyThen2Opt, MatchingThen2Opt, Scoring
from tsptools.cnn.training.dataset import Dataset
from tsptools.cnn.training.plan import PRESETS, Plan
from tsptools.cnn.training.runtime import load_tensorflow
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Cities, Floats
from tsptools.model.record import ScoredEdges
from tsptools.solvers.auto import Auto
from tsptools.solvers.base import Settings, Solver, Task, apply
from tsptools.solvers.mcts.kopt import Kopt

LARGE = ("pr2392", "pcb3038", "fnl4461", "rl5915")
MOST_MEGABYTES = 400  # To score 100,000 cities.
SAME_LOSS = 0.05  # Mixed precision may change a loss by this share.


@contextmanager
def generated(options: str) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        file = f"{folder}/generated.jsonl"
        subprocess.run(f"tsp-gen {options} -o {file}", shell=True, check=True)
        yield file


def answer(options: argparse.Namespace) -> bool:
    """The whole process on 100 cities, which should take under a second."""
    medians = []
    with generated("-n 100") as file:
        for flags in ([], ["--symmetries"], ["--model=unet"], ["--model=unet", "--symmetries"]):
            medians.append(statistics.median(seconds(["tsp-cnn", file, *flags]) for _ in range(11)))
            print(f"tsp-cnn {' '.join(flags)}: {medians[-1]:.2f} s")
    return max(medians) < 1


def scale(options: argparse.Namespace) -> bool:
    """The time and the memory of scoring alone."""
    peaks = {}
    for n in (10_000, 100_000, 1_000_000):
        with generated(f"-n {n}") as file:
            process = subprocess.Popen(["tsp-cnn", "--method=none", file, "-o", file])
            _, status, usage = os.wait4(process.pid, 0)
            assert status == 0
        own, megabytes = usage.ru_utime, usage.ru_maxrss * 1024 / 1e6
        print(f"{n:,} cities: {own:.2f} s user, {usage.ru_stime:.2f} s system, {megabytes:.0f} MB")
        peaks[n] = megabytes
    return peaks[100_000] <= MOST_MEGABYTES


class FeaturesAlone(Scoring):
    """The control: the graph network's two strongest features, without the network."""

    def _scored(self, task: Task, points: Floats, fixed: Cities = NO_EDGES) -> ScoredEdges:
        features = RelaxationFeatures(points, 10, fixed, StopRule())
        columns = features.for_symmetry(0)[0].T.astype(float)
        alpha, frequency = ((columns[3] + 1) / 4) ** 2, (columns[8] + 0.8) / 2.5
        return ScoredEdges(features.pairs, (1 + np.tanh(2 * (frequency - 0.5) - 7.5 * alpha)) / 2)


def _table(cases: list[tuple[Record, float]], rounds: int) -> dict[tuple[str, str], list[float]]:
    """The mean gap in one pass, after the rounds, and after as much time as the network's took."""
    table = {}
    print(f"| Method | Scores | One pass | {rounds} rounds | Seconds | At the network's time |")
    for method in (MatchingThen2Opt, EvGreedyThen2Opt):
        control = type("Control", (FeaturesAlone, method), {})
        solvers = {"graph": method(), "features": control(), "distance": method("distance")}
        limits: list[float] = []
        for name, solver in solvers.items():
            rows = []
            for index, (record, optimum) in enumerate(cases):
                once = apply(solver, record, Settings())
                timed = refined = apply(replace(solver, rounds=rounds), record, Settings())
                took = refined.steps[-1]["seconds"]
                if name == "graph":
                    limits.append(took)
                else:
                    timed = apply(replace(solver, rounds=10**9), record, Settings(limits[index]))
                first, second, third = (gap(r.length, optimum) for r in (once, refined, timed))
                rows.append([first, second, took, third])
            table[method.method, name] = means = np.mean(rows, axis=0).tolist()
            cells = (f"{mean:.2f}" for mean in means)
            print("|", " | ".join([f"`{method.method}`", name, *cells]), "|", flush=True)
    return table


def uniform(options: argparse.Namespace) -> bool:
    """One pass should reach 1.35%, and 30 rounds 0.39% and half the gap of the controls."""
    table = _table([(record, record.optimum) for record in read(options.uniform)], 30)
    once, refined, *_ = table["matching+2opt", "graph"]
    control = min(row[1] for (_, name), row in table.items() if name != "graph")
    return once <= 1.35 and refined <= min(0.39, control / 2)


def library(options: argparse.Namespace) -> bool:
    """The same table for TSPLIB's instances in the plane with 200 to 5,000 cities."""
    sizes = {path: int(re.sub(r"\D", "", path.stem)) for path in sorted(tsplib().glob("*.tsp"))}
    records = {path: next(read(path)) for path, n in sizes.items() if 200 <= n <= 5000}
    cases = [
        (record, optimum_of(path))
        for path, record in records.items()
        if record.instance.metric in ("EUC_2D", "CEIL_2D", "ATT") and path.stem != "linhp318"
    ]
    print(len(cases), "instances")
    return bool(_table(cases, 30))


def squared(options: argparse.Namespace) -> bool:
    """Trains the shipped U-Net's shape with the paper's loss and optimiser, into --output."""
    design = replace(PRESETS["light"]["unet"].design, logits=False)
    _, size, optimiser, rate = PRESETS["full"]["unet"]
    plan = Plan(options.batches, size, optimiser, rate, seed=0, validation=200)
    session = Session(options.output, True, 250, None, 1, "cpu")
    session.run(Input(tuple(options.labelled)), design, plan, None)
    return True


def guidance(options: argparse.Namespace) -> bool:
    """Each solver alone and after the graph network, at the same total time."""
    random = [(each, each.optimum) for each in islice(read(options.uniform), 64)]
    paths = [tsplib() / f"{name}.tsp" for name in LARGE]
    large = [(next(read(path)), optimum_of(path)) for path in paths]
    apply(Scoring(), random[0][0], Settings())  # This loads the model.
    for name, cases, limit, seeds in (
        ("uniform 500", random, 0.05, 1),
        ("uniform 500", random, 0.25, 1),
        (", ".join(LARGE), large, 1.0, 3),
    ):
        for solver in (Kopt(), Auto()):
            rows = [
                [gap(length, optimum) for length in _alone_and_guided(solver, record, limit, seed)]
                for record, optimum in cases
                for seed in range(seeds)
            ]
            alone, guided = map(statistics.mean, zip(*rows, strict=True))
            error = statistics.stdev(a - b for a, b in rows) / len(rows) ** 0.5
            print(
                f"{solver.tool}, {name}, {limit} s: alone {alone:.3f}%, guided {guided:.3f}%; "
                f"the difference's standard error is {error:.3f}"
            )
    return True


def _alone_and_guided(solver: Solver, record: Record, limit: float, seed: int) -> list[float]:
    scored = apply(Scoring(), record, Settings())
    runs = (record, limit), (scored, max(0, limit - scored.steps[-1]["seconds"]))
    return [apply(solver, given, Settings(left, seed)).length for given, left in runs]


def pipeline(options: argparse.Namespace) -> bool:
    """Samples a second that one core prepares, and that it learns from."""
    load_tensorflow(1)
    from tsptools.cnn.training.devices import best_devices
    from tsptools.cnn.training.learner import Learner
    from tsptools.cnn.training.supervised import SupervisedBatches

    with generated("-n 50:200 --count 200 | tsp-solve") as file:
        records = list(read(file))
    met = True
    for design, size, optimiser, rate in PRESETS["light"].values():
        plan = Plan(None, size, optimiser, rate, seed=0, validation=1)
        dataset = Dataset(records, design, 1, labelled=True)
        batches = SupervisedBatches(design, dataset, plan).batches(0, 1)
        learner, batch = Learner(design, plan, best_devices()), next(batches)
        prepared = size * _calls_a_second(200, next, batches)
        learned = size * _calls_a_second(20, learner.learn, batch, 0)
        print(f"{design.arch}: {prepared:.0f} prepared, {learned:.0f} learned")
        met &= prepared > learned
    return met


def _calls_a_second(calls: int, function: Callable[..., object], *arguments: object) -> float:
    function(*arguments)
    started = time.process_time()
    for _ in range(calls):
        function(*arguments)
    return calls / (time.process_time() - started)


def gpu(options: argparse.Namespace) -> bool:
    """Each preset should learn on the GPUs what it learns on the CPU. Then it is timed there."""
    met = True
    with generated("-n 50:200 --count 200 | tsp-solve") as file:
        for preset, arch in product(options.presets, DESIGNS):
            train = ["tsp-train-cnn", file, f"--preset={preset}", f"--arch={arch}"]
            train += ["--validation=1", "--validate-every=1000000", "-o", f"{file}.model"]
            on_gpu, short = f"--device={options.device}", ["--batches=4", "--batch-size=8"]
            found, expected, timed = (
                _last_entry([*train, *flags])
                for flags in (
                    [on_gpu, *short],
                    ["--device=cpu", "--quiet", *short],
                    [on_gpu, "--quiet", f"--time-limit={options.seconds}"],
                )
            )
            output(["tsp-cnn", file, f"--model={file}.model"])
            agrees = math.isclose(found["loss"], expected["loss"], rel_tol=SAME_LOSS)
            samples = timed["samples"] * (1 - 1 / timed["batches"])  # The first is not timed.
            print(
                f"{preset} {arch}: loss {found['loss']:.4g}, on the CPU {expected['loss']:.4g}: "
                f"{'agrees' if agrees else 'DIFFERS'}; {samples / timed['seconds']:.0f} samples/s"
            )
            met &= agrees
    return met


def _last_entry(command: list[str]) -> dict[str, float]:
    training = subprocess.run(command, stdout=subprocess.PIPE, check=False)
    if training.returncode:
        sys.exit(training.returncode)  # It has said why.
    return json.loads(training.stdout.splitlines()[-1])


def main() -> None:
    checks = answer, scale, uniform, library, guidance, pipeline, squared, gpu
    targets = {each.__name__: each for each in checks}
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("targets", nargs="+", choices=targets)
    parser.add_argument("--uniform", metavar="FILE", help="the uniform 500 set, as ml4co lines")
    parser.add_argument("--labelled", nargs="+", metavar="FILE", help="for squared: the records")
    parser.add_argument("--output", default="squared.model", metavar="FILE", help="for squared")
    parser.add_argument("--batches", type=int, default=500, help="for squared")
    parser.add_argument("--presets", nargs="+", choices=PRESETS, default=PRESETS, help="for gpu")
    parser.add_argument("--seconds", type=float, default=20, help="for gpu: of each timing")
    parser.add_argument("--device", default="gpu", help="for gpu: cpu gives figures to compare")
    options = parser.parse_args()
    if {"uniform", "guidance"} & {*options.targets} and not options.uniform:
        parser.error("uniform and guidance need --uniform")
    met = [targets[name](options) for name in options.targets]
    sys.exit(not all(met))


if __name__ == "__main__":
    main()
