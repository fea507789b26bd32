"""Prints what building and running tsptools requires, with the named extras, for pip's -r.

    python scripts/requirements.py [EXTRA]...

This adds an extra to a checkout's venv. `pip install '.[EXTRA]'` would compile the kernels again.
"""

import sys
import tomllib
from pathlib import Path

settings = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())
project = settings["project"]


def requirements(lines):
    for line in lines:
        if line.startswith("tsptools["):
            for extra in line.removeprefix("tsptools[").removesuffix("]").split(","):
                yield from requirements(project["optional-dependencies"][extra])
        else:
            yield line


extras = [f"tsptools[{extra}]" for extra in sys.argv[1:]]
wanted = settings["build-system"]["requires"] + project["dependencies"] + extras
print(*requirements(wanted), sep="\n")
