from tsptools.kernels.core.tour import Tour

class LocalSearch:
    @property
    def tour(self) -> Tour: ...
    @property
    def work(self) -> int: ...
