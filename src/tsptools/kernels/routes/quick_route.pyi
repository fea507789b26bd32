from tsptools.kernels.core.neighbours import Neighbours
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Nodes

def district_cycle(master: Neighbours, nodes: Nodes, depot: bool, stop: StopRule) -> Nodes: ...
