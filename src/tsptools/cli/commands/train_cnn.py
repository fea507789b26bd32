"""tsp-train-cnn: train a network that scores edges."""

from dataclasses import replace

import click

from tsptools.batch.cores import granted_cores
from tsptools.cli.command import OUTPUT, option, tool
from tsptools.cli.inputs import Input, closed_input_options
from tsptools.cli.training import Session
from tsptools.cli.values import amount, nonempty, seed_option, whole
from tsptools.cnn.design import DESIGNS, Design, UNetDesign
from tsptools.cnn.store import read_model
from tsptools.cnn.training.checkpoints import Checkpoint
from tsptools.cnn.training.plan import FORMER_DESIGNS, PRESETS, RULES, Plan, preset_for
from tsptools.options.ranges import MOST_WORK

_BATCHES = 2000
_EPSILON = 0.01
_MOST_SIZE = 1 << 16

_NETWORK = "Network"
_TRAINING = "Training"
_REINFORCEMENT = "Without labels"


@tool(
    examples=[
        "tsp-gen -n 20:100 --count 5000 | tsp-solve | tsp-train-cnn -o my.model",
        "tsp-gen -n 100 | tsp-cnn --model my.model",
        "tsp-gen --count 999 | tsp-train-cnn --reinforce --init my.model -o more.model",
    ]
)
@option(
    "--arch",
    group=_NETWORK,
    type=click.Choice(list(DESIGNS)),
    metavar="NAME",
    help="graph (the default) or unet.",
)
@option(
    "--preset",
    group=_NETWORK,
    type=click.Choice(list(PRESETS)),
    metavar="NAME",
    help="light (the default) is for CPUs, full for GPUs. The full unet is the paper's.",
)
@option(
    "--loss",
    group=_NETWORK,
    type=click.Choice(["entropy", "squared"]),
    metavar="NAME",
    help="For unet: entropy (as in light) or squared (as in full and the paper).",
)
@option(
    "--init",
    group=_NETWORK,
    type=nonempty,
    metavar="NAME|FILE",
    help="Start from a model: graph, unet or a file.",
)
@option(
    "--batches",
    group=_TRAINING,
    type=whole(0, MOST_WORK),
    help=f"Steps of training. Default: {_BATCHES}, or unlimited with --time-limit.",
)
@option(
    "--time-limit",
    group=_TRAINING,
    type=amount(),
    metavar="SECONDS",
    help="Total time, including resumed runs. Without it, a training is repeatable.",
)
@option("--batch-size", group=_TRAINING, type=whole(2, _MOST_SIZE), help="Default: the preset's.")
@option(
    "--learning-rate",
    group=_TRAINING,
    type=amount(zero=False, most=1),
    help="The peak rate. The default depends on the preset and the rule.",
)
@option(
    "--validation",
    group=_TRAINING,
    type=whole(1),
    default=200,
    help="Records to hold out, up to a tenth of all. Default: 200.",
)
@option(
    "--validate-every",
    group=OUTPUT,
    type=whole(1),
    default=500,
    help="Batches between two lines of the log. Default: 500.",
)
@option(
    "--device",
    group=_TRAINING,
    type=click.Choice(["auto", "cpu", "gpu"]),
    default="auto",
    metavar="NAME",
    help="auto (the default), cpu, or gpu, which fails if no GPU can be used.",
)
@seed_option(group=_TRAINING)
@option(
    "--resume",
    group=_TRAINING,
    is_flag=True,
    help="With -o: go on where the same command was stopped.",
)
@option("--reinforce", group=_REINFORCEMENT, is_flag=True, help="Learn from its own tours.")
@option(
    "--rule",
    group=_REINFORCEMENT,
    type=click.Choice(RULES),
    metavar="NAME",
    help="stable (the default) or paper, which diverges in a long training.",
)
@option(
    "--epsilon",
    group=_REINFORCEMENT,
    type=amount(most=1),
    help=f"For --rule paper: the chance of a random edge. Default: {_EPSILON}.",
)
@option(
    "-o",
    "--output",
    group=OUTPUT,
    required=True,
    type=click.Path(dir_okay=False, readable=False),
    metavar="FILE",
    help="The model file. It appears only when it is complete.",
)
@option(
    "--tensorboard",
    group=OUTPUT,
    type=click.Path(file_okay=False),
    metavar="FOLDER",
    help="Write the log there too, for TensorBoard.",
)
@closed_input_options
def command(
    arch: str | None,
    preset: str | None,
    loss: str | None,
    init: str | None,
    batches: int | None,
    time_limit: float | None,
    batch_size: int | None,
    learning_rate: float | None,
    validation: int,
    validate_every: int,
    device: str,
    seed: int,
    resume: bool,
    reinforce: bool,
    rule: str | None,
    epsilon: float | None,
    output: str,
    tensorboard: str | None,
    source: Input,
) -> None:
    """Train a network for tsp-cnn on records with tours. --reinforce needs no tours.

    The log goes to stdout. FILE.checkpoint is written each minute and on a signal.
    Training needs TensorFlow, and uses the GPUs if there are any.
    """
    if init and (arch or preset or loss):
        raise click.UsageError("--init brings its design: leave out --arch, --preset and --loss")
    if rule and not reinforce:
        raise click.UsageError("--rule needs --reinforce")
    if epsilon is not None and rule != "paper":
        raise click.UsageError("--epsilon needs --reinforce --rule paper")
    rule = (rule or RULES[0]) if reinforce else None
    parent = read_model(init) if init else None
    design = parent.design if parent else _design(arch or "graph", preset or "light", loss)
    former = FORMER_DESIGNS[preset or "light"]
    if resume and not parent and design.arch == "graph" and Checkpoint(output).design() == former:
        design = former
    usual = preset_for(design, rule)
    plan = Plan(
        batches=_BATCHES if batches is None and time_limit is None else batches,
        batch_size=batch_size or usual.batch_size,
        optimiser=usual.optimiser,
        learning_rate=learning_rate or usual.learning_rate,
        seed=seed,
        validation=validation,
        time_limit=time_limit,
        rule=rule,
        epsilon=_EPSILON if epsilon is None and rule == "paper" else epsilon,
        init=parent.digest if parent else None,
    )
    session = Session(output, resume, validate_every, tensorboard, granted_cores(), device)
    session.run(source, design, plan, parent)


def _design(arch: str, preset: str, loss: str | None) -> Design:
    design = PRESETS[preset][arch].design
    if loss is None:
        return design
    if not isinstance(design, UNetDesign):
        raise click.UsageError("--loss needs --arch unet")
    return replace(design, logits=loss == "entropy")
