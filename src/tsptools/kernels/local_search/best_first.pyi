from tsptools.kernels.core.neighbours import Neighbours
from tsptools.kernels.local_search.base import LocalSearch
from tsptools.model.arrays import Nodes

class BestFirst(LocalSearch):
    def __init__(
        self, neighbours: Neighbours, cycle: Nodes, breadth: int, least: int = 0
    ) -> None: ...
