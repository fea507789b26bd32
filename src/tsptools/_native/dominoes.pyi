import numpy as np
from numpy.typing import NDArray

from tsptools._native.stop import StopRule
from tsptools._native.support import Support

class Dominoes:
    def __init__(
        self, support: Support, signatures: NDArray[np.uint64], runs: int, seed: int, stop: StopRule
    ) -> None: ...
