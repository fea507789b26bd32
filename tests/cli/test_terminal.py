"""The summary and the progress line, which only a terminal gets."""

import click
import numpy as np
import pytest
from shell import lines, on_terminal, run

from tsptools.cli.summary import number, summary
from tsptools.model.instance import Instance
from tsptools.model.record import Record

BOX = [[0, 0], [3, 4], [3, 0], [0, 4]]


def test_a_terminal_gets_a_summary_in_which_labels_stay_text(tmp_path):
    labels = ["[red]", "<b>", "=1+1", "a\x1b[2Jb"]
    (tmp_path / "box.json").write_text(lines({"coords": BOX, "labels": labels}))
    shown = on_terminal("tsp-solve box.json", cwd=tmp_path, env={"NO_COLOR": "1"}).stdout
    assert shown.startswith("box  4 cities, euclidean\n  length  14")
    assert r"[red] > =1+1 > <b> > a\x1b[2Jb > [red]" in shown
    assert "\x1b" not in shown


def test_to_brings_the_data_back():
    assert len(on_terminal("tsp-gen -n 3 --to json").record["coords"]) == 3


def test_a_long_tour_is_shown_by_its_ends():
    instance = Instance(np.zeros((1000, 2)))
    shown = summary(Record(instance, tour=np.arange(1000, dtype=np.int32)))
    assert "1 2 3 4 5 6 ... 988 more" in shown


def test_a_stated_length_is_not_trusted_and_a_wrong_tour_is_named():
    tour = np.array([0, 1, 2, 3], np.int32)
    assert "28.57% over the optimum 14" in summary(
        Record(Instance(BOX), tour=tour, length=1, optimum=14)
    )
    assert "invalid: city 4 is missing" in summary(Record(Instance(BOX), tour=tour[:3]))


def test_tsplib_s_optimum_is_shown_without_being_asked_for(tsplib):
    shown = on_terminal(f"tsp-solve {tsplib / 'pr1002.tsp'} --time-limit 0").stdout
    assert "% over the optimum 259,045" in shown


def test_lengths_are_readable_at_any_scale():
    lengths = [7542.0, 1.4e10, 1.4e-8, 7.71234567, 1e200]
    assert list(map(number, lengths)) == [
        "7,542",
        "14,000,000,000",
        "1.4e-08",
        "7.712346",
        "1e+200",
    ]


def test_progress_is_on_a_terminal_and_nowhere_else(tmp_path):
    run("tsp-gen -n 2000 -o in", cwd=tmp_path)
    solve = "tsp-solve in --time-limit 1 --threads 1 > /dev/null"
    line = f"{solve} 2> log & {solve} --quiet & wait"
    assert on_terminal(line, cwd=tmp_path).stdout == ""
    assert (tmp_path / "log").read_text() == ""

    shown = on_terminal(solve, cwd=tmp_path).stdout
    assert "2,000 cities" in shown
    assert "\n" not in shown
    assert shown.endswith("\r\x1b[K")


@pytest.mark.parametrize("command", ["tsp-eval", "tsp-convert", "tsp-convert --to tour"])
def test_a_later_stage_erases_the_progress_of_an_earlier_one_before_it_writes(command):
    record = lines({"coords": BOX, "tour": [1, 3, 2, 4]}).strip()
    assert on_terminal(f"echo '{record}' | {command}").stdout.startswith("\x1b[K")


def verdicts(tmp_path, options, columns):
    """The lines of tsp-eval on a terminal, for long names and a long pipeline."""
    steps = [{"tool": f"tsp-{tool}", "method": "auto", "seconds": 1} for tool in ("a", "b", "c")]
    known = {"coords": BOX, "tour": [1, 2, 3, 4], "optimum": 14, "lower_bound": 13, "steps": steps}
    names = ["box", "uniform1000-s0-100"]
    (tmp_path / "in").write_text(lines(*(known | {"name": name} for name in names)))
    shown = on_terminal(
        f"tsp-eval in {options}", cwd=tmp_path, env={"COLUMNS": str(columns)}
    ).stdout
    return click.unstyle(shown).splitlines()


def test_verdicts_keep_their_columns_in_a_narrow_terminal(tmp_path):
    assert verdicts(tmp_path, "", 80) == [
        "name                   n      length     optimum      gap seconds  method",
        "box                    4          18          14  28.571%   3.000",
        "a:auto | b:auto | c:auto".rjust(80),
        "uniform1000-s0-100     4          18          14  28.571%   3.000  the same",
    ]


def test_a_summary_that_is_too_wide_comes_in_parts(tmp_path):
    shown = verdicts(tmp_path, "--summary --by name", 60)
    assert max(map(len, shown)) <= 60
    assert sum(line.startswith("method") for line in shown) == 2
    assert all(figure in "".join(shown) for figure in ("28.571%", "38.462%", "3.000"))
