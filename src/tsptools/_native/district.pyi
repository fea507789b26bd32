from tsptools._native.neighbours import Neighbours
from tsptools._native.stop import StopRule
from tsptools.model.arrays import Nodes

def district_cycle(master: Neighbours, nodes: Nodes, depot: bool, stop: StopRule) -> Nodes: ...
