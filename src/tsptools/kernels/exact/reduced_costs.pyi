from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from tsptools.kernels.core.graph import Graph
from tsptools.kernels.core.stop import StopRule

class ReducedCosts:
    def __init__(
        self,
        graph: Graph,
        node_duals: NDArray[np.int64],
        cuts: Sequence[bytes],
        duals: NDArray[np.int64],
    ) -> None: ...
    def scan(
        self, keys: NDArray[np.int64] | None, limit: int, most: int, stop: StopRule
    ) -> tuple[int | None, NDArray[np.int64], bool] | None: ...
