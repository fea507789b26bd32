import math
import threading
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from itertools import count, islice
from typing import ClassVar

import numpy as np
import pytest

from tsptools.batch.jobs import plan
from tsptools.batch.pools import LocalPool, SharingPool
from tsptools.batch.runner import Runner
from tsptools.batch.shards import Shard
from tsptools.model.errors import DataError, NoTourError, Source
from tsptools.model.instance import Instance
from tsptools.model.record import Record
from tsptools.model.solution import Solution
from tsptools.solvers.base import Settings

PATIENCE = 30


def scripted(act: Callable = lambda task: None):
    """A solver that does `act`, then visits the cities in their order."""

    @dataclass(frozen=True)
    class Scripted:
        tool: ClassVar[str] = "test"
        method: ClassVar[str] = "scripted"

        def __call__(self, task):
            act(task)
            tour = np.arange(task.instance.n, dtype=np.int32)
            return Solution(tour, task.instance.length(tour), task.stop.reason() or "converged")

    return Scripted()


def record(name, n=3):
    return Record(Instance(np.zeros((n, 2)), name=str(name)), source=Source("in", 7))


def jobs(records):
    return plan(records, Settings(), Shard(), 1)


def names(results):
    return [result.instance.name for result in results]


def test_results_keep_their_order_when_the_first_finishes_last():
    last_began = threading.Event()

    def act(task):
        if task.instance.name == "0":
            assert last_began.wait(PATIENCE)
        if task.instance.name == "5":
            last_began.set()

    with closing(LocalPool(scripted(act), 2, cores=1)) as pool:
        runner = Runner(pool)
        assert names(runner.results(jobs(map(record, range(6))))) == list("012345")
    assert runner.complete


def test_an_endless_input_is_read_only_a_little_ahead():
    read = count()
    with closing(LocalPool(scripted(), 2, cores=1)) as pool:
        results = Runner(pool).results(jobs(map(record, read)))
        list(islice(results, 100))
        time.sleep(0.1)
        assert next(read) <= 100 + pool.capacity + 1


def test_large_records_are_not_read_ahead(monkeypatch):
    monkeypatch.setattr("tsptools.batch.runner._READ_AHEAD_BYTES", 1000)
    read = count()
    with closing(LocalPool(scripted(), 2, cores=1)) as pool:
        results = Runner(pool).results(jobs(record(i, n=100) for i in read))
        next(results)
        time.sleep(0.1)
        assert next(read) <= 3


def test_a_solver_s_refusal_takes_the_record_s_place_and_names_its_line():
    def act(task):
        if task.instance.name == "1":
            raise NoTourError("none found")

    with closing(LocalPool(scripted(act), 2, cores=1)) as pool:
        first, second, third = Runner(pool).results(jobs(map(record, range(3))))
    assert names([first, third]) == ["0", "2"]
    assert isinstance(second, DataError)
    assert str(second) == "in:7: none found"


def test_a_fault_is_raised_after_the_results_before_it():
    def act(task):
        return 1 / int(task.instance.name)

    with closing(LocalPool(scripted(act), 3, cores=1)) as pool:
        results = Runner(pool).results(jobs(map(record, [2, 1, 0, 3])))
        assert names(islice(results, 2)) == ["2", "1"]
        with pytest.raises(ZeroDivisionError):
            next(results)


def test_an_interruption_returns_what_had_begun_and_starts_nothing_more():
    both_began = threading.Barrier(2, action=lambda: runner.interrupt())

    def act(task):
        both_began.wait(PATIENCE)
        while not task.stop.reason():
            time.sleep(0.001)

    with closing(LocalPool(scripted(act), 2, cores=1)) as pool:
        runner = Runner(pool)
        results = list(runner.results(jobs(map(record, count()))))
    assert names(results) == ["0", "1"]
    assert [result.steps[0]["stopped"] for result in results] == ["interrupted"] * 2
    assert not runner.complete


@pytest.mark.parametrize(
    ("records", "concurrency", "threads"), [(1, 8, 8), (3, 8, 2), (8, 8, 1), (40, 8, 1), (5, 2, 4)]
)
def test_the_cores_that_jobs_leave_idle_go_to_threads(records, concurrency, threads):
    with closing(SharingPool(scripted(), concurrency, cores=8, idle_seconds=math.inf)) as pool:
        results = list(Runner(pool).results(jobs(map(record, range(records)))))
    assert [r.steps[0]["parameters"]["threads"] for r in results] == [threads] * records


def test_a_silent_input_may_hold_many_more_records():
    answered = threading.Event()

    def slowly():
        yield record(0)
        answered.wait(PATIENCE)

    with closing(SharingPool(scripted(), 8, cores=8, idle_seconds=0.01)) as pool:
        result = next(Runner(pool).results(jobs(slowly())))
        answered.set()
    assert result.steps[0]["parameters"]["threads"] == 1
