from tsptools.kernels.core.neighbours import Neighbours
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Nodes

def quick_cycle(giant: Neighbours, nodes: Nodes, depot: bool, stop: StopRule) -> Nodes: ...
