import numpy as np
from numpy.typing import NDArray

from tsptools.kernels.core.neighbours import Neighbours
from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.eax.population import Population

class EdgeAssembly:
    def __init__(
        self,
        population: Population,
        neighbours: Neighbours,
        seed: int,
        weights: NDArray[np.int64] | None = None,
    ) -> None: ...
    def cross_pairs(
        self,
        pairs: NDArray[np.int32],
        frequencies: NDArray[np.uint16],
        temperature: float,
        stop: StopRule,
        *,
        one_way: bool = False,
    ) -> int: ...
