"""A real Dask scheduler and workers, on loopback."""

import json
import signal
import subprocess
from contextlib import ExitStack

import psutil
import pytest
from shell import PATIENCE, lines, run, started, wait_for, wait_until_busy

LOOPBACK = "--host 127.0.0.1 --no-dashboard --dashboard-address 127.0.0.1:0"
FILE = "--scheduler-file scheduler.json"


class Cluster(ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self.file = folder / "scheduler.json"
        self.workers = []

    def start(self, workers):
        self.scheduler = self._launch(f"dask scheduler --port 0 {FILE} {LOOPBACK}", b"Scheduler at")
        wait_for(lambda: self.file.exists() and self.file.read_text().endswith("}"))
        for _ in range(workers):
            self.add_worker()

    def add_worker(self):
        line = f"dask worker --no-nanny --nthreads 1 --local-directory . {FILE} {LOOPBACK}"
        self.workers.append(self._launch(line, b"Registered to"))

    def _launch(self, line, ready):
        log = self.folder / f"{len(list(self.folder.glob('*.log')))}.log"
        streams = {"stdout": self.enter_context(log.open("wb")), "stderr": subprocess.STDOUT}
        process = self.enter_context(started(line, cwd=self.folder, **streams))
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


def test_a_killed_worker_s_records_are_solved_by_another(cluster, tmp_path):
    cluster.add_worker()
    victim = cluster.workers.pop()
    run("tsp-gen -n 200 --count 24 -o in", cwd=tmp_path)
    solve = "tsp-solve in"
    with started(f"{solve} --scheduler {cluster.file} -o out", cwd=tmp_path) as process:
        wait_until_busy(victim, 0.1)
        victim.kill()
        assert (process.wait(PATIENCE), process.stderr.read()) == (0, b"")
    records = run("cat out", cwd=tmp_path).records
    assert [r["name"] for r in records] == [f"uniform200-s0-{i + 1}" for i in range(24)]
    assert all(len(r["steps"]) == 1 and len(set(r["tour"])) == 200 for r in records)


def test_a_signal_fetches_the_best_tour_so_far_from_the_worker(cluster, tmp_path):
    run("tsp-gen -n 2000 --count 5 -o in", cwd=tmp_path)
    solve = f"tsp-solve in --time-limit 1000 --scheduler {cluster.file}"
    with started(solve, cwd=tmp_path) as process:
        wait_until_busy(cluster.workers[0], 0.5)
        process.terminate()
        output, errors = process.communicate(timeout=PATIENCE)
    assert (process.returncode, errors) == (143, b"")
    assert json.loads(output)["steps"][0]["stopped"] == "interrupted"


def test_a_run_waits_for_workers_and_ends_on_a_signal(tmp_path):
    with Cluster(tmp_path) as empty:
        empty.start(workers=0)
        run("tsp-gen -o in", cwd=tmp_path)
        with started(f"tsp-solve in --scheduler {empty.file}", cwd=tmp_path) as process:
            assert b"no workers yet" in process.stderr.readline()
            process.send_signal(signal.SIGINT)
            assert process.wait(PATIENCE) == 130


def test_a_scheduler_file_must_hold_an_address(tmp_path):
    (tmp_path / "empty.json").write_text("{}")
    result = run("tsp-solve --scheduler empty.json", cwd=tmp_path, code=1)
    assert result.stderr == "tsp-solve: empty.json: not a scheduler file: it holds no address\n"
