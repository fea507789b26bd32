from collections.abc import Sequence

from tsptools.kernels.core.distance import Formula
from tsptools.model.arrays import Cities, Floats, Nodes

class Fleet:
    @property
    def best(self) -> float: ...
    @property
    def work(self) -> int: ...
    def __init__(
        self,
        formula: Formula,
        places: Floats,
        cities: Cities,
        neighbours: Nodes,
        *,
        stops: int,
        salesmen: int,
        sizes: tuple[int, int],
        open: bool,
        symmetric: bool,
        forbidden: float,
        seed: int,
    ) -> None: ...
    def aim(self, balancing: bool, limit: float) -> None: ...
    def load(self, cycles: Sequence[Nodes]) -> None: ...
    def adapt(self, softness: float, thrift: float, learning: float) -> None: ...
    def cycles(self, best: bool) -> list[Nodes]: ...
