"""The training and validation sets, and the order in which examples are drawn."""

import hashlib
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tsptools.cnn.design import Design
from tsptools.cnn.plane import SYMMETRIES, unit_points
from tsptools.cnn.views import check_size
from tsptools.model.arrays import Cities, Floats
from tsptools.model.errors import DataError
from tsptools.model.record import Record
from tsptools.model.tours import tour_fault

_FEWEST_CITIES = 5
_HELD_OUT = 10  # At most one record in this many is held out for validation.


class Example(NamedTuple):
    points: Floats
    tour: Cities | None


class Dataset:
    """Records in memory, at 20 bytes a city. Validation records are taken at even intervals."""

    def __init__(
        self, records: Iterable[Record], design: Design, validation: int, *, labelled: bool
    ) -> None:
        examples = [_example(record, design, labelled) for record in records]
        if len(examples) < 2:
            raise DataError("training needs two records or more, as some are kept for validation")
        count = max(1, min(validation, len(examples) // _HELD_OUT))
        held = set(range(0, len(examples), len(examples) // count)[:count])
        self.validation = [examples[index] for index in sorted(held)]
        self.training = [example for index, example in enumerate(examples) if index not in held]

        digest = hashlib.sha256()
        for points, tour in examples:
            digest.update(points.tobytes() + (b"" if tour is None else tour.tobytes()))
        sizes = [len(example.points) for example in examples]
        self.description = {
            "records": len(examples),
            "cities": [min(sizes), max(sizes)],
            "digest": digest.hexdigest()[:16],
        }

    def draws(self, seed: int, batch: int, size: int) -> list[tuple[int, int]]:
        """The index and the symmetry of each example in a batch.

        Every epoch is shuffled anew, and shows each example in its next symmetry. Nothing is
        remembered between batches, so a resumed training draws the same batches.
        """
        count = len(self.training)
        draws = []
        for position in range(batch * size, (batch + 1) * size):
            epoch, place = divmod(position, count)
            index = int(_shuffled(seed, epoch, count)[place])
            draws.append((index, (index + epoch) % SYMMETRIES))
        return draws


@lru_cache(maxsize=4)
def _shuffled(seed: int, epoch: int, count: int) -> NDArray[np.int64]:
    return np.random.default_rng([seed, epoch]).permutation(count)


def _example(record: Record, design: Design, labelled: bool) -> Example:
    instance = record.instance
    tour = record.reference_tour if record.tour is None else record.tour
    try:
        if instance.open or len(instance.fixed_edges):
            raise DataError("the networks learn from closed tours without fixed edges")
        if instance.n < _FEWEST_CITIES:
            raise DataError(f"a record to learn from needs {_FEWEST_CITIES} cities or more")
        check_size(design, instance.n)
        points = unit_points(instance)
        if tour is None and labelled:
            raise DataError("no tour to learn from: pipe it through tsp-solve, or use --reinforce")
        if tour is not None and (fault := tour_fault(instance, tour)):
            raise DataError(f"the tour to learn from is invalid: {fault}")
    except DataError as error:
        raise DataError(error.cause, record.source) from None
    return Example(points, tour)
