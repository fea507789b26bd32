"""Recognises a pandas DataFrame and a networkx graph, without importing either library.

This module is quick to import. The readers are `sheets/frame_in.py` and `graph_in.py`.
"""

import sys
from typing import Any


def is_frame(value: object) -> bool:
    return _is_instance(value, "pandas", "DataFrame")


def is_graph(value: object) -> bool:
    return _is_instance(value, "networkx", "Graph")


def is_plain_array(frame: Any, metric: str | None = None) -> bool:
    """Whether `solve` takes a DataFrame as an array of points or costs, and not as a sheet.

    It does if the numbers form such an array, unless the headings show that they mean something
    else: lat,lon or id,x,y or from,to,cost. ``metric`` is the user's, if any.
    """
    from tsptools.formats.sheets import frame_in

    return frame_in.is_plain_array(frame, metric)


def _is_instance(value: object, library: str, name: str) -> bool:
    """If nobody has imported a library, none of its objects can exist."""
    return isinstance(value, getattr(sys.modules.get(library), name, ()))
