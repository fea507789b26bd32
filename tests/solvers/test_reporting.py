"""Reports of the best length, on a clock that the test sets."""

import numpy as np
from trials import uniform

from tsptools.kernels.core.stop import StopRule
from tsptools.solvers.base import Task
from tsptools.solvers.common.reduction import Reduction
from tsptools.solvers.common.reporting import Reporter


def test_a_cycle_that_comes_too_soon_is_reported_later_and_only_once():
    instance, lengths, now = uniform(20), [], 0
    task = Task(instance, StopRule(), report=lambda length, tour: lengths.append(length))
    reduction = Reduction(instance, task.stop)
    report = Reporter(task, reduction, lambda: now)
    poor, good = np.arange(20, dtype=np.int32), reduction.tour(np.arange(20, dtype=np.int32))
    for seconds, tour, count in [(0, poor, 1), (1e-4, good, 1), (1, good, 2), (2, good, 2)]:
        now, cycle = seconds, reduction.cycle(tour)
        report(cycle, reduction.graph.cycle_cost(cycle))
        assert len(lengths) == count
    assert lengths == [instance.length(poor), instance.length(good)]
