"""tsp-solve: the best tour in the time given."""

from typing import Any

import click

from tsptools.cli.command import option, tool
from tsptools.cli.methods import MethodFlags
from tsptools.cli.solving import Batch, solver_options
from tsptools.options import solve
from tsptools.solvers.auto import Auto

_flags = MethodFlags(solve.METHODS)


@tool(
    examples=[
        "tsp-gen -n 1000 | tsp-solve --time-limit 0.5",
        "tsp-gen -n 20 | tsp-solve --open --start 1 --to csv",
        "tsp-gen -n 200 | tsp-solve --exact",
        "tsp-gen --count 10 | tsp-solve --runs 3 --resume -o tours.jsonl",
    ]
)
@_flags.option("--effort", help="Scales the work done without a time limit. Default: 1.")
@option("--exact", is_flag=True, help="Go on until the tour is proven optimal.")
@option(
    "--backend",
    type=click.Choice(solve.BACKENDS, case_sensitive=False),
    metavar="NAME",
    help="The solver for --exact: highs (the default), or concorde if you have pyconcorde.",
)
@option("--bound", is_flag=True, help="Also prove a lower bound on the optimum.")
@_flags.option(
    "--stop-gap",
    help="Stop once the tour is proven to be within X percent of the optimum.",
)
@solver_options
def command(batch: Batch, **options: Any) -> int:
    """Find a short tour for each record of each FILE, or of standard input.

    Ctrl-C ends the search and writes the best tour so far.
    """
    solver = solve.solver(None, options, batch.settings)
    return batch.run(solver, has_regions=isinstance(solver, Auto))
