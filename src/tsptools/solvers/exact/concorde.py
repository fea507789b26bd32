"""Hands a proof to Concorde (Applegate, Bixby, Chvatal and Cook), through pyconcorde.

Concorde knows only symmetric matrices of 32-bit integers. Costs are rounded down to fit, so its
optimum is a lower bound. It prints, leaves files behind, may crash and cannot be interrupted. So it
runs in a child process, in a temporary folder.
"""

import importlib.util
import json
import math
import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from tsptools.kernels.bound.rescaling import fixed_pairs
from tsptools.kernels.core.graph import FIXED
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Nodes
from tsptools.model.errors import DataError
from tsptools.solvers.bound.integer_costs import IntegerCosts
from tsptools.solvers.common.reduction import Reduction
from tsptools.solvers.exact.proof_state import ProofState

HOW_TO_GET_IT = (
    "pyconcorde is not installed: pip install 'pyconcorde @ git+https://github.com/jvkersch/"
    "pyconcorde'. Concorde is free for academic use only; the default back end is free for all"
)
TOLERANCE = 1e-5
"""Of `optimal`, where lengths are not whole numbers."""

_LARGEST = 2**28  # Of a tour's cost. Concorde's exact arithmetic has 31 bits before the point.
_POLL = 0.01  # Seconds between two checks of the stop rule.
_GRACE = 0.2  # Seconds. A signal to all our processes may end the child before it reaches us.


def installed() -> bool:
    return importlib.util.find_spec("concorde") is not None


def ask_concorde(state: ProofState, reduction: Reduction) -> None:
    """Improves the state. A much better tour allows finer costs, so it may ask again."""
    if not installed():  # The options checked only the caller's machine, and this may be a worker.
        raise DataError(HOW_TO_GET_IT)
    stop = state.task.stop
    while not state.finished and not stop.reason():
        before = state.length
        problem = _Problem(state, reduction)
        with tempfile.TemporaryDirectory(prefix="tsptools-") as name:
            problem.write(Path(name, "problem.tsp"), stop)
            cycle = solve_file(Path(name, "problem.tsp"), state.task.seed, stop)
        if cycle is not None:
            problem.accept(cycle)
        if state.length == before:
            return


def solve_file(path: Path, seed: int, stop: StopRule) -> Nodes | None:
    """The optimal cycle for a TSPLIB file in a folder of its own; None if stopped."""
    if stop.reason():
        return None
    answer, log = path.with_name("answer.json"), path.with_name("log.txt")
    script = Path(__file__).with_name("concorde_child.py")
    # pyconcorde takes the clock for seed 0. Before March 2026, it did so for every other seed.
    seed = 1 + seed % (2**31 - 1)
    with (
        log.open("wb") as output,
        subprocess.Popen(
            [sys.executable, "-P", script, path.name, str(seed), answer.name],
            cwd=path.parent,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
        ) as child,
    ):
        try:
            while child.returncode is None and not stop.reason():
                with suppress(subprocess.TimeoutExpired):
                    child.wait(min(_POLL, stop.remaining()))
        finally:
            child.kill()
    if child.returncode == 0:
        return np.array(json.loads(answer.read_text()), np.int32)
    grace = StopRule(_GRACE, stop)
    while not grace.reason():
        time.sleep(min(_POLL, grace.remaining()))
    if stop.reason():
        return None
    last_line = log.read_text(errors="replace").strip().rpartition("\n")[2]
    raise DataError(f"Concorde failed with code {child.returncode}: {last_line}")


class _Problem:
    """The graph as Concorde sees it.

    A forbidden edge costs more than the best tour known. An edge that is not fixed pays a penalty
    at each end that has a fixed edge. So a cycle that omits a fixed edge pays two extra penalties.
    """

    def __init__(self, state: ProofState, reduction: Reduction) -> None:
        self._state, self._reduction = state, reduction
        n = reduction.graph.n
        if state.tour is None:
            self._int_costs = IntegerCosts(reduction)
            known = n * self._int_costs.largest
        else:
            self._int_costs = IntegerCosts(reduction, state.length)
            cycle = reduction.cycle(state.tour)
            known = self._int_costs.cost(cycle, np.roll(cycle, 1))
        fixed = np.bincount(fixed_pairs(reduction.graph).ravel(), minlength=n)
        path_ends = int(np.count_nonzero(fixed == 1))
        self._shift = (known * (4 + path_ends) // (2 * _LARGEST)).bit_length()
        if self._int_costs.exact:  # Where they fit, Concorde gets the lengths themselves.
            self._shift = max(self._shift, int(1 / self._int_costs.unit).bit_length() - 1)
        self._cap = (known >> self._shift) + 1
        self._penalties = np.where(fixed > 0, self._cap // 2 + 1, 0)

    def write(self, path: Path, stop: StopRule) -> None:
        n = len(self._penalties)
        with path.open("w") as file:
            file.write(
                f"NAME: problem\nTYPE: TSP\nDIMENSION: {n}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
                "EDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n"
            )
            for a in range(n - 1):
                if stop.reason():
                    return
                b = np.arange(a + 1, n, dtype=np.int32)
                costs, fixed = self._costs(np.full_like(b, a), b)
                costs += np.where(fixed, 0, self._penalties[a] + self._penalties[b])
                file.write(" ".join(map(str, costs.tolist())) + "\n")
            file.write("EOF\n")

    def accept(self, cycle: Nodes) -> None:
        """Updates the incumbent and the bound from Concorde's optimal cycle."""
        state, reduction = self._state, self._reduction
        costs, fixed = self._costs(cycle, np.roll(cycle, 1))
        if fixed.sum() == len(fixed_pairs(reduction.graph)) and reduction.allows(cycle):
            state.offer(reduction.tour(cycle))
            bound = self._int_costs.least_length(int(costs.sum()) << self._shift)
        else:
            bound = math.inf
        if bound > state.length:
            raise DataError("Concorde's answer is no optimum: a better tour is known")
        state.bound = max(state.bound, bound)
        loose = replace(state, tolerance=TOLERANCE)
        if not self._int_costs.exact and loose.optimal and not state.optimal:
            state.tolerance = TOLERANCE

    def _costs(self, a: Nodes, b: Nodes) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        """The cost of each edge before penalties, and whether it is fixed."""
        costs = self._int_costs.graph.costs(a, b)
        scaled = np.clip(costs >> self._shift, 0, self._cap)
        return np.where(costs > self._int_costs.largest, self._cap, scaled), costs == FIXED
