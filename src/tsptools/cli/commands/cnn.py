"""tsp-cnn: score edges with a trained network, and build tours from them."""

import click
from click.core import ParameterSource

from tsptools.cli.command import option, tool
from tsptools.cli.methods import MOST_WORK, configured, method_option
from tsptools.cli.solving import Batch, solver_options
from tsptools.cli.values import nonempty, whole
from tsptools.cnn import solver
from tsptools.solvers.base import Solver


@tool(
    examples=[
        "tsp-gen -n 100 | tsp-cnn --method matching+2opt",
        "tsp-gen -n 200 | tsp-cnn --rounds 30",
        "tsp-gen -n 100 | tsp-cnn --model unet | tsp-render --style heat -o heat.png",
        "tsp-gen -n 500 | tsp-cnn --method none | tsp-mcts --time-limit 1",
    ]
)
@method_option(
    [
        solver.EvGreedyThen2Opt,
        solver.EvGreedy,
        solver.Ev2OptThen2Opt,
        solver.Ev2Opt,
        solver.MatchingThen2Opt,
        solver.Scoring,
    ]
)
@option(
    "--model",
    default="graph",
    type=nonempty,
    metavar="NAME|FILE",
    help="graph (the default), unet, a file from tsp-train-cnn, or distance (no network).",
)
@option("--symmetries", is_flag=True, help="Average the scores over 8 rotations and reflections.")
@option(
    "--rounds",
    type=whole(0, MOST_WORK),
    help="Then N times: perturb the tour, score again and rebuild it, keeping the best. "
    "For matching+2opt, which is then the default method, and ev-greedy+2opt.",
)
@solver_options
def command(
    method: type[Solver], model: str, symmetries: bool, rounds: int | None, batch: Batch
) -> int:
    """Score each record's edges with a trained network, and build a tour from the scores.

    The ev methods are those of Miki, Yamamoto and Ebara: ev-greedy takes the best edges that fit,
    ev-2opt raises a tour's total score, and +2opt ends with 2-opt on distance. matching+2opt is
    ours, and gives shorter tours. --method none only adds the scored edges to the record. Later
    solvers use them as guidance.
    """
    source = click.get_current_context().get_parameter_source("method")
    if rounds is not None and source is ParameterSource.DEFAULT:
        method = solver.MatchingThen2Opt
    if model != solver.DISTANCE:
        threads = 1 if batch.scheduler else batch.settings.threads  # Dask's workers load their own.
        digest = solver.preload(model, threads)  # A bad model fails before any input.
    elif method is solver.Scoring:
        raise click.UsageError("--model distance scores no edges, so it needs another --method")
    elif symmetries:
        raise click.UsageError("--symmetries needs a network, and --model distance has none")
    else:
        digest = None
    values = {"model": model, "digest": digest, "symmetries": symmetries, "rounds": rounds}
    return batch.run(configured(method, values))
