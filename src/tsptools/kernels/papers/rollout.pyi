from tsptools.kernels.core.fragments import Fragments
from tsptools.kernels.core.neighbours import Neighbours
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Nodes

class Rollout:
    def __init__(
        self, fragments: Fragments, entries: Nodes, neighbours: Neighbours, power: float, seed: int
    ) -> None: ...
    def sample(self, stop: StopRule) -> Nodes: ...
