import numpy as np
from numpy.typing import NDArray

from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.exact.support import Support

class Dominoes:
    def __init__(
        self, support: Support, signatures: NDArray[np.uint64], runs: int, seed: int, stop: StopRule
    ) -> None: ...
