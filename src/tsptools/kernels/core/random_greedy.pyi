from tsptools.kernels.core.fragments import Fragments
from tsptools.kernels.core.neighbours import Neighbours
from tsptools.kernels.core.stop import StopRule

class RandomGreedy:
    def __init__(self, neighbours: Neighbours, iterations: int, stop: StopRule) -> None: ...
    def fragments(self, noise: float, seed: int) -> Fragments: ...
