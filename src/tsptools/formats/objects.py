"""Recognises a pandas DataFrame and a networkx graph, without importing either library.

This module is quick to import. The readers are `sheets/frame_in.py` and `graph_in.py`.
"""

import sys


def is_frame(value: object) -> bool:
    return _is_instance(value, "pandas", "DataFrame")


def is_graph(value: object) -> bool:
    return _is_instance(value, "networkx", "Graph")


def _is_instance(value: object, library: str, name: str) -> bool:
    """If nobody has imported a library, none of its objects can exist."""
    return isinstance(value, getattr(sys.modules.get(library), name, ()))
