"""First cycles, from the greedy rule: take the cheapest edge that fits, again and again."""

import numpy as np

from tsptools.kernels.core.fragments import Fragments
from tsptools.kernels.core.graph import Graph
from tsptools.kernels.core.neighbours import Neighbours, nearby
from tsptools.kernels.core.stop import StopRule
from tsptools.model.arrays import Nodes

_NEAREST_ENDS = 5  # Each end is offered this many others in a round. More of them save rounds.
_FEW_PATHS = 10  # This many are joined in any order, which local search soon repairs.


def greedy_cycle(neighbours: Neighbours, stop: StopRule) -> Nodes:
    fragments = Fragments(neighbours.graph)
    fragments.add_cheapest(neighbours, np.arange(neighbours.graph.n, dtype=np.int32), stop)
    return completed(fragments, stop)


def cycle_from_edges(graph: Graph, a: Nodes, b: Nodes, stop: StopRule) -> Nodes:
    """Takes the edges from a[i] to b[i] that fit, in that order, and cheap ones for the rest."""
    fragments = Fragments(graph)
    fragments.add(a, b)
    return completed(fragments, stop)


def completed(fragments: Fragments, stop: StopRule) -> Nodes:
    """When stopped, it returns a cycle at once, however poor."""
    join_paths(fragments, _FEW_PATHS, stop)
    return fragments.cycle()


def join_paths(fragments: Fragments, few: int, stop: StopRule) -> None:
    """Joins paths in rounds until `few` are left, each on the nearest of the remaining ends."""
    while fragments.count > few and not stop.reason():
        before = fragments.count
        ends = fragments.ends()
        graph = fragments.graph.select(ends)
        table = nearby(graph, _NEAREST_ENDS, stop)
        fragments.add_cheapest(Neighbours(graph, table, table.shape[1], stop), ends, stop)
        if fragments.count > 0.9 * before:  # Ties can make every end want the same few.
            break
