from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from tsptools.kernels.core.distance import Formula
from tsptools.model.arrays import Cities, Floats, Nodes

NONE: int
DUMMY: int
FIXED: int
BOTH: int
ARRIVAL: int
DEPARTURE: int

class CostScale(TypedDict):
    factor: float
    fine_factor: float
    fine_limit: float
    largest: int
    forbidden: int
    impossible: int

class Graph:
    @property
    def n(self) -> int: ...
    @property
    def formula(self) -> Formula: ...
    @property
    def scale(self) -> CostScale: ...
    @property
    def directed(self) -> bool: ...
    @staticmethod
    def of_points(formula: Formula, points: Floats, dummy: bool, scale: CostScale) -> Graph: ...
    @staticmethod
    def of_matrix(
        matrix: Floats, cities: Cities, sides: Cities, potentials: Floats, scale: CostScale
    ) -> Graph: ...
    def points(self) -> Floats: ...
    def select(self, nodes: Nodes) -> Graph: ...
    def penalised(self, penalties: NDArray[np.int64]) -> Graph: ...
    def fix(self, a: Nodes, b: Nodes) -> None: ...
    def costs(self, a: Nodes, b: Nodes) -> NDArray[np.int64]: ...
    def cycle_cost(self, cycle: Nodes) -> int: ...
