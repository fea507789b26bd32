"""The summary and the progress line, which only a terminal gets."""

import numpy as np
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
