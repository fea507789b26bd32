from tsptools._native.support import Support

class Tightener:
    def __init__(self, support: Support) -> None: ...
