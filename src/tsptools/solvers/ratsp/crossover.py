"""The crossover of all the hybrids: the subtours that both parents have are kept, and shuffled."""

import numpy as np

from tsptools.kernels.core.fragments import Fragments
from tsptools.kernels.core.graph import Graph
from tsptools.model.arrays import Nodes


def shared_subtours(graph: Graph, one: Nodes, other: Nodes) -> Fragments:
    """The maximal paths that two cycles share, in either direction. A path may be one node.

    "Subtour" is the paper's word for such a path. It is not a closed cycle here.
    """
    following = np.empty_like(other)
    following[other] = np.roll(other, -1)
    nexts = np.roll(one, -1)
    shared = (following[one] == nexts) | (following[nexts] == one)
    subtours = Fragments(graph)
    subtours.add(one[shared], nexts[shared])
    return subtours
