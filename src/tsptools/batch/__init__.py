"""Runs a solver over a stream: jobs, shards, resume, signals, Dask."""
