"""An option that takes one value says so when it is given several."""

import pytest

from tsptools.cli import command
from tsptools.cli.commands.eval import command as evaluate


@pytest.mark.parametrize(
    ("arguments", "warnings"),
    [
        ("-o a --output=b file", ["--output takes one value: b is used, not a"]),
        ("--tour a --tour a --by n --by name --bound --bound file", []),
        ("--start --end --end a -- --end b", []),
    ],
)
def test_a_lost_value_is_named(monkeypatch, arguments, warnings):
    said = []
    monkeypatch.setattr(command, "warn", said.append)
    evaluate.make_context("tsp-eval", arguments.split())
    assert said == warnings
