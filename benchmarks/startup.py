"""How long a command takes on 14 cities, compared with Python importing NumPy.

python benchmarks/startup.py
"""

import compileall
import os
import statistics
import subprocess
import sys
import tempfile
import time

import tsptools

ROUNDS = 31
TARGET = 2.0

# The commands load NumPy with one BLAS thread, which is quicker. So does the baseline.
ENVIRONMENT = os.environ | {"OPENBLAS_NUM_THREADS": "1"}


def seconds(command: list[str]) -> float:
    started = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=ENVIRONMENT)
    return time.perf_counter() - started


def main() -> int:
    compileall.compile_dir(tsptools.__path__[0], quiet=1)  # As pip does when it installs.
    with tempfile.TemporaryDirectory() as folder:
        file = f"{folder}/fourteen.tsp"
        seconds(["tsp-gen", "-n", "14", "-o", file])
        commands = {
            "import numpy": [sys.executable, "-c", "import numpy"],
            "import nothing": [sys.executable, "-c", "pass"],
            "import tsptools": [sys.executable, "-c", "import tsptools"],
            "tsp-gen": ["tsp-gen", "-n", "14"],
            "tsp-convert": ["tsp-convert", file],
            "tsp-solve": ["tsp-solve", file],
        }
        rounds = [[seconds(command) for command in commands.values()] for _ in range(ROUNDS)]
    medians = dict(zip(commands, map(statistics.median, zip(*rounds, strict=True)), strict=True))
    for name, median in medians.items():
        print(f"{name:16}{1000 * median:6.1f} ms{median / medians['import numpy']:7.2f} x")
    return int(medians["tsp-solve"] > TARGET * medians["import numpy"])


if __name__ == "__main__":
    sys.exit(main())
