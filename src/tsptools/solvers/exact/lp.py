"""The LP relaxation of a branch, on a subset of the edges and cuts. Only this file calls HiGHS.

No result of HiGHS is trusted: certificate.py computes every bound again from the duals.
An LP must not run on a thread of the user's: see own_threads.py.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress
from typing import NamedTuple

import highspy
import numpy as np
from highspy import HighsModelStatus as Status
from numpy.typing import NDArray

from tsptools.kernels.core.graph import FIXED, Graph
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.exact import cuts as native
from tsptools.kernels.exact.support import Support
from tsptools.model.arrays import Floats
from tsptools.solvers.bound.edges import Keys, ends

Mask = NDArray[np.bool_]

_OPTIONS: dict[str, int | str] = {
    "output_flag": False,
    "threads": 1,
    "presolve": "off",
    "solver": "simplex",
    "simplex_scale_strategy": 0,  # The entries are small integers.
}
_DEVEX, _STEEPEST_EDGE = 1, 2  # Exact weights save pivots, but cost more than a short run does.
_WORK_AT_ONCE = 2_000_000  # Pivots times rows between two checks of the stop rule.
_LEAST_PERTURBATION = 1e-4  # A smaller one is lost in the tolerance of HiGHS.

ZERO = 1e-7
"""HiGHS's tolerance on x and on reduced costs."""


class HighsError(RuntimeError):
    """HiGHS failed. The LP is of no use until it is loaded again."""


class RowBounds(NamedTuple):
    """Bounds on the row of one cut."""

    row: int
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class Model:
    """The columns, and the rows after the degree equations: lower <= a cut's row <= upper."""

    edges: Keys
    cuts: tuple[bytes, ...]
    lower: Floats
    upper: Floats

    @staticmethod
    def of_edges(edges: Keys) -> Model:
        return Model(edges, (), np.empty(0), np.empty(0))

    def restricted(self, row_bounds: RowBounds) -> Model:
        lower, upper = self.lower.copy(), self.upper.copy()
        lower[row_bounds.row], upper[row_bounds.row] = row_bounds.lower, row_bounds.upper
        return replace(self, lower=lower, upper=upper)


class LPSolution(NamedTuple):
    """What HiGHS says, in the graph's units of cost."""

    value: float
    """Infinite if the LP seems infeasible. Then `duals` is a dual ray."""
    x: Floats
    duals: Floats
    """Of the degree equations, and then of the cuts."""
    reduced_costs: Floats


