"""tsp-solve: the best tour in the time given."""

import click

from tsptools.cli.command import option, tool
from tsptools.cli.solving import Batch, solver_options
from tsptools.cli.values import amount
from tsptools.solvers.auto import Auto


@tool(
    examples=[
        "tsp-gen -n 1000 | tsp-solve --time-limit 0.5",
        "tsp-gen -n 20 | tsp-solve --open --start 1 --to csv",
        "tsp-gen -n 200 | tsp-solve --exact",
        "tsp-gen --count 10 | tsp-solve --runs 3 --resume -o tours.jsonl",
    ]
)
@option(
    "--effort",
    type=amount(),
    default=1.0,
    help="Scales the work done without a time limit. Default: 1.",
)
@option("--exact", is_flag=True, help="Go on until the tour is proven optimal.")
@option(
    "--backend",
    type=click.Choice(["highs", "concorde"], case_sensitive=False),
    metavar="NAME",
    help="The solver for --exact: highs (the default), or concorde if you have pyconcorde.",
)
@option("--bound", is_flag=True, help="Also prove a lower bound on the optimum.")
@option(
    "--stop-gap",
    type=amount(),
    help="Stop once the tour is proven to be within X percent of the optimum.",
)
@solver_options
def command(
    effort: float,
    exact: bool,
    backend: str | None,
    bound: bool,
    stop_gap: float | None,
    batch: Batch,
) -> int:
    """Find a short tour for each record of each FILE, or of standard input.

    Ctrl-C ends the search and writes the best tour so far.
    """
    if backend and not exact:
        raise click.UsageError("--backend needs --exact")
    if exact:
        from tsptools.solvers.exact import Exact, concorde

        if backend == "concorde" and not concorde.installed():
            raise click.ClickException(concorde.HOW_TO_GET_IT)
        return batch.run(Exact(effort, stop_gap, backend or "highs"))
    if bound or stop_gap is not None:
        from tsptools.solvers.bound.bounded import Bounded

        return batch.run(Bounded(effort, stop_gap))
    return batch.run(Auto(effort), has_regions=True)
