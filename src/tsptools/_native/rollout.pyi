from tsptools._native.fragments import Fragments
from tsptools._native.neighbours import Neighbours
from tsptools._native.stop import StopRule
from tsptools.model.arrays import Nodes

class Rollout:
    def __init__(
        self, fragments: Fragments, entries: Nodes, neighbours: Neighbours, power: float, seed: int
    ) -> None: ...
    def sample(self, stop: StopRule) -> Nodes: ...
