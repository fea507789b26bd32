#!/usr/bin/env bash
# Runs the tests with every dependency and build tool at the lowest version that pyproject.toml allows.
#
#     scripts/check_lowest.sh PYTHON [ARGUMENT OF PYTEST]...
#
# It needs uv. The environment stays in build/lowest/venv, for a closer look at a failure.
set -euo pipefail
unset PYTHONPATH
cd "$(dirname "$0")/.."

python=${1:?name a Python, such as python3}
export VIRTUAL_ENV=$PWD/build/lowest/venv
uv venv --quiet --clear --python "$python" "$VIRTUAL_ENV"

"$VIRTUAL_ENV/bin/python" - << 'END' | uv pip install --quiet --resolution lowest-direct -r -
import tomllib

with open("pyproject.toml", "rb") as file:
    settings = tomllib.load(file)
extras = settings["project"]["optional-dependencies"]
for name in ("dev", "gpu"):  # The one has no bounds, and the other is gigabytes of CUDA.
    extras.pop(name, None)
wanted = settings["build-system"]["requires"] + settings["project"]["dependencies"]
print(*sum(extras.values(), wanted), sep="\n")
END

# In a copy, so that the old Cython's output stays apart from the checkout's own.
rm -rf build/lowest/source
mkdir build/lowest/source
git ls-files -z | xargs -0 cp --parents --target-directory build/lowest/source
cd build/lowest/source
uv pip install --quiet --no-build-isolation '.[dev]'

uv pip list
"$VIRTUAL_ENV/bin/pytest" "${@:2}"
