from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Cities, Floats

def ascend(
    pairs: Cities,
    lengths: Floats,
    spacing: Floats,
    penalties: Floats,
    steps: Floats,
    stop: StopRule,
) -> Floats: ...
def alpha_nearness(pairs: Cities, weights: Floats, n: int) -> Floats: ...
