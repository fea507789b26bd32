"""A real Dask scheduler and workers, on loopback."""

import json
import logging
import os
import shutil
import signal
import subprocess
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import psutil
import pytest
from shell import PATIENCE, lines, run, started, wait_for
from trials import uniform

import tsptools
from tsptools.batch import remote, remote_regions
from tsptools.batch.jobs import Job
from tsptools.batch.runner import Runner
from tsptools.model.record import Record
from tsptools.solvers.auto import Auto
from tsptools.solvers.base import Settings

LOOPBACK = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
PACKAGE = Path(tsptools.__file__).parent
FILE = "--scheduler-file scheduler.json"


class Cluster(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self.file = folder / "scheduler.json"
        self.workers = []

    def start(self, workers):
        self.scheduler = self._launch(
            f"dask scheduler --port 0 {FILE} {LOOPBACK}",
            b"Scheduler at",
            DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES="0",
        )
        wait_for(lambda: self.file.exists() and self.file.read_text().endswith("}"))
        for _ in range(workers):
            self.add_worker()

    def add_worker(self, **env):
        line = f"dask worker --no-nanny --nthreads 1 --local-directory . {FILE} {LOOPBACK}"
        self.workers.append(self._launch(line, b"Registered to", **env))

    def _launch(self, line, ready, **env):
        log = self.folder / f"{len(list(self.folder.glob('*.log')))}.log"
        streams = {"stdout": self.enter_context(log.open("wb")), "stderr": subprocess.STDOUT}
        process = self.enter_context(started(line, cwd=self.folder, env=env, **streams))
        wait_for(lambda: ready in log.read_bytes() or process.poll() is not None)
        assert process.poll() is None, log.read_text()
        sockets = psutil.Process(process.pid).net_connections()
        assert {socket.laddr.ip for socket in sockets} == {"127.0.0.1"}
        return process


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("dask")) as cluster:
        cluster.start(workers=1)
        yield cluster


@pytest.fixture(scope="module")
def empty(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("dask")) as cluster:
        cluster.start(workers=0)
        yield cluster


def solving(worker):
    """The worker's child, once it is well into a search."""
    children = psutil.Process(worker.pid).children
    wait_for(children)
    (child,) = children()
    enough = child.cpu_times().user + 0.6
    wait_for(lambda: child.cpu_times().user > enough)
    return child


@contextmanager
def region_pool(cluster, said):
    """In this process. `said` collects its messages."""
    file = str(cluster.file)
    with closing(remote_regions.RegionPool(Auto(), file, None, said.append, said.append)) as pool:
        yield pool
    logging.disable(logging.NOTSET)


def without_seconds(records):
    for record in records:
        del record["steps"][-1]["seconds"]
    return records


def test_a_cluster_gives_the_same_records_and_errors_in_the_same_order(cluster):
    no_tour = lines({"matrix": [[0, None], [1, 0]]})
    stream = no_tour + run("tsp-gen -n 10:60 --count 60").stdout + no_tour
    solve = "tsp-solve --effort 0.1 --runs 2 --keep-going"
    address = json.loads(cluster.file.read_text())["address"]
    here, there = (run(f"{solve} {x}", stream, code=1) for x in ("", f"--scheduler {address}"))
    assert len(there.records) == 120
    assert without_seconds(there.records) == without_seconds(here.records)
    assert there.stderr == here.stderr


@pytest.mark.parametrize("command", ["tsp-cnn", "tsp-mtsp -k 3 --effort 0.02"])
def test_the_other_solvers_run_there_too(cluster, command):
    line = f"tsp-gen -n 20 --count 2 | {command}"
    here, there = run(line), run(f"{line} --scheduler {cluster.file}")
    assert without_seconds(there.records) == without_seconds(here.records)


def test_a_model_that_a_worker_cannot_find_is_explained(cluster, tmp_path):
    shutil.copy(PACKAGE / "cnn/models/graph.model", tmp_path / "mine")
    line = f"tsp-gen -n 20 | tsp-cnn --model mine --scheduler {cluster.file}"
    assert "give a full path" in run(line, cwd=tmp_path, code=1).stderr


def test_a_worker_s_warnings_are_shown(cluster):
    matrix = [[(1 + (i * j) % 7 / 3) * (i != j) for i in range(30)] for j in range(30)]
    matrix[0][1] = matrix[1][0] = -1e15
    line = f"tsp-solve --effort 0.01 --scheduler {cluster.file}"
    assert "warning: the cost -1e+15" in run(line, lines({"matrix": matrix})).stderr


def test_a_worker_that_slurm_ends_does_not_count_against_its_records(tmp_path):
    """This scheduler gives up on a task at the first lost worker, and not at the fourth."""
    run("tsp-gen -n 9 --count 3 -o in", cwd=tmp_path)
    with (
        Cluster(tmp_path) as cluster,
        started("tsp-solve in --scheduler scheduler.json", cwd=tmp_path) as process,
    ):
        assert b"not written yet" in process.stderr.readline()  # As in the manual's recipe.
        cluster.start(workers=0)
        assert b"no workers yet" in process.stderr.readline()
        cluster.add_worker()
        worker = psutil.Process(cluster.workers[0].pid)
        wait_for(worker.children)
        for member in (worker, *worker.children()):
            member.kill()
        cluster.add_worker()
        output, errors = process.communicate(timeout=PATIENCE)
    assert (process.returncode, errors, len(output.splitlines())) == (0, b"", 3)


