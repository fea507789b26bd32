"""Solves a file of instances on Dask workers, which dask-jobqueue starts as Slurm jobs.

    pip install dask-jobqueue
    python jobqueue.py ib0 instances.jsonl --time-limit 10 --resume -o tours.jsonl

The first argument is the network interface by which the nodes reach this one; the rest go to
tsp-solve. Dask trusts whoever can connect, so name an interface of the cluster's private network.
"""

import subprocess
import sys

from dask_jobqueue import SLURMCluster

JOBS = 2
CORES = 2

interface, *arguments = sys.argv[1:]
with SLURMCluster(
    cores=CORES,
    processes=CORES,
    memory="1GB",
    walltime="00:30:00",
    interface=interface,
    # Even without a dashboard, Dask serves HTTP, by default on every interface.
    worker_extra_args=["--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    scheduler_options={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
) as cluster:
    cluster.scale(jobs=JOBS)
    solve = subprocess.run(["tsp-solve", *arguments, "--scheduler", cluster.scheduler_address])
sys.exit(solve.returncode)
