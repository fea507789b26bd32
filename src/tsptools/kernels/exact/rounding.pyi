import numpy as np
from numpy.typing import NDArray

from tsptools.kernels.exact.support import Support
from tsptools.model.arrays import Floats

class Rounding:
    def __init__(
        self, support: Support, weights: NDArray[np.int32], fractional: NDArray[np.intp]
    ) -> None: ...
    def odd_classes(
        self, starts: NDArray[np.int32], edges: NDArray[np.int32], values: Floats
    ) -> NDArray[np.int8]: ...
    def cut(
        self,
        row: NDArray[np.int32],
        rhs: int,
        multipliers: NDArray[np.int32],
        downwards: NDArray[np.int8],
    ) -> int: ...
