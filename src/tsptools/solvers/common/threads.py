"""A `map` on as many threads as a task has."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any

Mapper = Callable[..., Iterable[Any]]


@contextmanager
def mapper(threads: int) -> Iterator[Mapper]:
    with ThreadPoolExecutor(threads) as pool:
        yield pool.map if threads > 1 else map
