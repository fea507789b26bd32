"""tsp-ratsp: a relaxed random walk, and its genetic hybrids."""

from typing import Any

from tsptools.cli.command import tool
from tsptools.cli.methods import MethodFlags
from tsptools.cli.solving import Batch, solver_options
from tsptools.options import ratsp

_flags = MethodFlags(ratsp.METHODS)


_PUBLISHED = "For ratsp, ga0 and ga (N is the number of cities)"
_HYBRIDS = "For ga0 and ga"
_GA = "For ga"


@tool(
    examples=[
        "tsp-gen -n 1000 | tsp-ratsp --time-limit 1",
        "tsp-gen -n 50 | tsp-ratsp --method ga --runs 10 | tsp-eval --summary",
        "tsp-gen -n 50 | tsp-ratsp --method ratsp --relaxation 1.5 --open",
    ]
)
@_flags.method()
@_flags.option(
    "--relaxation",
    metavar="R",
    help="A saving counts R times as much as a loss. Default: 2.5.",
)
@_flags.option(
    "--walkers",
    help="The population size; not for ratsp. Default: 5.",
)
@_flags.option(
    "--rounds",
    help="Trials for each walker. Default: N^4/walkers. For fast, the number of bursts, "
    "whose default depends on the size, or is unlimited with --time-limit.",
)
@_flags.option(
    "--temperature",
    group=_PUBLISHED,
    help="The paper's T0. Default: 1 for whole-number lengths, else a tenth of a typical edge.",
)
@_flags.option(
    "--patience",
    group=_PUBLISHED,
    help="Stop after this many rounds without a new best. Default: N^3.5/walkers.",
)
@_flags.option(
    "--switch-1",
    group=_HYBRIDS,
    help="Trials of plain descent after a walker's new best. Default: N^2.",
)
@_flags.option(
    "--cross-wait",
    group=_HYBRIDS,
    help="Trials without a new best before a crossover. Default: N^3.",
)
@_flags.option(
    "--switch-2",
    group=_GA,
    help="Moves without a new best before only near moves are tried. Default: 2 N^2.",
)
@_flags.option(
    "--switch-3",
    group=_GA,
    help="Rejections in a row that raise the temperature. Default: N^2.",
)
@_flags.option(
    "--temperature-step",
    group=_GA,
    help="How much the temperature rises. It has the same default as --temperature.",
)
@solver_options
def command(method: str | None, batch: Batch, **options: Any) -> int:
    """Find a tour for each record by a random walk that favours moves with one large saving.

    The methods ratsp, ga0 and ga are RaTSP, RaTSP_GA0 and RaTSP_GA as Gunji, Tomita and Wakatsuki
    published them, and suit up to about 200 cities. The default, fast, is ours. It keeps their
    acceptance rule and crossover, but tries only moves between neighbours, so it suits any size.
    """
    return batch.run(ratsp.solver(method, options, batch.settings))
