import numpy as np
from numpy.typing import NDArray

from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Floats

class Circuits:
    def __init__(
        self,
        vectors: NDArray[np.uint64],
        weights: Floats,
        first_marked: int,
        order: NDArray[np.intp],
        stop: StopRule,
    ) -> None: ...
    def odd(self) -> tuple[NDArray[np.intp], Floats]: ...
    def improved(self, start: int) -> tuple[int, ...]: ...
