from numpy.typing import ArrayLike

from tsptools.kernels.core.graph import Graph
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Nodes

class Neighbours:
    @property
    def graph(self) -> Graph: ...
    @property
    def width(self) -> int: ...
    def __init__(
        self, graph: Graph, table: Nodes, width: int, stop: StopRule, *, mutual: bool = False
    ) -> None: ...
    def table(self) -> Nodes: ...

def nearby(
    graph: Graph,
    nearest: int,
    stop: StopRule,
    *,
    sectors: bool = False,
    potentials: ArrayLike | None = None,
) -> Nodes: ...
