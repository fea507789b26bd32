"""What `apply` makes of a record and a solver's answer."""

import numpy as np
import pytest
from trials import solved, uniform

from tsptools import Instance, Record
from tsptools.solvers.auto import Auto
from tsptools.solvers.base import Settings, apply
from tsptools.solvers.mcts.uct import Uct


@pytest.mark.parametrize(("share", "kept"), [(0.99, True), (1.01, False)])
def test_a_bound_stays_unless_the_tour_that_is_kept_disproves_it(share, kept):
    instance = uniform(50)
    good = solved(Auto(), instance)
    record = Record(instance, tour=good.tour, lower_bound=share * good.length)
    result = apply(Uct(simulations=1), record, Settings())
    assert result.length == good.length < record.lower_bound * 1.1 < result.steps[0]["length"]
    assert result.lower_bound == (record.lower_bound if kept else None)


def test_a_given_tour_that_wins_by_rounding_is_not_below_its_bound():
    # Added up in doubles from city 0 on, the two orders look the same to the solver.
    instance = Instance(matrix=[[0, 2**53, 2**53], [1, 0, 0.5], [0.25, 1, 0]])
    result = apply(Auto(), Record(instance, tour=np.int32([0, 1, 2])), Settings())
    assert result.lower_bound == result.length == 2**53 < result.steps[0]["length"]