class LP:
    """HiGHS sees each cost multiplied by ``scale``, so that its tolerances suit them.

    Each cost is then lowered by up to ``perturbation``, to break ties. HiGHS would break them anew
    in every run. Its solution would then jump about, and cuts would chase it without any gain.
    """

    def __init__(self, graph: Graph, scale: float, perturbation: float, stop: StopRule) -> None:
        self._graph, self._scale, self._stop = graph, scale, stop
        self._perturbation = perturbation if perturbation >= _LEAST_PERTURBATION else 0
        self.tolerance = math.ceil(ZERO / scale)
        """On reduced costs, in the graph's units."""
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in _OPTIONS.items():
            self._set_option(name, value)
        if self._perturbation:
            self._set_option("dual_simplex_cost_perturbation_multiplier", 0.0)
        self.model = Model.of_edges(np.empty(0, np.int64))

    def load(self, model: Model, basis: highspy.HighsBasis | None = None) -> None:
        _check(self._highs.clearModel(), "clear the LP")
        twos = np.full(self._graph.n, 2.0)
        _check(self._highs.addRows(len(twos), twos, twos, 0, *_no_entries()), "add rows")
        self.model = Model.of_edges(model.edges[:0])
        self.add_edges(model.edges)
        self._add_rows(model.cuts, model.lower, model.upper)
        if basis is not None and basis.valid:
            _check(self._highs.setBasis(basis), "set a basis")

    def basis(self) -> highspy.HighsBasis:
        return self._highs.getBasis()

    def add_edges(self, keys: Keys) -> None:
        count, n = len(keys), self._graph.n
        if not count:
            return
        a, b = ends(keys)
        starts, columns, values = native.rows(self.model.cuts, self._columns(keys))
        rows = np.repeat(np.arange(n, n + len(starts) - 1, dtype=np.int32), np.diff(starts))
        each = np.arange(count, dtype=np.int32)
        columns = np.concatenate([each, each, columns])
        order = np.argsort(columns, kind="stable")
        costs = self._graph.costs(a, b)
        status = self._highs.addCols(
            count,
            np.maximum(costs, 0) * self._scale - self._perturbation * _hashed(keys),
            (costs == FIXED).astype(float),
            np.ones(count),
            len(order),
            np.searchsorted(columns[order], each).astype(np.int32),
            np.concatenate([a, b, rows])[order],
            np.concatenate([np.ones(2 * count), values])[order],
        )
        _check(status, "add columns")
        self.model = replace(self.model, edges=np.concatenate([self.model.edges, keys]))

    def add_cuts(self, cuts: Sequence[bytes]) -> None:
        self._add_rows(cuts, native.rhs(cuts), np.full(len(cuts), np.inf))

    def drop(self, edges: Mask, cuts: Mask) -> None:
        """The basis stays valid if the dropped edges are nonbasic and the dropped cuts basic."""
        if edges.any():
            columns = np.flatnonzero(edges).astype(np.int32)
            _check(self._highs.deleteCols(len(columns), columns), "delete columns")
        if cuts.any():
            rows = np.flatnonzero(cuts).astype(np.int32) + self._graph.n
            _check(self._highs.deleteRows(len(rows), rows), "delete rows")
        model = self.model
        kept = tuple(compress(model.cuts, ~cuts))
        self.model = Model(model.edges[~edges], kept, model.lower[~cuts], model.upper[~cuts])

    def slack_cuts(self) -> Mask:
        """The cuts whose slack is basic in the last solution, except those branched on."""
        status, basic = self._highs.getBasicVariables()  # type: ignore[attr-defined]
        _check(status, "list the basic variables")
        rows = np.zeros(len(basic), np.bool_)
        rows[-1 - basic[basic < 0]] = True
        model = self.model
        free: Mask = (model.lower == native.rhs(model.cuts)) & (model.upper == np.inf)
        return rows[self._graph.n :] & free

    def support(self, x: Floats) -> Support:
        used = x > ZERO
        return Support(self._graph.n, *ends(self.model.edges[used]), x[used])

    def solve(self) -> LPSolution | None:
        """None if stopped. If HiGHS fails, it gets a second try from scratch."""
        pivots = max(50, _WORK_AT_ONCE // self._highs.getNumRow())
        for _ in range(2):
            while (status := self._run(pivots, _STEEPEST_EDGE)) == Status.kIterationLimit:
                pass
            if status == Status.kOptimal:
                found = self._highs.getSolution()
                return LPSolution(
                    self._highs.getObjectiveValue() / self._scale,
                    np.array(found.col_value),
                    np.array(found.row_dual) / self._scale,
                    np.array(found.col_dual) / self._scale,
                )
            if status == Status.kInfeasible:
                outcome, has_ray, ray = self._highs.getDualRay()  # type: ignore[attr-defined]
                if has_ray and outcome != highspy.HighsStatus.kError:
                    return LPSolution(math.inf, np.empty(0), ray, np.empty(0))
            if self._stop.reason():
                return None
            _check(self._highs.clearSolver(), "clear its solver")
        raise HighsError(f"HiGHS could not solve an LP ({self._highs.modelStatusToString(status)})")

    def strong_branch(self, row_bounds: RowBounds, pivots: int, basis: highspy.HighsBasis) -> float:
        """Estimates the LP's value with new bounds on one row, by a few pivots from the basis."""
        self._bound_row(*row_bounds)
        status = self._run(pivots, _DEVEX)
        value = self._highs.getObjectiveValue() / self._scale
        row = row_bounds.row
        self._bound_row(row, self.model.lower[row], self.model.upper[row])
        _check(self._highs.setBasis(basis), "set a basis")
        if status == Status.kSolveError:
            return -math.inf  # No gain is known, so other candidates come first.
        return math.inf if status == Status.kInfeasible else value

    def _run(self, pivots: int, weights: int) -> Status:
        if self._stop.reason():
            return Status.kInterrupt
        self._set_option("simplex_dual_edge_weight_strategy", weights)
        self._set_option("simplex_iteration_limit", pivots)
        self._set_option("time_limit", self._highs.getRunTime() + self._stop.remaining())
        failed = self._highs.run() == highspy.HighsStatus.kError
        return Status.kSolveError if failed else self._highs.getModelStatus()

    def _set_option(self, name: str, value: float | str) -> None:
        _check(self._highs.setOptionValue(name, value), f"set {name}")

    def _bound_row(self, row: int, lower: float, upper: float) -> None:
        _check(self._highs.changeRowBounds(self._graph.n + row, lower, upper), "bound a row")

    def _add_rows(self, cuts: Sequence[bytes], lower: Floats, upper: Floats) -> None:
        if not cuts:
            return
        model = self.model
        starts, columns, values = native.rows(cuts, self._columns(model.edges))
        status = self._highs.addRows(
            len(cuts), lower, upper, len(values), starts[:-1], columns, values
        )
        _check(status, "add rows")
        self.model = Model(
            model.edges,
            (*model.cuts, *cuts),
            np.concatenate([model.lower, lower]),
            np.concatenate([model.upper, upper]),
        )

    def _columns(self, keys: Keys) -> Support:
        return Support(self._graph.n, *ends(keys), np.ones(len(keys)))


def _check(status: highspy.HighsStatus, action: str) -> None:
    """A warning is no failure: HiGHS gives one at every iteration limit, for example."""
    if status == highspy.HighsStatus.kError:
        raise HighsError(f"HiGHS could not {action}")


def _hashed(keys: Keys) -> Floats:
    """For each edge, a number between 0 and 1 that looks random."""
    return ((keys.astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)) ** 2 >> 11) / 2.0**53


def _no_entries() -> tuple[NDArray[np.int32], NDArray[np.int32], Floats]:
    return np.empty(0, np.int32), np.empty(0, np.int32), np.empty(0)
