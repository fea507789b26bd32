from tsptools._native.draft import Draft
from tsptools._native.stop import StopRule
from tsptools.model.arrays import Nodes

class KoptSearch:
    @property
    def simulations(self) -> int: ...
    @property
    def jumps(self) -> int: ...
    def __init__(
        self,
        draft: Draft,
        favourites: Nodes | None,
        depth: int,
        alpha: float,
        beta: float,
        seed: int,
    ) -> None: ...
    def run(self, simulations: int, temperature: float, stop: StopRule) -> None: ...
    def weights(self) -> list[list[float]]: ...
