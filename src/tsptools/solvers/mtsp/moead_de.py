"""MOEA/D-DE for two objectives: Li and Zhang, "Multiobjective Optimization Problems With
Complicated Pareto Sets, MOEA/D and NSGA-II".

Each member of the population minimises its own weighted Tchebycheff distance from the ideal point,
the best values seen. It mates mostly with its neighbours, whose weights are close to its own.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from tsptools.model.arrays import Floats

POPULATION = 100
_NEIGHBOURHOOD = 10  # T
_NEIGHBOUR_MATING = 0.9  # delta: how often the parents are neighbours.
_MOST_REPLACED = 2  # n_r
_DIFFERENTIAL_WEIGHT = 0.5  # F. The crossover rate CR is 1.
_MUTATION_INDEX = 20  # eta, as Li and Zhang have it. One gene mutates on average.

Item = TypeVar("Item")
Objectives = tuple[float, float]


class Archive(Generic[Item]):
    """The non-dominated items among those offered. Of equal ones, it keeps the first."""

    def __init__(self) -> None:
        self._members: list[tuple[Objectives, Item]] = []

    def offer(self, objectives: Objectives, item: Item) -> None:
        f1, f2 = objectives
        if not any(a <= f1 and b <= f2 for (a, b), _ in self._members):
            self._members = [m for m in self._members if m[0][0] < f1 or m[0][1] < f2]
            self._members.append((objectives, item))

    def members(self) -> list[tuple[Objectives, Item]]:
        """In ascending order of the first objective."""
        return sorted(self._members, key=lambda member: member[0])

    def hypervolume(self, reference: Objectives) -> float:
        """The share of the box from zero to the reference that the members dominate."""
        area, ceiling = 0.0, reference[1]
        for (f1, f2), _ in self.members():
            if f1 < reference[0] and f2 < ceiling:
                area += (1 - f1 / reference[0]) * (ceiling - f2) / reference[1]
                ceiling = f2
        return area


class Evolution:
    """Evolves vectors with genes within ``bound`` of zero. ``initial`` draws the first ones."""

    def __init__(
        self,
        initial: Callable[[np.random.Generator], Iterator[Floats]],
        bound: float,
        evaluate: Callable[[Sequence[Floats]], Iterable[Objectives]],
        seed: int,
    ) -> None:
        self._bound, self._evaluate = bound, evaluate
        self._random = np.random.Generator(np.random.PCG64(seed))
        self._initial = initial(self._random)
        self._members: list[Floats] = []
        self._values = np.zeros((POPULATION, 2))
        shares = np.linspace(0, 1, POPULATION)
        self._weights = np.column_stack([shares, 1 - shares])
        self._all = np.arange(POPULATION)
        apart = np.abs(self._all[:, None] - self._all)
        self._neighbours = np.argsort(apart, axis=1, kind="stable")[:, :_NEIGHBOURHOOD]
        self._ideal = np.full(2, np.inf)
        self._worst = np.zeros((2, 2))  # Of the last generation, and of this one.
        self._turns = self._all
        self.archive = Archive[Floats]()
        self.evaluations = 0

    def advance(self, count: int) -> None:
        """Evaluates up to ``count`` vectors at once: initial members at first, and later children.

        All the children of one call are bred before any of them replaces a member.
        """
        done = self.evaluations % POPULATION
        if self.evaluations and not done:
            self._worst[:] = self._values.max(axis=0)
            self._turns = self._random.permutation(POPULATION)
        turns = self._turns[done : done + count]
        if self.evaluations < POPULATION:
            members = [next(self._initial) for _ in turns]
            self._members += members
            self._values[turns] = self._evaluated(members)
            return
        pools = [
            self._neighbours[i] if self._random.random() < _NEIGHBOUR_MATING else self._all
            for i in turns
        ]
        children = list(map(self._child, turns, pools))
        for child, value, pool in zip(children, self._evaluated(children), pools, strict=True):
            self._replace(child, value, self._random.permutation(pool))

    def _evaluated(self, vectors: list[Floats]) -> Floats:
        values = list(self._evaluate(vectors))
        for vector, objectives in zip(vectors, values, strict=True):
            self.archive.offer(objectives, vector)
        self.evaluations += len(values)
        table = np.array(values)
        self._ideal = np.minimum(self._ideal, table.min(axis=0))
        self._worst[1] = np.maximum(self._worst[1], table.max(axis=0))
        return table

    def _child(self, parent: int, pool: NDArray[np.intp]) -> Floats:
        one, other = (self._members[i] for i in self._random.permutation(pool)[:2])
        child: Floats = self._members[parent] + _DIFFERENTIAL_WEIGHT * (one - other)
        chances, draws, retreats = self._random.random((3, len(child)))
        for gene in np.flatnonzero(chances * len(child) < 1):
            draw = float(draws[gene])
            size = 1 - (2 * min(draw, 1 - draw)) ** (1 / (_MUTATION_INDEX + 1))
            child[gene] += 2 * self._bound * (size if draw > 0.5 else -size)
        # Li and Zhang redraw a gene that leaves the bounds. Here it is drawn between the parent's
        # value and the bound that it crossed.
        edge = child.clip(-self._bound, self._bound)
        return np.where(edge == child, child, edge + retreats * (self._members[parent] - edge))

    def _replace(self, child: Floats, value: Floats, rivals: NDArray[np.intp]) -> None:
        span = self._worst.max(axis=0) - self._ideal
        weights = self._weights[rivals] / np.where(span > 0, span, 1)
        theirs = (weights * (self._values[rivals] - self._ideal)).max(axis=1)
        beaten = rivals[(weights * (value - self._ideal)).max(axis=1) <= theirs][:_MOST_REPLACED]
        for rival in beaten:
            self._members[rival], self._values[rival] = child, value
