"""The examples of the help and the manual run, on problems that are made small."""

import re
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from shell import run

import tsptools
from tsptools.cli.entry import COMMANDS, module_of

ROOT = Path(__file__).parents[2]
PAGES = ["README.md", "docs/choosing.md", "docs/cnn.md"]

PASSED_OVER = re.compile(r"tsp-train-cnn|--model (?!graph|unet|distance)")
"""Training takes minutes, and has tests of its own."""
SHORTENED = {
    r"-n \d+(:\d+)?": "-n 16",
    r"--(count|runs) \d+": r"--\1 2",
    r"--time-limit [\d.]+": "--time-limit 0.05",
}

STOPS = "Name,x,y\nDepot,0,0\nMill,3,0\nFarm,3,4\nInn,0,4\nWell,1,5\n"


def try_out(lines, folder):
    """Runs them in order, with stand-ins for the files that a user would have."""
    script = "\n".join(line for line in lines if not PASSED_OVER.search(line))
    for long, short in SHORTENED.items():
        script = re.sub(long, short, script)
    (folder / "stops.csv").write_text(STOPS)
    points = np.random.default_rng(0).integers(1000, size=(16, 2))
    for name in re.findall(r"\w+\.tsp\b", script):
        tsptools.write(tsptools.Instance(points, metric="EUC_2D"), folder / name)
    assert run(f"set -e\n{script}", cwd=folder).stderr == ""


@pytest.mark.parametrize("name", COMMANDS)
def test_the_examples_of_a_command_s_help(name, tmp_path):
    examples = import_module(module_of(name)).command.examples
    assert any(f"tsp-{name}" in example for example in examples)
    try_out(examples, tmp_path)


def test_the_examples_of_the_overview(tmp_path):
    examples = run("tsptools").stdout.partition("\nExamples:\n")[2].splitlines()
    assert examples
    try_out(examples, tmp_path)


@pytest.mark.parametrize("page", PAGES)
def test_the_examples_of_a_page(page, tmp_path):
    blocks = re.findall(r"^```sh\n(.*?)^```", (ROOT / page).read_text(), re.MULTILINE | re.DOTALL)
    examples = re.findall(r"^tsp-.*", "".join(blocks), re.MULTILINE)
    assert examples
    try_out(examples, tmp_path)


def test_the_readme_s_python(tmp_path, monkeypatch):
    (block,) = re.findall(
        r"^```python\n(.*?)^```", (ROOT / "README.md").read_text(), re.MULTILINE | re.DOTALL
    )
    batch = np.random.default_rng(0).random((2, 6, 2))
    names = {"tsptools": tsptools, "points": batch[0], "batch": batch}
    monkeypatch.chdir(tmp_path)
    exec(block, names)
    labelled = [record.length for record in tsptools.read("labelled.jsonl")]
    assert (len(labelled), labelled[0]) == (2, names["solution"].length)
