from tsptools.kernels.core.graph import Graph
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Nodes

class KdTree:
    def __init__(self, graph: Graph, stop: StopRule, batch: int = 1) -> None: ...
    def fill(self, table: Nodes, nearest: int, stop: StopRule) -> None: ...
