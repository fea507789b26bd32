"""The crossover of all the hybrids: shared subtours stay whole, and their order is drawn anew."""

import numpy as np

from tsptools.kernels.core.fragments import Fragments
from tsptools.kernels.core.graph import Graph
from tsptools.model.arrays import Nodes


def shared_subtours(graph: Graph, one: Nodes, other: Nodes) -> Fragments:
    """The longest paths that two cycles have in common, in either direction; and the lone nodes."""
    following = np.empty_like(other)
    following[other] = np.roll(other, -1)
    nexts = np.roll(one, -1)
    shared = (following[one] == nexts) | (following[nexts] == one)
    subtours = Fragments(graph)
    subtours.add(one[shared], nexts[shared])
    return subtours
