import numpy as np
from numpy.typing import NDArray

from tsptools._native.neighbours import Neighbours
from tsptools._native.population import Population
from tsptools._native.stop import StopRule

class EdgeAssembly:
    def __init__(self, population: Population, neighbours: Neighbours, seed: int) -> None: ...
    def breed(
        self,
        pairs: NDArray[np.int32],
        tallies: NDArray[np.uint16],
        temperature: float,
        coupling: bool,
        stop: StopRule,
    ) -> int: ...
