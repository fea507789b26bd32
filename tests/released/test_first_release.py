"""Scripts that were written for the first release, commit 5298a6d, still run."""

import shlex
import sys
from importlib import import_module
from pathlib import Path

import click
import pytest
from shell import lines, run

from tsptools.cli.entry import module_of

HERE = Path(__file__).parent
# A line for each flag that click listed at that commit: the command, the flag, and its choices.
FLAGS = [line.split() for line in (HERE / "data/5298a6d/flags.txt").read_text().splitlines()]
SHARED_CHOICES = ("--from", "--to")  # The script gives each of their values to some command.


@pytest.fixture
def scheduler(tmp_path_factory):
    """The address of a Dask cluster on loopback, in this process."""
    import dask
    from distributed import LocalCluster

    loopback = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with (
        dask.config.set(temporary_directory=str(tmp_path_factory.mktemp("dask"))),
        LocalCluster(n_workers=1, threads_per_worker=1, processes=False, **loopback) as cluster,
    ):
        yield cluster.scheduler_address


def test_the_shell_script_runs_and_uses_every_flag(tmp_path, scheduler):
    tracing = "exec 9> trace; BASH_XTRACEFD=9; set -x"
    run(f"{tracing}; . {HERE}/first_commands.sh {scheduler}", cwd=tmp_path)
    used = set()
    for line in (tmp_path / "trace").read_text().splitlines():
        if line.lstrip("+").startswith(" tsp"):
            _, name, *words = shlex.split(line)
            for flag, value in zip(words, [*words[1:], None], strict=True):
                used |= {(name, flag), (name, flag, value), (flag, value)}
    wanted = set()
    for name, flag, *choices in FLAGS:
        option = (flag,) if flag in SHARED_CHOICES else (name, flag)
        wanted |= {(name, flag), *((*option, choice) for choice in choices)}
    assert wanted - used == set()


def test_every_command_keeps_its_flags_and_their_choices():
    for name, flag, *choices in FLAGS:
        module = "tsptools.cli.overview" if name == "tsptools" else module_of(name[len("tsp-") :])
        command = import_module(module).command
        context = click.Context(command, **command.context_settings)
        (option,) = (each for each in command.get_params(context) if flag in each.opts)
        assert set(choices) <= set(getattr(option.type, "choices", ())), f"{name} {flag}"


def test_the_python_program_runs(tmp_path):
    given = lines({"coords": [[0, 0], [3, 4]], "name": "piped"})
    result = run(f"{sys.executable} {HERE}/first_api.py", given, cwd=tmp_path)
    assert result.record["name"] == "piped"
