import numpy as np
from numpy.typing import NDArray

from tsptools.kernels.core.graph import Graph
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.core.tour import Tour
from tsptools.model.arrays import Nodes

class TwoOpt:
    @property
    def tour(self) -> Tour: ...
    def __init__(
        self,
        graph: Graph,
        cycle: Nodes,
        starts: NDArray[np.intp],
        candidates: Nodes,
        weights: NDArray[np.int64],
        offset: int,
        slope: float,
    ) -> None: ...
    def gains(self, stop: StopRule) -> NDArray[np.int64]: ...
    def improve(self, nodes: Nodes, first: bool, stop: StopRule) -> int: ...
