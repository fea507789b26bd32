"""Lessons without labels: the network's own tours, and how they compare with earlier ones."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import count

import numpy as np

from tsptools.cnn.design import Design
from tsptools.cnn.store import Arrays
from tsptools.cnn.tours import Builder
from tsptools.cnn.training.batching import joined, outputs_of
from tsptools.cnn.training.dataset import Corpus
from tsptools.cnn.training.plan import Plan
from tsptools.cnn.views import Predictor, view_of
from tsptools.kernels.core.fragments import Fragments
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Cities
from tsptools.model.instance import Instance
from tsptools.model.record import ScoredEdges
from tsptools.solvers.common.reduction import Reduction

_BASELINE_MOMENTUM = 0.9  # The paper gives none.
_SAMPLES = 8  # More find better tours in a visit, and take longer.
_SUREST = 0.99  # No edge is drawn as if it were surer than this,
_LEAST = 0.01  # and one that is less likely than this is left to the greedy rule on distance.


class Reinforcement(ABC):
    memory: Arrays

    def __init__(self, design: Design, corpus: Corpus, plan: Plan, network: Predictor) -> None:
        self._design = design
        self._corpus = corpus
        self._plan = plan
        self._network = network

    def batches(self, first: int, replicas: int) -> Iterator[list[Arrays]]:
        for batch in count(first):
            examples = list(self._examples(batch))
            yield [joined(examples[replica::replicas]) for replica in range(replicas)]

    def _examples(self, batch: int) -> Iterator[Arrays]:
        seed, size = self._plan.seed, self._plan.batch_size
        rng = np.random.default_rng([seed, batch, 1])
        draws = self._corpus.draws(seed, batch, size)
        views = [view_of(self._design, self._corpus.training[index].points) for index, _ in draws]
        inputs = [view.inputs(symmetry) for view, (_, symmetry) in zip(views, draws, strict=True)]
        outputs = outputs_of(self._network, inputs)
        for (index, symmetry), view, given, output in zip(
            draws, views, inputs, outputs, strict=True
        ):
            problem = Reduction(Instance(view.points), StopRule())
            tour, weight = self._episode(index, problem, view.edges({symmetry: output}), rng)
            yield given | view.targets(symmetry, tour, weight / size)

    @abstractmethod
    def _episode(
        self, index: int, problem: Reduction, edges: ScoredEdges, rng: np.random.Generator
    ) -> tuple[Cities, float]:
        """A tour of that example, and its weight in the loss."""


class PaperRule(Reinforcement):
    """A tour by EV-epsilon-greedy, weighted by its length less a moving average of earlier ones.

    The loss is linear in the output, so it has no minimum.
    """

    def __init__(self, design: Design, corpus: Corpus, plan: Plan, network: Predictor) -> None:
        super().__init__(design, corpus, plan, network)
        self.memory = {"baselines": np.full(len(corpus.training), np.nan)}

    def _episode(
        self, index: int, problem: Reduction, edges: ScoredEdges, rng: np.random.Generator
    ) -> tuple[Cities, float]:
        baselines = self.memory["baselines"]
        if np.isnan(baselines[index]):
            baselines[index] = problem.instance.length(self._drawn(problem, edges, rng))
        tour = self._drawn(problem, edges, rng)
        excess = problem.instance.length(tour) - baselines[index]
        baselines[index] += (1 - _BASELINE_MOMENTUM) * excess
        return tour, excess

    def _drawn(self, problem: Reduction, edges: ScoredEdges, rng: np.random.Generator) -> Cities:
        fragments = Fragments(problem.graph)
        epsilon = self._plan.epsilon or 0
        fragments.add_exploring(*problem.best_first(edges), epsilon, int(rng.integers(2**63)))
        return problem.tour(Builder(problem, StopRule()).completed(fragments))


class StableRule(Reinforcement):
    """Self-imitation: the network is fitted to the shortest tour that it has yet found.

    Tours are drawn from bounded probabilities and closed by 2-opt. An instance's best so far is its
    baseline, which only a shorter tour displaces, and is replayed until one does. The loss is the
    supervised one, which has a minimum.
    """

    def __init__(self, design: Design, corpus: Corpus, plan: Plan, network: Predictor) -> None:
        super().__init__(design, corpus, plan, network)
        self._starts = np.cumsum([0, *(len(example.points) for example in corpus.training)])
        self.memory = {
            "lengths": np.full(len(corpus.training), np.inf),
            "tours": np.zeros(self._starts[-1], np.int32),
        }

    def _episode(
        self, index: int, problem: Reduction, edges: ScoredEdges, rng: np.random.Generator
    ) -> tuple[Cities, float]:
        lengths = self.memory["lengths"]
        best = self.memory["tours"][self._starts[index] : self._starts[index + 1]]
        likely = edges.scores > _LEAST
        chances = np.minimum(edges.scores[likely], _SUREST)
        odds = np.log(chances / (1 - chances))
        builder = Builder(problem, StopRule())
        for noise in np.linspace(0, 1, _SAMPLES):
            drawn = ScoredEdges(edges.pairs[likely], odds + noise * rng.gumbel(size=len(odds)))
            tour = problem.tour(builder.polished(builder.greedy(drawn)))
            if (length := problem.instance.length(tour)) < lengths[index]:
                lengths[index], best[:] = length, tour
        return best, 1.0


BY_RULE: dict[str, type[Reinforcement]] = {"stable": StableRule, "paper": PaperRule}
