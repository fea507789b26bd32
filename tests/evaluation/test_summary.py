from dataclasses import replace
from statistics import mean, stdev, variance

import numpy as np
import pytest

from tsptools.evaluation import summary as module
from tsptools.evaluation.summary import STATISTICS, Summary
from tsptools.evaluation.verdict import judge
from tsptools.model.errors import DataError
from tsptools.model.instance import Instance
from tsptools.model.record import Record

LENGTHS = [[101, 103, 102], [110, 114, 118], [100, 100, 106], [120, 121, 125]]
"""A row for each instance, and a column for each seed. Each optimum is 100."""


def add(summary, instance, length, **step):
    steps = ({"tool": "tsp-solve", "method": "auto"} | step,)
    record = Record(Instance([(0, 0), (instance, 1)]), tour=np.arange(2), steps=steps)
    fault = "city 1 is missing" if length is None else None
    summary.add(record, replace(judge(record, 100), length=length, fault=fault))


@pytest.mark.parametrize(("seed_by_seed", "most_instances"), [(False, 9), (True, 9), (False, 1)])
def test_the_spread_is_split_between_instances_and_seeds(seed_by_seed, most_instances, monkeypatch):
    monkeypatch.setattr(module, "_MOST_INSTANCES", most_instances)
    runs = [(seed, i, length) for i, row in enumerate(LENGTHS) for seed, length in enumerate(row)]
    summary = Summary()
    for _, instance, length in sorted(runs) if seed_by_seed else runs:
        add(summary, instance, length)
    (row,) = summary.rows()
    assert list(row) == ["method", *STATISTICS[:-3]]  # The last three are for routes.
    assert (row["count"], row["instances"], row["max_gap"]) == (12, 4, 25)
    assert (row["mean_length"], row["mean_gap"]) == pytest.approx((110, 10))
    assert row["gap_sd_instances"] == pytest.approx(stdev(map(mean, LENGTHS)))
    assert row["gap_sd_seeds"] == pytest.approx(mean(map(variance, LENGTHS)) ** 0.5)


def test_an_invalid_solution_is_counted_but_not_averaged_and_one_run_has_no_spread():
    summary = Summary()
    add(summary, 0, 105)
    add(summary, 1, None)
    (row,) = summary.rows()
    assert (row["count"], row["invalid"], row["gap_count"], row["mean_gap"]) == (2, 1, 1, 5)
    assert row["gap_sd_instances"] is row["gap_sd_seeds"] is None


def test_rows_can_be_split_by_a_parameter():
    summary = Summary(by=["time-limit"])
    for limit, length in [(1, 110), (10, 102), (1, 108)]:
        add(summary, 0, length, parameters={"time_limit": limit})
    assert [(row["time-limit"], row["mean_gap"]) for row in summary.rows()] == [(1, 9), (10, 2)]


def test_a_misspelt_field_is_refused():
    summary = Summary(by=["nmae"])
    add(summary, 0, 100)
    with pytest.raises(DataError, match="nmae"):
        summary.check_fields()
