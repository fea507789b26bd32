"""tsp-convert: change the format and nothing else."""

from tsptools.cli.command import tool
from tsptools.cli.inputs import Input, input_options
from tsptools.cli.outputs import Output, output_options


@tool(
    examples=[
        "tsp-gen -n 50 | tsp-convert -o fifty.tsp",
        "tsp-convert fifty.tsp --to csv",
        "tsp-solve fifty.tsp | tsp-convert --to tour",
    ]
)
@input_options
@output_options
def command(source: Input, output: Output) -> None:
    """Write the records of each FILE, or of standard input, in another format."""
    output.write(source)
