"""Follows each tutorial as a reader does: its own code blocks run in order, in an empty folder."""

import re
import shlex
import shutil
from datetime import time, timedelta
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
from matplotlib.image import imread
from shell import listing, run

import tsptools

ROOT = Path(__file__).parents[1]
BLOCK = re.compile(r"(?:Save this as `(\S+)`[^\n]*\n\n)?```(\w+)\n(.*?)```", re.DOTALL)

# In place of Slurm: runs the tasks of `sbatch --wait --array=0-N SCRIPT` one after another.
SBATCH = """
sbatch() {
    local last=${2#--array=0-}
    for task in $(seq 0 $last); do
        SLURM_ARRAY_TASK_ID=$task SLURM_ARRAY_TASK_COUNT=$((last + 1)) SLURM_ARRAY_TASK_STEP=1 \
            SLURM_ARRAY_TASK_MIN=0 SLURM_ARRAY_TASK_MAX=$last bash "$3" || return
    done
}
"""


def page(name, smaller=None):
    """A tutorial's text. `smaller` replaces the sizes that would take too long."""
    text = (ROOT / "docs" / "tutorials" / f"{name}.md").read_text()
    for large, small in (smaller or {}).items():
        assert large in text
        text = text.replace(large, small)
    return text


def words(output):
    """What stays the same when times, sizes or the processor's rounding change."""
    return re.findall(r"[a-zA-Z]+", output)


def follow(text, folder, code=0):
    """Saves or runs each block, and returns what the last one printed."""
    for file, language, block in BLOCK.findall(text):
        if file:
            (folder / file).write_text(block)
        elif language == "console":
            line, shown = block.removeprefix("$ ").split("\n", 1)
            # Under `make test`, a make would otherwise count as a part of that one.
            alone = "unset MAKEFLAGS MAKELEVEL; exec 2>&1"
            printed = run(f"{alone}; {line}", cwd=folder, code=code).stdout
            assert words(printed) == words(shown)
        else:
            line = {"sh": f"set -e; {SBATCH}{block}", "python": f"python -c {shlex.quote(block)}"}
            result = run(line[language], cwd=folder, env={"MPLBACKEND": "agg"})
            assert "warning" not in result.stderr.lower()
            printed = result.stdout
    return printed


def tables(text):
    """Each Markdown table, as rows of cells by heading."""
    for table in re.findall(r"(?:^\|.*\n)+", text, re.MULTILINE):
        header, _, *rows = (re.split(r" *\| *", line)[1:-1] for line in table.splitlines())
        yield [dict(zip(header, row, strict=True)) for row in rows]


def as_shown(cell):
    """A workbook's value as a spreadsheet program shows it."""
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute)
    if isinstance(cell, timedelta):
        return str(cell).removesuffix(":00")
    return f"{cell:.3f}" if isinstance(cell, float) else "" if cell is None else str(cell)


def assert_begins_with(workbook, table):
    header, *rows = openpyxl.load_workbook(workbook).active.values
    for shown, row in zip(table, rows[: len(table)], strict=True):
        assert {heading: as_shown(row[header.index(heading)]) for heading in shown} == shown


def give_to_first_van(stop, folder):
    """The reader's change to the workbook."""
    header, *rows = map(list, openpyxl.load_workbook(folder / "day.xlsx").active.values)
    (row,) = (row for row in rows if row[0] == stop)
    rows.remove(row)
    row[header.index("route")] = 1
    rows.insert([name for name, *_ in rows].index("Dairy") + 1, row)
    book = openpyxl.Workbook()
    for row in header, *rows:
        book.active.append(row)
    book.save(folder / "changed.xlsx")


def is_drawn(picture):
    """It has coloured lines, and not only black text and grey axes."""
    return (np.ptp(imread(picture)[..., :3], axis=2) > 0.5).mean() > 0.002


def gaps(file):
    judged = [tsptools.evaluate(record) for record in tsptools.read(file)]
    assert all(evaluation.valid for evaluation in judged)
    return np.array([evaluation.gap for evaluation in judged])


def test_a_dispatcher_plans_a_day_and_checks_a_change(tmp_path):
    pytest.importorskip("pyvrp")
    shutil.copy(ROOT / "examples" / "tutorials" / "stops.xlsx", tmp_path)
    planning, checking = page("dispatcher").split("## Check a change")
    follow(planning, tmp_path)

    stops, first_van = tables(planning)
    assert_begins_with(tmp_path / "stops.xlsx", stops)
    assert_begins_with(tmp_path / "day.xlsx", first_van)
    (plan,) = tsptools.read(tmp_path / "plan.jsonl")
    judged = tsptools.evaluate(plan)
    assert (judged.valid, judged.n, judged.salesmen) == (True, 16, 3)
    assert judged.max_load <= 700 and judged.longest_duration <= 240
    assert is_drawn(tmp_path / "plan.png")
    trips = ElementTree.parse(tmp_path / "day.gpx").findall("{*}rte")
    assert [[name.text for name in trip.findall("{*}rtept/{*}name")] for trip in trips] == [
        [plan.instance.labels[city] for city in (*route, plan.depot)] for route in plan.routes
    ]

    give_to_first_van("Campsite", tmp_path)
    assert follow(checking, tmp_path, code=1) in checking
    give_to_first_van("Kiosk", tmp_path)
    changed = run("tsp-eval plan.jsonl --tour changed.xlsx", cwd=tmp_path).record
    assert (changed["valid"], changed["max_load"]) == (True, 680)


def test_a_researcher_compares_methods_in_a_makefile_and_a_notebook(tmp_path):
    printed = follow(page("researcher", {"--count 10": "--count 3"}), tmp_path)

    nearest, cnn, solve = (gaps(tmp_path / f"{name}.jsonl") for name in ("nearest", "cnn", "solve"))
    assert solve == pytest.approx([0, 0, 0], abs=1e-9)
    assert cnn.mean() < 5 < nearest.mean()
    assert [float(gap) for gap in printed.split()] == pytest.approx([nearest[0], cnn[0]])
    mine, ours = run("tsp-eval heat.jsonl cnn.jsonl --heat-map --summary", cwd=tmp_path).records
    assert ours["mean_rank"] < mine["mean_rank"] < mine["nearest_mean_rank"]
    assert is_drawn(tmp_path / "heat.png") and is_drawn(tmp_path / "notebook.png")


def test_a_data_set_is_labelled_in_shards_and_a_model_learns_from_it(tmp_path):
    smaller = {
        "--count 4000": "--count 22",
        "(1000, 50, 2)": "(6, 50, 2)",
        "--batches 1000": "--batches 10",
        "--count 20": "--count 2",
    }
    follow(page("labelling", smaller), tmp_path)

    assert listing(tmp_path / "shards") == [f"{task}.jsonl" for task in range(4)]
    labels = run("cat labels.jsonl", cwd=tmp_path).records
    unsharded = run("tsp-solve instances.jsonl", cwd=tmp_path).records
    assert len(labels) == 22
    assert {r["name"]: r["tour"] for r in labels} == {r["name"]: r["tour"] for r in unsharded}
    assert gaps(tmp_path / "more.npz").tolist() == [0] * 6

    first, last = run("cat log.jsonl", cwd=tmp_path).records
    assert last["batches"] == 10 and last["ev-greedy"] < first["ev-greedy"] / 2
    assert gaps(tmp_path / "mine.jsonl").max() < 15
    assert is_drawn(tmp_path / "heat.png")
