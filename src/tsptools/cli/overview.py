"""tsptools: every command as a subcommand, and an overview of them."""

from importlib import import_module

import click
from click.shell_completion import CompletionItem, get_completion_class

from tsptools.cli.boundary import COMPLETION_VARIABLE
from tsptools.cli.command import version_option, write_examples
from tsptools.cli.entry import COMMANDS, module_of
from tsptools.cli.messages import message_state

_EXAMPLES = (
    "tsptools gen -n 100 | tsptools solve",
    "tsp-gen -n 100 --count 8 | tsp-solve | tsp-eval --summary",
    "tsp-gen -n 500 | tsp-solve | tsp-render -o tour.svg",
)


class Overview(click.Group):
    """Imports only the subcommand that is run."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        message_state.program = f"tsptools {cmd_name}"
        subcommand: click.Command = import_module(module_of(cmd_name)).command
        return subcommand

    def shell_complete(self, ctx: click.Context, incomplete: str) -> list[CompletionItem]:
        names = [name for name in COMMANDS if name.startswith(incomplete)]
        flags = click.Command.shell_complete(self, ctx, incomplete)
        return [*(CompletionItem(name, help=COMMANDS[name]) for name in names), *flags]

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_examples(_EXAMPLES, formatter)


def _print_script(context: click.Context, parameter: click.Parameter, shell: str | None) -> None:
    """The script only names the programs: the shell asks them for their options as it goes."""
    if shell and not context.resilient_parsing and (dialect := get_completion_class(shell)):
        for program in ("tsptools", *(f"tsp-{name}" for name in COMMANDS)):
            click.echo(dialect(context.command, {}, program, COMPLETION_VARIABLE).source())
        context.exit()


@click.group(cls=Overview, invoke_without_command=True, add_help_option=False)
@click.option(
    "--completion",
    type=click.Choice(["bash", "zsh", "fish"]),
    metavar="SHELL",
    expose_value=False,
    callback=_print_script,
    help="Print the tab completion script for bash, zsh or fish.",
)
@version_option()
@click.help_option("-h", "--help")
@click.pass_context
def command(context: click.Context) -> None:
    """Unix-style tools for the travelling salesman problem.

    Each tool is a filter over a stream of records. A record is one line of JSON: an instance and
    whatever is known about it so far. The tools also read TSPLIB, spreadsheets, maps and arrays.

    Every command is a program too: 'tsptools solve' is 'tsp-solve'.
    """
    if context.invoked_subcommand is None:
        click.echo(context.get_help())
