import numpy as np
import pytest

from tsptools.evaluation.verdict import judge, misstates_length, percent_over
from tsptools.model.instance import Instance
from tsptools.model.record import Record

RECT = Instance([(0, 0), (3, 4), (3, 0), (0, 4)])
RING = Instance(matrix=[[0, 10, 1, 10], [10, 0, 10, None], [1, 10, 0, 10], [10, None, 10, 0]])
BEST, CROSSED = np.array([0, 2, 1, 3]), np.arange(4)


@pytest.mark.parametrize(
    ("instance", "tour", "fault"),
    [
        (RECT, [0, 1, 2], "city 4 is missing"),
        (RECT, [0, 1, 1, 3], "city 2 is visited more than once; city 3 is missing"),
        (RECT, [0, 1, 2, 4], "there is no city 5"),
        (RING, BEST, "the edge from city 2 to city 4 is forbidden"),
        (RECT.replace(fixed_edges=[(0, 1)]), BEST, "fixed edge from city 1 to city 2 is not used"),
        (RECT.replace(open=True, end=1), BEST, "must end at city 2"),
    ],
)
def test_an_invalid_tour_has_its_fault_named_and_no_length(instance, tour, fault):
    verdict = judge(Record(instance, tour=np.array(tour), length=14.0, optimum=14.0))
    assert fault in verdict.fault
    assert (verdict.valid, verdict.length, verdict.gap) == (False, None, None)


@pytest.mark.parametrize(
    ("length", "base", "percent"),
    [(110, 100, 10), (90, 100, -10), (-90, -100, 10), (0, 0, 0), (1, 0, None), (0.1 + 0.2, 0.3, 0)],
)
def test_a_worse_tour_has_a_higher_gap_whatever_the_sign(length, base, percent):
    assert percent_over(length, base) == percent


def test_a_reference_tour_is_the_optimum_and_stands_in_for_a_missing_tour():
    assert judge(Record(RECT, tour=CROSSED, reference_tour=BEST)).optimum == 14
    alone = judge(Record(RECT, reference_tour=BEST))
    assert (alone.length, alone.gap, alone.method) == (14, 0, "reference")


def test_a_proof_counts_only_for_the_length_that_was_proven():
    assert judge(Record(RECT, tour=BEST, length=14.0, optimal=True)).optimum == 14
    assert judge(Record(RECT, tour=CROSSED, length=14.0, optimal=True)).optimum is None


def test_a_chain_is_named_by_all_its_steps_and_takes_all_their_time():
    steps = (
        {"tool": "tsp-mcts", "method": "kopt", "seconds": 0.1},
        {"tool": "tsp-solve", "method": "auto", "seconds": 0.2},
    )
    verdict = judge(Record(RECT, tour=BEST, steps=steps))
    assert (verdict.method, verdict.seconds) == ("mcts:kopt | solve:auto", 0.3)


def test_a_foreign_step_may_say_little():
    verdict = judge(Record(RECT, tour=BEST, steps=({"tool": "mine", "seconds": "1 s"},)))
    assert (verdict.method, verdict.seconds) == ("mine", None)


@pytest.mark.parametrize(
    ("known", "limit", "fault"),
    [
        ({"optimum": 14.0}, 0, None),
        ({"optimum": 10.0}, 40, None),
        ({"optimum": 10.0}, 39.9, "40% over the optimum"),
        ({"optimum": 0.0}, 1e9, "no gap in percent"),
        ({"lower_bound": 10.0}, 40, None),
        ({"lower_bound": 10.0}, 39.9, "40% over the lower bound"),
        ({"lower_bound": 15.0}, 40, "the lower bound 15 is false"),
        ({}, 1e9, "the gap is unknown"),
    ],
)
def test_a_limit_on_the_gap_holds_only_if_that_is_known(known, limit, fault):
    found = judge(Record(RECT, tour=BEST, **known)).gap_fault(limit)
    assert found is None if fault is None else fault in found


def test_a_stated_length_may_be_rounded_but_not_wrong():
    assert not misstates_length(Record(RECT, tour=BEST, length=5.68759), 5.6875943)
    assert misstates_length(Record(RECT, tour=BEST, length=142382640.0), 142382641.0)
