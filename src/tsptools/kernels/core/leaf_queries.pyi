from tsptools.kernels.core.kdtree import KdTree
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Nodes

LANES: int

def fill(tree: KdTree, table: Nodes, nearest: int, stop: StopRule) -> None: ...
