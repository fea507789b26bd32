import numpy as np
from numpy.typing import NDArray

from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Cities

class BlockNetwork:
    penalty: int
    @property
    def off(self) -> int: ...
    @property
    def updates(self) -> int: ...
    def __init__(
        self,
        costs: NDArray[np.int64],
        candidates: Cities,
        order: Cities,
        reversible: bool,
        seed: int,
    ) -> None: ...
    def cities(self) -> Cities: ...
    def run(self, updates: int, temperature: float, stop: StopRule) -> None: ...
