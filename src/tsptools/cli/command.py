"""How a command is declared: options in named groups, and help that ends with examples.

    @tool(examples=["tsp-convert stops.csv --to tsplib"])
    @option("--flag", is_flag=True, help="An option of its own.")
    @input_options
    @output_options
    def command(flag: bool, source: Input, output: Output) -> None:
        ...

A command may return an exit code. Otherwise it raises, and `boundary` does the rest.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import fields
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from tsptools.cli.messages import message_state, warn
from tsptools.version import VERSION

if TYPE_CHECKING:
    from click.shell_completion import CompletionItem

Body = Callable[..., Any]
Decorator = Callable[[Body], Body]

# Headings in the help.
INPUT = "Input"
PROBLEM = "Problem"
OUTPUT = "Output"
_OWN = "Options"
_GENERAL = "General"

_HELP_WIDTH = 100


class GroupedOption(click.Option):
    """An option that knows the heading under which the help lists it."""

    def __init__(self, *args: Any, group: str = _OWN, **settings: Any) -> None:
        super().__init__(*args, **settings)
        self.group = group

    def shell_complete(self, ctx: click.Context, incomplete: str) -> list[CompletionItem]:
        if (self.metavar or "").endswith("FILE"):
            return click.Path().shell_complete(ctx, self, incomplete)
        return super().shell_complete(ctx, incomplete)


class Tool(click.Command):
    """A command whose help is grouped and ends with examples."""

    def __init__(self, *args: Any, examples: Sequence[str], **settings: Any) -> None:
        super().__init__(*args, **settings)
        self.examples = examples

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        given = list(args)
        rest = super().parse_args(ctx, args)
        if not ctx.resilient_parsing:
            self._warn_of_lost_values(ctx, given)
        return rest

    def _warn_of_lost_values(self, ctx: click.Context, args: list[str]) -> None:
        """click keeps only the last value of a repeated option. A second parse collects all."""
        params = [copy(parameter) for parameter in self.params]
        single = [
            p for p in params if isinstance(p, click.Option) and not (p.is_flag or p.multiple)
        ]
        for parameter in single:
            parameter.multiple = True
        collector = click.Command(self.name, params=params, add_help_option=False)
        given, _, _ = collector.make_parser(ctx).parse_args(args)
        for parameter in single:
            values = given.get(str(parameter.name), ())
            if lost := [str(value) for value in values if value != values[-1]]:
                flag = max(parameter.opts, key=len)
                warn(f"{flag} takes one value: {values[-1]} is used, not {' or '.join(lost)}")

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        groups: dict[str, list[tuple[str, str]]] = {_OWN: []}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (row := parameter.get_help_record(ctx)):
                groups.setdefault(getattr(parameter, "group", _OWN), []).append(row)
        width = max(len(flags) for rows in groups.values() for flags, _ in rows)
        last = [heading for heading in (INPUT, PROBLEM, OUTPUT, _GENERAL) if heading in groups]
        for heading in [*(heading for heading in groups if heading not in last), *last]:
            if rows := groups[heading]:
                with formatter.section(heading):
                    formatter.write_dl([(flags.ljust(width), text) for flags, text in rows])

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        write_examples(self.examples, formatter)


def write_examples(examples: Sequence[str], formatter: click.HelpFormatter) -> None:
    """One line per example, never wrapped, so that it can be pasted."""
    with formatter.section("Examples"):
        formatter.write("".join(f"  {example}\n" for example in examples))


def option(*flags: str, group: str = _OWN, **settings: Any) -> Decorator:
    """`click.option`, listed under a heading."""
    return click.option(*flags, cls=GroupedOption, group=group, **settings)


def bundle(name: str, holder: type[Any], *parameters: Decorator) -> Decorator:
    """Adds parameters whose values reach the command as one argument: a `holder` dataclass."""

    def decorate(body: Body) -> Body:
        @wraps(body)
        def bundled(**values: Any) -> Any:
            mine = {f.name: values.pop(f.name) for f in fields(holder) if f.name in values}
            return body(**{name: holder(**mine)}, **values)

        for parameter in reversed(parameters):
            parameter(bundled)
        return bundled

    return decorate


def tool(*, examples: Sequence[str]) -> Callable[[Body], Tool]:
    """Turns a function into a command, with the options that every command has."""

    def decorate(body: Body) -> Tool:
        command: Tool = click.command(
            cls=Tool,
            examples=examples,
            add_help_option=False,
            context_settings={"max_content_width": _HELP_WIDTH},
        )(body)
        for add in (
            _message_flag("-q", "--quiet", help="No progress and no warnings."),
            _message_flag("-v", "--verbose", help="Say what is being done."),
            _message_flag("--debug", help="Show a traceback with an error."),
            version_option(cls=GroupedOption, group=_GENERAL),
            click.help_option("-h", "--help", cls=GroupedOption, group=_GENERAL),
        ):
            add(command)
        return command

    return decorate


def version_option(**settings: Any) -> Callable[[Any], Any]:
    return click.version_option(VERSION, message="tsptools %(version)s", **settings)


def _message_flag(*flags: str, help: str) -> Decorator:
    def store(context: click.Context, parameter: click.Parameter, value: bool) -> None:
        setattr(message_state, str(parameter.name), value)

    return option(
        *flags,
        group=_GENERAL,
        is_flag=True,
        is_eager=True,
        expose_value=False,
        callback=store,
        help=help,
    )
