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

# Of the other extras, dev has few bounds, and gpu is gigabytes of CUDA.
"$VIRTUAL_ENV/bin/python" scripts/requirements.py cluster cnn |
    uv pip install --quiet --resolution lowest-direct -r -

# In a copy, so that the old Cython's output stays apart from the checkout's own.
rm -rf build/lowest/source
mkdir build/lowest/source
git ls-files -z | xargs -0 cp --parents --target-directory build/lowest/source
cd build/lowest/source
uv pip install --quiet --no-build-isolation '.[dev]'

uv pip list
"$VIRTUAL_ENV/bin/pytest" "${@:2}"
