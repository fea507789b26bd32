"""tsp-cnn: score edges with a trained network, and build tours from them."""

from dataclasses import replace
from typing import Any

from tsptools.cli.command import option, tool
from tsptools.cli.methods import MethodFlags
from tsptools.cli.solving import Batch, solver_options
from tsptools.cli.values import nonempty
from tsptools.options import cnn

_flags = MethodFlags(cnn.METHODS)


@tool(
    examples=[
        "tsp-gen -n 100 | tsp-cnn --method matching+2opt",
        "tsp-gen -n 200 | tsp-cnn --rounds 30",
        "tsp-gen -n 100 | tsp-cnn --model unet | tsp-render --style heat -o heat.png",
        "tsp-gen -n 500 | tsp-cnn --method none | tsp-mcts --time-limit 1",
    ]
)
@_flags.method()
@option(
    "--model",
    type=nonempty,
    metavar="NAME|FILE",
    help="graph (the default), unet, a file from tsp-train-cnn, or distance (no network).",
)
@option("--symmetries", is_flag=True, help="Average the scores over 8 rotations and reflections.")
@_flags.option(
    "--rounds",
    help="Then N times: perturb the tour, score again and rebuild it, keeping the best. "
    "For matching+2opt, which is then the default method, and ev-greedy+2opt.",
)
@solver_options
def command(method: str | None, batch: Batch, **options: Any) -> int:
    """Score each record's edges with a trained network, and build a tour from the scores.

    The ev methods are those of Miki, Yamamoto and Ebara: ev-greedy takes the best edges that fit,
    ev-2opt raises a tour's total score, and +2opt ends with 2-opt on distance. matching+2opt is
    ours, and gives shorter tours. --method none only adds the scored edges to the record. Later
    solvers use them as guidance.
    """
    # Dask's workers load the model themselves, with their own threads.
    settings = replace(batch.settings, threads=1) if batch.scheduler else batch.settings
    return batch.run(cnn.solver(method, options, settings))
