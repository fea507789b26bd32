from typing import TypedDict

from tsptools.kernels.core.graph import Graph
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Nodes

class Rules(TypedDict):
    R: float
    T0: float
    delta_T: float
    switch_1: int
    switch_2: int
    switch_3: int
    least: float

class Walker:
    @property
    def best_cost(self) -> int: ...
    @property
    def trials_since_best(self) -> int: ...
    def __init__(self, graph: Graph, cycle: Nodes, rules: Rules, seed: int) -> None: ...
    def restart(self, cycle: Nodes) -> None: ...
    def cycle(self) -> Nodes: ...
    def best_cycle(self) -> Nodes: ...
    def walk(self, trials: int, stop: StopRule) -> int: ...
