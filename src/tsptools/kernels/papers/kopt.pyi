from tsptools.kernels.core.neighbours import Neighbours
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.local_search.base import LocalSearch
from tsptools.model.arrays import Nodes

class KoptSearch(LocalSearch):
    @property
    def simulations(self) -> int: ...
    @property
    def jumps(self) -> int: ...
    def __init__(
        self,
        neighbours: Neighbours,
        cycle: Nodes,
        top_scored: Nodes | None,
        depth: int,
        alpha: float,
        beta: float,
        seed: int,
    ) -> None: ...
    def run(self, simulations: int, temperature: float, stop: StopRule) -> None: ...
    def weights(self) -> list[list[float]]: ...
