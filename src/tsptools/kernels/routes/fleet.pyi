from collections.abc import Sequence

from tsptools.kernels.core.distance import Formula
from tsptools.model.arrays import Cities, Floats, Nodes

class Fleet:
    @property
    def best_value(self) -> float: ...
    @property
    def work(self) -> int: ...
    def __init__(
        self,
        formula: Formula,
        places: Floats,
        cities: Cities,
        neighbours: Nodes,
        uses: Floats,
        *,
        customers: int,
        salesmen: int,
        site_count: int,
        free_depots: bool,
        sizes: tuple[int, int],
        open: bool,
        symmetric: bool,
        forbidden: float,
        seed: int,
    ) -> None: ...
    def set_objective(self, minmax: bool, max_length: float) -> None: ...
    def load(self, cycles: Sequence[Nodes]) -> None: ...
    def adapt(self, softness: float, length_weight: float, learning_rate: float) -> None: ...
    def adapt_to_loads(self, share: float, step: float, typical_edge: float) -> None: ...
    def cycles(self, best: bool) -> list[Nodes]: ...
