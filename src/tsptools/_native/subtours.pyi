from tsptools._native.stop import StopRule
from tsptools._native.support import Support

def violated_subtours(support: Support, stop: StopRule) -> list[bytes]: ...
