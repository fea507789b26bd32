"""What it costs to share the regions of one instance among Dask workers, and how that scales.

    python benchmarks/regions.py CITIES WORKERS...

For each number of workers, it runs one pass over uniform cities with waves of that many regions.
The regions are solved one after another in this process, on a budget of work. The CPU time outside
them is the serial part. Only the cost of sending is measured on a real cluster, on loopback.
"""

import pickle
import sys
import tempfile
import time
from contextlib import chdir, closing
from functools import partial
from unittest.mock import patch

import numpy as np
from batch import loopback_cluster

from tsptools import Instance
from tsptools.batch.remote_regions import RegionPool
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Nodes
from tsptools.solvers.auto import Auto, passes, plan
from tsptools.solvers.auto.regions import Region
from tsptools.solvers.auto.search import Search
from tsptools.solvers.common.budget import Budget
from tsptools.solvers.common.reduction import Reduction
from tsptools.solvers.common.threads import Threads

SIZE = passes.LEAST_REMOTE_REGION
WORK_A_NODE = 4e-6  # Seconds. A longer pass would not change what is cut and sent.
SENT = 1.1  # Nodes sent in a pass, for each city: the seams are sent again.
LIMIT, PASSES = 600, 4  # For the model.
NETWORK = 125e6  # Bytes a second, for the model.


def first_tour(n: int) -> tuple[Search, Nodes]:
    graph = Reduction(Instance(np.random.default_rng(0).random((n, 2))), StopRule()).graph
    search = Search(graph, Budget(StopRule(), 1e9, timed=False), seed=0)
    return search, plan._start_on_points(search, 0, None).table()


def sending(waves: int = 50) -> float:
    """Seconds a node, if the client, the network and the scheduler do not overlap."""
    search, _ = first_tour(SIZE)
    call = partial(Region(search.graph, search.cycle, 0, id).on_worker, 1)
    size = (len(pickle.dumps(call)) + search.cycle.nbytes) / SIZE
    with (
        loopback_cluster() as scheduler,
        closing(RegionPool(Auto(), "cluster.json", None, print, print)) as pool,
    ):
        while pool.free_workers() < 2:
            time.sleep(0.1)

        def clocks() -> np.ndarray:
            return np.array([time.process_time(), sum(scheduler.cpu_times()[:2])])

        pool.map([call] * 2, 0, 60)  # The workers start their processes.
        before = clocks()
        for _ in range(waves):
            assert all(cycle is not None for cycle in pool.map([call] * 2, 0, 60))
        client, central = (clocks() - before) / (2 * waves * SIZE)
    print(f"sending a node: {size:.0f} bytes, client {client:.1e} s, scheduler {central:.1e} s")
    return client + central + size / NETWORK


def one_pass(first: Search, nearest: Nodes, workers: int) -> tuple[float, float]:
    """The serial seconds, and the share by which the tour became shorter."""
    search = Search(first.graph, Budget(StopRule(), 1e9, timed=False), seed=0)
    search.offer(first.cycle)
    search.threads = Threads(min(workers, first.graph.n // SIZE))
    one_round, parallel = passes._one_round, []

    def timed(region: Search) -> None:
        started = time.process_time()
        one_round(region)
        parallel.append(time.process_time() - started)

    with patch.multiple(passes, _one_round=timed, _region_size=lambda *_: SIZE):
        started = time.process_time()
        passes._one_pass(search, nearest, WORK_A_NODE * first.graph.n)
    return time.process_time() - started - sum(parallel), 1 - search.cost / first.cost


def main(n: int, *counts: int) -> None:
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        sent = SENT * n * sending()
    started = time.process_time()
    first, nearest = first_tour(n)
    start = time.process_time() - started
    print(f"first tour: {start:.1f} s; sending a pass, modelled: {sent:.1f} s")
    for workers in counts:
        serial, gain = one_pass(first, nearest, workers)
        print(f"waves of {workers}: serial part {serial:.2f} s, tour {gain:.4%} shorter")
        busy = 1 - (start + PASSES * (serial + sent)) / LIMIT
        cores = ", ".join(f"{min(w, n // SIZE) * busy:.1f} of {w}" for w in (8, 64, 512))
        print(f"  modelled for {LIMIT} s, the workers that are busy: {cores}")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    main(*map(int, sys.argv[1:]))
