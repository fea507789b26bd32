"""What every command does, whatever its job."""

import re
import shutil
import signal
import sys

import pytest
from shell import PATIENCE, environment, lines, on_terminal, run, started

from tsptools.cli.entry import COMMANDS
from tsptools.version import VERSION

BOX = {"name": "box", "coords": [[0, 0], [3, 4], [3, 0], [0, 4]]}
ROUNDED_AWAY = {"metric": "EUC_2D", "coords": [[0, 0], [0.3, 0.2], [0.3, 0], [0, 0.2]]}


def test_the_overview_lists_every_command_and_each_is_a_program():
    overview = run("tsptools").stdout
    for name in COMMANDS:
        assert f"\n  {name} " in overview
        assert shutil.which(f"tsp-{name}", path=environment()["PATH"])


def test_a_subcommand_is_the_command():
    assert run("tsptools gen -n 5 --seed 3").data == run("tsp-gen -n 5 --seed 3").data
    assert run("tsptools convert nothing", code=1).stderr.startswith("tsptools convert: nothing: ")


def test_version():
    assert run("tsp-solve --version; tsptools --version").stdout == f"tsptools {VERSION}\n" * 2


def test_a_terminal_as_input_gets_the_help():
    result = on_terminal("tsp-solve")
    assert (result.code, result.stdout[:16]) == (2, "Usage: tsp-solve")


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("tsp-solve --time-limt 1", "--time-limit"),
        ("tsp-solve --time-limit nan", "'nan' is not a number"),
        ("tsp-solve --seed 18446744073709551616", "is more than 18446744073709551615"),
        ("tsp-solve --jobs 0", "0 is less than 1"),
        ("tsp-solve --shard auto", "Slurm job array"),
        ("tsp-solve --resume -o /dev/null", "--resume needs -o"),
        ("tsp-solve --scheduler ''", "empty"),
        ("tsp-convert --metric taxi", "haversine"),
        ("tsp-convert -o folder/", "names no file"),
        ("tsp-gen -n 9:3", "LOW is above HIGH"),
        ("tsp-gen -n 1000000000000", "is more than"),
        ("tsptools slove", "slove"),
    ],
)
def test_wrong_usage_is_one_line_and_exit_code_2(line, words):
    result = run(line, lines(BOX), code=2)
    (message,) = result.stderr.splitlines()
    assert words in message
    assert result.stdout == ""


@pytest.mark.parametrize("command", ["tsp-convert", "tsp-solve --jobs 3"])
def test_a_bad_record_is_one_line_after_the_records_before_it(command, tmp_path):
    (tmp_path / "in.jsonl").write_text(lines(BOX, BOX, {"coords": [[0, 0], [1]]}, BOX))
    result = run(f"{command} in.jsonl", cwd=tmp_path, code=1)
    assert len(result.records) == 2
    assert re.fullmatch(r"tsp-\w+: in.jsonl:3: coords must be .*\n", result.stderr)


def test_a_traceback_is_only_for_debug():
    assert "Traceback" in run("tsp-convert --debug", "{", code=1).stderr


@pytest.mark.parametrize("command", ["tsp-gen", "tsp-eval"])
def test_a_full_disk_is_named(command):
    result = run(f"{command} > /dev/full", lines(BOX | {"tour": [1, 2, 3, 4]}), code=1)
    assert result.stderr == f"{command}: <stdout>: No space left on device\n"


def test_closed_streams_are_errors_only_when_they_are_needed(tmp_path):
    assert run("tsp-gen >&-", code=1).stderr == "tsp-gen: <stdout>: Bad file descriptor\n"
    run("tsp-gen -v -o out <&- >&- 2>&-", cwd=tmp_path)
    assert run("cat out", cwd=tmp_path).record["name"] == "uniform100-s0-1"


def test_a_closed_pipe_ends_quietly():
    result = run("tsp-gen -n 8 --count 1000000000 | tsp-solve | tsp-convert | head -n 1")
    assert (len(result.records), result.stderr) == (1, "")


def test_a_warning_is_one_line_that_quiet_drops():
    (warning,) = run("tsp-convert", lines(*[ROUNDED_AWAY] * 50)).stderr.splitlines()
    assert warning.startswith("tsp-convert: warning: <stdin>:1: ")
    assert run("tsp-convert --quiet", lines(ROUNDED_AWAY)).stderr == ""


@pytest.mark.parametrize(
    ("command", "number"),
    [
        ("tsp-convert", signal.SIGTERM),
        ("tsp-solve", signal.SIGINT),
        ("tsp-solve --time-limit 0.01 --jobs 2", signal.SIGTERM),
    ],
)
def test_records_and_signals_are_answered_while_the_input_is_idle(command, number):
    with started(command) as process:
        for _ in range(2):
            process.stdin.write(lines(BOX).encode())
            assert b'"box"' in process.stdout.readline()
        process.send_signal(number)
        assert process.wait(PATIENCE) == 128 + number
        assert process.stderr.read() == b""


def test_a_plain_run_imports_nothing_heavy():
    script = shutil.which("tsp-solve", path=environment()["PATH"])
    report = run(f"{sys.executable} -X importtime {script}", lines(BOX)).stderr
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in report.splitlines()}
    assert "numpy" in imported
    assert not imported & {"rich", "matplotlib", "tsplib95", "highspy", "dask", "distributed"}
