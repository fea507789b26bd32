"""The quick mode of examples/cnn, from generation to table."""

import shutil
import sys
from pathlib import Path

from shell import run

EXAMPLE = Path(__file__).parents[2] / "examples" / "cnn"


def test_the_table_has_a_gap_for_each_model_and_method(tmp_path):
    for name in ("Makefile", "report.py"):
        shutil.copy(EXAMPLE / name, tmp_path)
    for goal in ("quick/graph.model", "quick/unet.model", "all"):
        run(f"make QUICK=1 PYTHON={sys.executable} {goal}", cwd=tmp_path)
    table = (tmp_path / "quick/table.md").read_text()
    rows = [line.split("|")[1:-1] for line in table.splitlines()]
    gaps = {name.strip(): list(map(float, cells)) for name, *cells in rows[4:]}
    assert {"distance", "unet", "graph"} <= set(gaps)
    for greedy, greedy_then_2opt, ev_2opt, ev_2opt_then_2opt, _ in gaps.values():
        assert 0 <= greedy_then_2opt <= greedy
        assert 0 <= ev_2opt_then_2opt <= ev_2opt
