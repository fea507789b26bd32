"""Batches for reinforcement learning: the network's own tours, compared with its earlier ones."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from itertools import count

import numpy as np

from tsptools.cnn.design import Design
from tsptools.cnn.store import Arrays
from tsptools.cnn.tours import Builder
from tsptools.cnn.training.batching import collated, outputs_of
from tsptools.cnn.training.dataset import Dataset
from tsptools.cnn.training.plan import Plan
from tsptools.cnn.views import Predictor, view_of
from tsptools.kernels.core.fragments import Fragments
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Cities
from tsptools.model.instance import Instance
from tsptools.model.record import ScoredEdges
from tsptools.solvers.common.reduction import Reduction

_BASELINE_MOMENTUM = 0.9  # The paper gives none.
_SAMPLES = 8  # Tours in each episode. More find better tours, and take longer.
_MOST_PROBABILITY = 0.99  # Probabilities are capped at this before tours are sampled.
_LEAST_PROBABILITY = 0.01  # A less likely edge is left to the greedy rule on distance.


class Reinforcement(ABC):
    memory: Arrays

    def __init__(self, design: Design, dataset: Dataset, plan: Plan, network: Predictor) -> None:
        self._design = design
        self._dataset = dataset
        self._plan = plan
        self._network = network

    def batches(self, first: int, replicas: int) -> Iterator[list[Arrays]]:
        for batch in count(first):
            examples = list(self._examples(batch))
            yield [collated(examples[replica::replicas]) for replica in range(replicas)]

    def _examples(self, batch: int) -> Iterator[Arrays]:
        seed, size = self._plan.seed, self._plan.batch_size
        rng = np.random.default_rng([seed, batch, 1])
        draws = self._dataset.draws(seed, batch, size)
        views = [view_of(self._design, self._dataset.training[index].points) for index, _ in draws]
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
    """The paper's rule, which resembles REINFORCE with a baseline.

    A tour is sampled by EV-epsilon-greedy. Its weight in the loss is length - baseline, where the
    baseline is a moving average of the instance's earlier lengths.
    The loss is linear in the output, so it has no minimum.
    """

    def __init__(self, design: Design, dataset: Dataset, plan: Plan, network: Predictor) -> None:
        super().__init__(design, dataset, plan, network)
        self.memory = {"baselines": np.full(len(dataset.training), np.nan)}

    def _episode(
        self, index: int, problem: Reduction, edges: ScoredEdges, rng: np.random.Generator
    ) -> tuple[Cities, float]:
        baselines = self.memory["baselines"]
        if np.isnan(baselines[index]):
            baselines[index] = problem.instance.length(self._sampled(problem, edges, rng))
        tour = self._sampled(problem, edges, rng)
        excess = problem.instance.length(tour) - baselines[index]
        baselines[index] += (1 - _BASELINE_MOMENTUM) * excess
        return tour, excess

    def _sampled(self, problem: Reduction, edges: ScoredEdges, rng: np.random.Generator) -> Cities:
        fragments = Fragments(problem.graph)
        epsilon = self._plan.epsilon or 0
        fragments.add_exploring(*problem.best_first(edges), epsilon, int(rng.integers(2**63)))
        return problem.tour(Builder(problem, StopRule()).completed(fragments))


class StableRule(Reinforcement):
    """Self-imitation: the network is fitted to the shortest tour that it has yet found.

    Tours are sampled from capped probabilities with Gumbel noise, and improved by 2-opt. The best
    tour of each instance is kept, and serves as its label until a shorter one is found. The loss is
    the supervised one, which has a minimum.
    """

    def __init__(self, design: Design, dataset: Dataset, plan: Plan, network: Predictor) -> None:
        super().__init__(design, dataset, plan, network)
        self._starts = np.cumsum([0, *(len(example.points) for example in dataset.training)])
        self.memory = {
            "lengths": np.full(len(dataset.training), np.inf),
            "tours": np.zeros(self._starts[-1], np.int32),
        }

    def _episode(
        self, index: int, problem: Reduction, edges: ScoredEdges, rng: np.random.Generator
    ) -> tuple[Cities, float]:
        lengths = self.memory["lengths"]
        best = self.memory["tours"][self._starts[index] : self._starts[index + 1]]
        likely = edges.scores > _LEAST_PROBABILITY
        chances = np.minimum(edges.scores[likely], _MOST_PROBABILITY)
        logits = np.log(chances / (1 - chances))
        builder = Builder(problem, StopRule())
        for noise in np.linspace(0, 1, _SAMPLES):
            drawn = ScoredEdges(edges.pairs[likely], logits + noise * rng.gumbel(size=len(logits)))
            tour = problem.tour(builder.two_opt(builder.greedy(drawn)))
            if (length := problem.instance.length(tour)) < lengths[index]:
                lengths[index], best[:] = length, tour
        return best, 1.0


BY_RULE: dict[str, type[Reinforcement]] = {"stable": StableRule, "paper": PaperRule}
