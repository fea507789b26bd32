from tsptools.kernels.core.neighbours import Neighbours
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.local_search.base import LocalSearch
from tsptools.model.arrays import Nodes

class LinKernighan(LocalSearch):
    def __init__(self, neighbours: Neighbours, cycle: Nodes, depth: int, seed: int) -> None: ...
    def iterate(self, work: int, stop: StopRule) -> None: ...
