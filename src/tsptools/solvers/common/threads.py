"""The threads that share the work on one record."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeVar

Result = TypeVar("Result")


@dataclass(frozen=True)
class Threads:
    """By default, only the calling thread."""

    count: int = 1
    _map: Callable[..., Iterable[Any]] = map

    def map(self, job: Callable[..., Result], *arguments: Iterable[Any]) -> list[Result]:
        """Runs the jobs on all threads. They must not share anything that they change."""
        return list(self._map(job, *arguments))


@contextmanager
def thread_pool(count: int) -> Iterator[Threads]:
    if count == 1:
        yield Threads()
        return
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(count) as pool:
        yield Threads(count, pool.map)
