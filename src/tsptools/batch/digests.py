"""Hashes that tell whether two records are the same input to a solver.

Journals store these digests, so the bytes hashed for a given record must never change. That is why
they are taken from the record's values and not from its JSON, which later versions may format
differently.
"""

import json
from collections.abc import Mapping
from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tsptools.model.record import Record


def input_digest(record: Record) -> str:
    """A hash of everything in a record that can affect the solver's result.

    An earlier stage with a time limit may give a different tour each time the pipeline runs. In
    that case the options of the stages are hashed instead of what they found.
    """
    options = [step_options(step) for step in record.steps]
    if any(entry["parameters"].get("time_limit") is not None for entry in options):
        return _digest([problem_digest(record), options])
    stages = [[entry["tool"], entry["method"], entry["seed"]] for entry in options]
    found = [problem_digest(record), stages, _real(record.lower_bound), record.optimal]
    return _digest(found, record.tour, *(record.edges or ()), *(record.routes or ()))


def problem_digest(record: Record) -> str:
    """A hash of the fields that a solver passes on unchanged."""
    it = record.instance
    facts: list[Any] = [
        it.name,
        it.metric,
        it.labels,
        it.open,
        it.start,
        it.end,
        _real(record.optimum),
    ]
    facts += [] if record.depot is None else [record.depot]
    arrays = [it.coords, it.matrix, it.fixed_edges, record.reference_tour, record.display]
    if record.routing is not None:  # Without absent keys, so that a new key changes no digest.
        stated = record.routing.stated()
        tables = {key: value for key, value in stated.items() if isinstance(value, np.ndarray)}
        facts.append(stated | dict.fromkeys(tables))
        arrays += tables.values()
    return _digest([facts, dict(record.extra)], *arrays)


def step_options(step: Mapping[str, Any]) -> dict[str, Any]:
    """How a step was run. With a time limit, threads depend on the machine and are left out."""
    given = step.get("parameters")
    parameters = dict(given) if isinstance(given, Mapping) else {}
    if parameters.get("time_limit") is not None:
        parameters.pop("threads", None)
    return {key: step.get(key) for key in ("tool", "method", "seed")} | {"parameters": parameters}


def _real(value: float | None) -> float | None:
    return None if value is None else float(value)


def _digest(values: Any, *arrays: NDArray[Any] | None) -> str:
    shapes = [None if array is None else array.shape for array in arrays]
    digest = blake2b(json.dumps([values, shapes], sort_keys=True).encode(), digest_size=16)
    for array in arrays:
        if array is not None:
            digest.update(np.ascontiguousarray(array, "<f8").ravel().data)
    return digest.hexdigest()
