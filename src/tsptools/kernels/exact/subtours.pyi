from tsptools.kernels.core.stop import StopRule
from tsptools.kernels.exact.support import Support

def violated_subtours(support: Support, stop: StopRule) -> list[bytes]: ...
