"""Jobs in worker processes. The pool is told of two cores, whatever the machine has."""

import os
import signal
import sys
from contextlib import closing
from itertools import count

import psutil
import pytest
from batch.probe import Probe
from shell import started, wait_for

from tsptools.batch.jobs import plan
from tsptools.batch.pools import LocalPool
from tsptools.batch.runner import Runner
from tsptools.batch.shards import Shard
from tsptools.generate import generate
from tsptools.model.errors import DataWarning, Source
from tsptools.model.record import Record
from tsptools.solvers.auto import Auto
from tsptools.solvers.base import Settings, apply


def jobs():
    records = (
        Record(generate("uniform", range(200, 201), 0, i), source=Source("in", i + 1))
        for i in count()
    )
    return plan(records, Settings(seed=3), Shard(), 1)


def ran_in_worker(result):
    return result.steps[0]["process"] != os.getpid()


def test_a_worker_finds_the_same_tour_and_its_warnings_are_passed_on():
    pool = LocalPool(Probe("warn", os.getpid()), 2, cores=2)
    with closing(pool), pytest.warns(DataWarning, match="from afar"):
        result = next(filter(ran_in_worker, Runner(pool).results(jobs())))
    here = apply(Auto(0.01), Record(result.instance), Settings(seed=3))
    assert result.tour.tolist() == here.tour.tolist()
    assert not psutil.pid_exists(result.steps[0]["process"])


def test_a_worker_s_death_is_an_error_of_its_record_and_the_run_goes_on():
    with closing(LocalPool(Probe("die", os.getpid()), 2, cores=2)) as pool:
        results = Runner(pool).results(jobs())
        error = next(result for result in results if not isinstance(result, Record))
        assert ": the process that was solving this record died (Killed)" in str(error)
        assert all(isinstance(next(results), Record) for _ in range(40))


def test_an_interruption_reaches_a_worker_which_itself_ignores_signals(tmp_path):
    mark = tmp_path / "pid"
    with closing(LocalPool(Probe("wait", os.getpid(), str(mark)), 2, cores=2)) as pool:
        runner = Runner(pool)

        def tick():
            if mark.is_symlink() and runner.current:
                os.kill(int(mark.readlink().name), signal.SIGTERM)
                runner.interrupt()

        (result,) = filter(ran_in_worker, runner.results(jobs(), tick=tick))
    assert result.steps[0]["stopped"] == "interrupted"


def test_no_worker_outlives_a_killed_parent(tmp_path):
    script = tmp_path / "parent.py"
    script.write_text(
        f"import sys; sys.path[:] = {sys.path!r}\n"
        "from batch.test_worker import *\n"
        "list(Runner(LocalPool(Probe('wait', os.getpid(), 'pid'), 2, 2)).results(jobs()))\n"
    )
    with started(f"{sys.executable} {script}", cwd=tmp_path) as parent:
        wait_for((tmp_path / "pid").is_symlink)
        parent.kill()
        assert parent.stderr.read() == b""  # The worker shares this pipe, so it has exited too.
