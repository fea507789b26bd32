"""The examples that need no Slurm; slurm.sh runs the others."""

import shutil
from pathlib import Path

import pytest
from shell import run

EXAMPLES = Path(__file__).parents[2] / "examples/clusters"


@pytest.mark.skipif(not shutil.which("make"), reason="needs Make")
def test_the_sweep_ends_in_a_table_and_a_plot(tmp_path):
    make = f"make -f {EXAMPLES / 'Makefile'} KINDS=grid EFFORTS='0.1 1' CITIES=30 COUNT=1"
    run(make, cwd=tmp_path, env={"MAKEFLAGS": ""})
    rows = (tmp_path / "table.csv").read_text().splitlines()
    assert [row.partition(",")[0] for row in rows] == ["run", "grid-0.1", "grid-1"]
    assert (tmp_path / "convergence.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.skipif(not shutil.which("parallel"), reason="needs GNU parallel")
def test_parallel_s_shards_are_merged_in_the_input_s_order(tmp_path):
    line = f"tsp-gen -n 9 --count 5 -o 'my file' && {EXAMPLES / 'parallel.sh'} 'my file'"
    records = run(line, cwd=tmp_path, env={"SHARDS": "2", "HOME": str(tmp_path)}).records
    assert [record["name"] for record in records] == [f"uniform9-s0-{i}" for i in range(1, 6)]
