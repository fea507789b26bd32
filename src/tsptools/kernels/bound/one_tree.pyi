import numpy as np
from numpy.typing import NDArray

from tsptools.kernels.core.graph import Graph
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Nodes

class OneTrees:
    def __init__(self, graph: Graph, stop: StopRule) -> None: ...
    def minimum(self, pi: NDArray[np.int64], stop: StopRule) -> Nodes | None: ...
