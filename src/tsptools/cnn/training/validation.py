"""Scores a network by the tours that it gives on the instances that are held out."""

from collections.abc import Sequence

import numpy as np

from tsptools.cnn.design import Design
from tsptools.cnn.tours import METHODS, Builder
from tsptools.cnn.training.dataset import Example
from tsptools.cnn.views import Predictor, view_of
from tsptools.kernels.core.stop import StopRule
from tsptools.model.instance import Instance
from tsptools.solvers.auto import Auto
from tsptools.solvers.base import Task
from tsptools.solvers.common.reduction import Reduction


class Validation:
    """Compares with each example's tour. For an example without one, tsp-solve finds it."""

    def __init__(self, design: Design, examples: Sequence[Example]) -> None:
        self._cases = []
        for points, tour in examples:
            instance = Instance(points)
            known = Auto()(Task(instance, StopRule())).tour if tour is None else tour
            self._cases.append((points, Reduction(instance, StopRule()), instance.length(known)))
        self._design = design

    def gaps(self, network: Predictor) -> dict[str, float]:
        """The mean gap in percent, for each method."""
        rows = []
        for points, problem, known in self._cases:
            edges = view_of(self._design, points).scored(network)
            builder = Builder(problem, StopRule())
            tours = [problem.tour(builder.build(method, edges, 0)) for method in METHODS]
            lengths = np.array([problem.instance.length(tour) for tour in tours])
            rows.append(100 * (lengths - known) / (known or 1))
        return dict(zip(METHODS, np.mean(rows, axis=0).round(4).tolist(), strict=True))
