"""Tells whether two records ask the same of a solver.

Journals store these digests, so the bytes hashed for a given record must never change. That is why
they are taken from the record's values and not from its JSON, which later versions may spell in
another way.
"""

import json
from collections.abc import Mapping
from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tsptools.model.record import Record


def input_digest(record: Record) -> str:
    """Of all in a record that bears on its result.

    An earlier stage with a time limit gives another tour whenever the pipeline is run again. Its
    recipe then stands for what it found.
    """
    recipes = [recipe(step) for step in record.steps]
    if any(entry["parameters"].get("time_limit") is not None for entry in recipes):
        return _digest([problem_digest(record), recipes])
    stages = [[entry["tool"], entry["method"], entry["seed"]] for entry in recipes]
    found = [problem_digest(record), stages, _real(record.lower_bound), record.optimal]
    return _digest(found, record.tour, *(record.edges or ()), *(record.routes or ()))


def problem_digest(record: Record) -> str:
    """Of what a solver hands on as it came."""
    it = record.instance
    facts = [it.name, it.metric, it.labels, it.open, it.start, it.end, _real(record.optimum)]
    facts += [] if record.depot is None else [record.depot]
    arrays = [it.coords, it.matrix, it.fixed_edges, record.reference_tour, record.display]
    return _digest([facts, dict(record.extra)], *arrays)


def recipe(step: Mapping[str, Any]) -> dict[str, Any]:
    """What a step asked for, less the threads, which under a time limit depend on the machine."""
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