def test_a_crash_costs_only_the_record_that_was_being_solved(cluster, tmp_path):
    run("(tsp-gen -n 2000; tsp-gen -n 4) > in", cwd=tmp_path)
    solve = f"tsp-solve in --time-limit 1000 --keep-going -j 1 --scheduler {cluster.file}"
    with started(solve, cwd=tmp_path) as process:
        solving(cluster.workers[0]).kill()
        output, errors = process.communicate(timeout=PATIENCE)
    assert errors.startswith(b"tsp-solve: in:1: ") and errors.endswith(b"need more memory?\n")
    assert len(json.loads(output)["tour"]) == 4


@pytest.mark.parametrize("change", ["edited", "renamed"])
def test_a_worker_with_other_code_of_the_same_version_is_named(empty, tmp_path, change):
    copy = shutil.copytree(PACKAGE, tmp_path / "other/tsptools", copy_function=os.symlink)
    module = copy / "batch/remote_tasks.py"
    text = module.read_text()
    module.unlink()
    module.write_text(text + "#" if change == "edited" else "")
    empty.add_worker(PYTHONPATH=str(copy.parent))
    result = run(f"tsp-gen | tsp-solve --scheduler {empty.file}", code=1)
    with region_pool(empty, said := []) as pool:
        assert pool.map([id], 1, PATIENCE) == [None]
        assert pool.free_workers() == 0
    empty.workers[-1].kill()
    assert "is left out: it does not have the same tsptools code" in said[0]
    assert "the worker tcp://127.0.0.1:" in result.stderr
    assert "does not have the same tsptools code" in result.stderr


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({}, "TLS needs certificates"),
        ({"TLS__CA_FILE": "absent", "TLS__CLIENT__CERT": "absent"}, "cannot be read"),
    ],
)
def test_tls_without_certificates_is_explained(cluster, setting, message):
    address = json.loads(cluster.file.read_text())["address"].replace("tcp", "tls")
    env = {f"DASK_DISTRIBUTED__COMM__{name}": value for name, value in setting.items()}
    assert message in run(f"tsp-solve --scheduler {address}", env=env, code=1).stderr


def test_a_signal_fetches_the_best_tour_so_far_from_the_worker(cluster, tmp_path):
    run("tsp-gen -n 2000 --count 5 -o in", cwd=tmp_path)
    solve = f"tsp-solve in --time-limit 1000 --scheduler {cluster.file}"
    with started(solve, cwd=tmp_path) as process:
        solving(cluster.workers[0])
        process.terminate()
        output, errors = process.communicate(timeout=PATIENCE)
    assert (process.returncode, errors) == (143, b"")
    assert json.loads(output)["steps"][0]["stopped"] == "interrupted"


def test_a_run_waits_for_workers_and_ends_on_a_signal(empty, tmp_path):
    run("tsp-gen -o in", cwd=tmp_path)
    with started(f"tsp-solve in --scheduler {empty.file}", cwd=tmp_path) as process:
        assert b"no workers yet" in process.stderr.readline()
        process.send_signal(signal.SIGINT)
        assert process.wait(PATIENCE) == 130


@pytest.mark.parametrize(("sizes", "shared"), [([50], True), ([49], False), ([50, 50], False)])
def test_only_a_single_large_record_is_shared(cluster, monkeypatch, sizes, shared):
    monkeypatch.setattr(remote_regions, "_FEWEST_CITIES", 50)
    monkeypatch.setattr(remote_regions, "_HOLD_SECONDS", PATIENCE)
    jobs = [Job(k, Record(uniform(n)), Settings(0.01)) for k, n in enumerate(sizes)]
    with region_pool(cluster, said := []) as pool:
        assert [len(result.tour) for result in Runner(pool).results(jobs)] == sizes
    assert len(said) == shared == (jobs[0].cluster is pool)


def test_a_late_worker_is_not_waited_for_and_gets_nothing_until_it_answers(cluster):
    worker = psutil.Process(cluster.workers[0].pid)
    with region_pool(cluster, said := []) as pool:
        worker.suspend()
        late, free = pool.map([bool], 1, patience=0.05), pool.free_workers()
        worker.resume()
        assert (late, free, len(said)) == ([None], 0, 1)
        wait_for(pool.free_workers)
        assert pool.map([bool, bool], 1, PATIENCE) == [True, None]


def test_a_large_tour_outlives_its_worker_and_its_scheduler(tmp_path):
    run("tsp-gen -n 200000 -o in", cwd=tmp_path)
    with Cluster(tmp_path) as cluster:
        cluster.start(workers=1)
        solve = "tsp-solve in --time-limit 1000 --scheduler scheduler.json -o out"
        with started(solve, cwd=tmp_path) as process:
            assert b"sharing the regions of 200,000 cities" in process.stderr.readline()
            solving(cluster.workers[0])
            cluster.workers[0].kill()
            assert b"a worker gave no result" in process.stderr.readline()
            cluster.scheduler.kill()
            assert b"the scheduler was lost" in process.stderr.readline()
            process.terminate()
            assert process.wait(PATIENCE) == 143
    assert sorted(json.loads((tmp_path / "out").read_text())["tour"]) == list(range(1, 200_001))


def test_the_wait_for_a_scheduler_file_ends(tmp_path, monkeypatch):
    monkeypatch.setattr(remote, "_FILE_SECONDS", 0)
    (tmp_path / "begun.json").touch()
    with pytest.raises(tsptools.DataError, match="no scheduler wrote this file"):
        remote.DaskPool(None, str(tmp_path / "begun.json"), None, print)


def test_a_scheduler_file_must_hold_an_address(tmp_path):
    (tmp_path / "empty.json").write_text("{}")
    result = run("tsp-solve --scheduler empty.json", cwd=tmp_path, code=1)
    assert result.stderr == "tsp-solve: empty.json: not a scheduler file: it holds no address\n"
