"""tsp-gen: make random instances."""

import click

from tsptools.cli.command import option, tool
from tsptools.cli.outputs import Output, output_options
from tsptools.cli.values import seed_option, whole
from tsptools.generate import KINDS, generate
from tsptools.model.arrays import MAX_POINTS
from tsptools.model.record import Record


def _sizes(context: click.Context, parameter: click.Parameter, value: str) -> range:
    bounds = [whole(1, MAX_POINTS)(bound) for bound in value.split(":", 1)]
    if bounds[0] > bounds[-1]:
        raise click.BadParameter(f"in {value}, LOW is above HIGH")
    return range(bounds[0], bounds[-1] + 1)


@tool(
    examples=[
        "tsp-gen -n 100 | tsp-solve",
        "tsp-gen -n 20:100 --count 100 --seed 7 -o train.jsonl.gz",
        "tsp-gen -n 500 --kind clustered --to tsplib",
    ]
)
@option(
    "-n",
    "sizes",
    default="100",
    metavar="N|LOW:HIGH",
    callback=_sizes,
    help="The number of cities, or a range to draw it from. Default: 100.",
)
@option("--count", type=whole(0), default=1, help="The number of instances. Default: 1.")
@option(
    "--kind",
    type=click.Choice(list(KINDS), case_sensitive=False),
    default="uniform",
    metavar="KIND",
    help="uniform (the default), clustered or grid.",
)
@seed_option()
@output_options
def command(sizes: range, count: int, kind: str, seed: int, output: Output) -> None:
    """Make random instances in the unit square.

    The same options give the same instances everywhere, and a larger --count only adds to them.
    """
    output.write(Record(generate(kind, sizes, seed, index)) for index in range(count))
