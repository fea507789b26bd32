import numpy as np
from numpy.typing import NDArray

from tsptools.model.arrays import Floats

def read_lines(text: bytes) -> tuple[Floats, NDArray[np.int32], int]: ...
