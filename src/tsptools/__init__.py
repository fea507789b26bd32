"""Unix-style tools for the travelling salesman problem.

The names here are the whole public API: see docs/api.md. Each is loaded when it is first used, so
that a command pays only for what it needs.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from tsptools.version import VERSION

if TYPE_CHECKING:
    from tsptools.api.edges import score_edges
    from tsptools.api.evaluation import Evaluation, evaluate
    from tsptools.api.many import solve_many
    from tsptools.api.pictures import plot
    from tsptools.api.routes import solve_routes
    from tsptools.api.tours import solve
    from tsptools.formats.reader import read
    from tsptools.formats.writer import write
    from tsptools.model.errors import DataError, DataWarning, NoTourError
    from tsptools.model.instance import Instance
    from tsptools.model.record import Record, ScoredEdges
    from tsptools.model.solution import Solution

__version__ = VERSION
__all__ = [
    "DataError",
    "DataWarning",
    "Evaluation",
    "Instance",
    "NoTourError",
    "Record",
    "ScoredEdges",
    "Solution",
    "evaluate",
    "plot",
    "read",
    "score_edges",
    "solve",
    "solve_many",
    "solve_routes",
    "write",
]

_HOMES = {
    "DataError": "model.errors",
    "DataWarning": "model.errors",
    "Evaluation": "api.evaluation",
    "Instance": "model.instance",
    "NoTourError": "model.errors",
    "Record": "model.record",
    "ScoredEdges": "model.record",
    "Solution": "model.solution",
    "evaluate": "api.evaluation",
    "plot": "api.pictures",
    "read": "formats.reader",
    "score_edges": "api.edges",
    "solve": "api.tours",
    "solve_many": "api.many",
    "solve_routes": "api.routes",
    "write": "formats.writer",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
