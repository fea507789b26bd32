"""The quick mode of examples/cnn, from generation to table."""

import shutil
import sys
from pathlib import Path

import pytest
from shell import run

EXAMPLE = Path(__file__).parents[2] / "examples" / "cnn"


@pytest.fixture
def make(tmp_path):
    for name in ("Makefile", "report.py"):
        shutil.copy(EXAMPLE / name, tmp_path)
    return lambda goal: run(f"make QUICK=1 PYTHON={sys.executable} {goal}", cwd=tmp_path)


def test_the_table_has_a_gap_for_each_model_and_method(make, tmp_path):
    for goal in ("quick/graph.model", "quick/unet.model", "all"):
        make(goal)
    rows = [
        line.split("|")[1:-1] for line in (tmp_path / "quick/table.md").read_text().splitlines()
    ]
    gaps = {name.strip(): list(map(float, cells)) for name, *cells in rows[4:]}
    assert {"distance", "unet", "graph"} <= set(gaps)
    for greedy, greedy_polished, ascended, ascended_polished in gaps.values():
        assert 0 <= greedy_polished <= greedy
        assert 0 <= ascended_polished <= ascended


def test_both_rules_of_reinforcement_are_drawn(make, tmp_path):
    for goal in ("quick/brief.model", "quick/paper.model", "reinforce"):
        make(goal)
    assert (tmp_path / "quick/reinforce.png").read_bytes().startswith(b"\x89PNG")
