"""Imports point one way, as docs/architecture.md lists the layers."""

import re
from pathlib import Path

PACKAGE = Path(__file__).parents[1] / "src" / "tsptools"
LAYERS = "cli api batch options render cnn evaluation solvers generate formats model".split()  # noqa: SIM905


def test_no_layer_imports_from_one_above_it():
    for depth, layer in enumerate(LAYERS):
        files = [*PACKAGE.glob(f"{layer}/**/*.py"), *PACKAGE.glob(f"{layer}.py")]
        assert files, layer
        for file in files:
            imported = set(re.findall(r"(?:from|import) tsptools\.(\w+)", file.read_text()))
            assert not imported & set(LAYERS[:depth]), file
