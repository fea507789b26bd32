"""The commands are one toolchain: in their flags, their help, and the pipes between them."""

from collections import defaultdict
from importlib import import_module

import click
import pytest
from shell import run

from tsptools.cli.entry import COMMANDS, module_of

OWN_WORDS = {
    "--bound": "prove a lower bound on the optimum",
    "--method": "one of the command's methods",
    "-o": "the file that is written, whole or not at all",
    "--output": "the same",
    "--rounds": "how often a method repeats its main step",
    "--time-limit": "the wall clock allowed for each result",
    "--temperature": "the first or only temperature of a method",
    "--to": "one of the formats that the command writes",
}
"""The flags whose help differs between commands, each with the meaning that it always has."""

SOURCES = {"gen"}
"""They read nothing."""
ENDS = {"eval": "a report of tsp-eval", "render": "a picture"}
"""They write no records, and this is what the next command says that it was given."""
PASSED_OVER = {"train-cnn"}
"""It takes long to start, and writes a model to a file."""
NEEDED = {"gen": "-n 8", "mtsp": "-k 2", "render": "--width 200"}

FILTERS = [name for name in COMMANDS if name not in SOURCES | PASSED_OVER]


def context_of(name):
    command = import_module(module_of(name)).command
    return click.Context(command, info_name=f"tsp-{name}", terminal_width=78)


def line_of(name):
    return f"tsp-{name} {NEEDED.get(name, '')}"


def test_a_flag_is_spelled_and_explained_alike_wherever_it_occurs():
    spellings, explanations = defaultdict(set), defaultdict(set)
    for context in map(context_of, COMMANDS):
        for option in context.command.params:
            if isinstance(option, click.Option):
                spelling, explanation = option.get_help_record(context)
                for flag in option.opts:
                    spellings[flag].add(spelling)
                    explanations[flag].add(explanation)
    assert {flag: found for flag, found in spellings.items() if len(found) > 1} == {}
    assert {flag for flag, found in explanations.items() if len(found) > 1} == set(OWN_WORDS)


@pytest.mark.parametrize("name", COMMANDS)
def test_the_help_fits_80_columns_and_is_in_small_groups(name):
    text = context_of(name).get_help()
    assert [line for line in text.splitlines() if len(line) > 80] == []
    *groups, examples = text.split("\n\n")
    assert max(group.count("\n  -") for group in groups) <= 8
    assert examples.startswith("Examples:")


@pytest.fixture(scope="module")
def outputs():
    """What each command writes to a pipe, for a small problem with a tour."""
    solved = run(f"{line_of('gen')} | tsp-solve").data
    return {name: run(line_of(name), solved).data for name in [*SOURCES, *FILTERS]}


@pytest.mark.parametrize("name", FILTERS)
def test_a_command_takes_the_records_of_every_other(name, outputs):
    streams = [output for writer, output in outputs.items() if writer not in ENDS]
    result = run(line_of(name), b"".join(streams), code=None)
    if name == "eval":
        (complaint,) = result.stderr.splitlines()
        assert complaint.endswith("solve the instance first, or give --tour")  # That of tsp-gen.
    else:
        assert (result.code, result.stderr) == (0, "")
    if name == "render":
        assert result.data.startswith(b"\x89PNG")
    else:
        assert len(result.records) == len(streams)


@pytest.mark.parametrize("writer", ENDS)
@pytest.mark.parametrize("name", FILTERS)
def test_a_command_says_why_it_takes_no_report_or_picture(name, writer, outputs):
    result = run(line_of(name), outputs[writer], code=1)
    (message,) = result.stderr.splitlines()
    assert ENDS[writer] in message
    assert result.data == b""
