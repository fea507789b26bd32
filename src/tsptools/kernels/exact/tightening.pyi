from tsptools.kernels.exact.support import Support

class Tightener:
    def __init__(self, support: Support) -> None: ...
