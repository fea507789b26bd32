"""The array types that modules pass to one another, and the limits on their size."""

import numpy as np
from numpy.typing import NDArray

Cities = NDArray[np.int32]
"""City numbers, counted from 0."""

Nodes = NDArray[np.int32]
"""Numbers of the nodes of a graph, which only solvers see."""

Floats = NDArray[np.float64]

Singles = NDArray[np.float32]
"""The inputs and outputs of neural networks."""

MAX_POINTS = 20_000_000
MAX_MATRIX_SIDE = 25_000

MAX_MAGNITUDE = 1e290
"""No coordinate or cost is larger, so that every length is a finite double."""
