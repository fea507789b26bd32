from typing import TypedDict

import numpy as np
from numpy.typing import NDArray

from tsptools.kernels.core.distance import Formula
from tsptools.model.arrays import Cities, Floats, Nodes

NONE: int
HUB: int
FIXED: int
BOTH: int
ARRIVAL: int
DEPARTURE: int

class Pricing(TypedDict):
    coarse: float
    fine: float
    plateau: float
    largest: int
    forbidden: int
    impossible: int

class Graph:
    @property
    def n(self) -> int: ...
    @property
    def formula(self) -> Formula: ...
    @property
    def pricing(self) -> Pricing: ...
    @property
    def directed(self) -> bool: ...
    @staticmethod
    def of_points(formula: Formula, points: Floats, hub: bool, pricing: Pricing) -> Graph: ...
    @staticmethod
    def of_matrix(
        matrix: Floats, cities: Cities, sides: Cities, potentials: Floats, pricing: Pricing
    ) -> Graph: ...
    def select(self, nodes: Nodes) -> Graph: ...
    def fix(self, a: Nodes, b: Nodes) -> None: ...
    def costs(self, a: Nodes, b: Nodes) -> NDArray[np.int64]: ...
    def cycle_cost(self, cycle: Nodes) -> int: ...
