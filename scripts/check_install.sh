#!/usr/bin/env bash
# Installs the last commit in the ways that users do, outside the checkout, and tries the commands.
#
#     TSPLIB_DIR=FOLDER [WAYS="wheel tool sdist git"] scripts/check_install.sh PYTHON...
#
# It needs uv. Each way but `tool` compiles the kernels, which CC="ccache gcc" makes quick.
set -euo pipefail
unset PYTHONPATH VIRTUAL_ENV

checkout=$(realpath "$(dirname "$0")/..")
berlin52=$(realpath -e "${TSPLIB_DIR:?must name a folder with berlin52.tsp}/berlin52.tsp")
: "${1:?name a Python, such as python3}" "${WAYS:=wheel tool sdist git}"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

# Each installs for $python into the environment $target, whose commands are then in $target/bin.

install_wheel() {
    build_wheel
    uv venv --quiet --python "$python" "$target"
    uv pip install --quiet --python "$target" wheels/*.whl
}

install_tool() {
    build_wheel
    UV_TOOL_DIR=$target/tools UV_TOOL_BIN_DIR=$target/bin PATH=$target/bin:$PATH \
        uv tool install --quiet --python "$python" wheels/*.whl
}

install_sdist() {
    uv venv --quiet --python "$python" "$target"
    uv pip install --quiet --python "$target" "$sdist"
}

install_git() {
    uv venv --quiet --seed --python "$python" "$target"
    "$target/bin/pip" install --quiet --no-compile "git+file://$work/clone"
}

build_wheel() {
    [[ -d wheels ]] || uv build --quiet --wheel --python "$python" --out-dir wheels "$sdist"
}

check_files() {
    local package file
    package=$(find "$target" -type d -path '*/site-packages/tsptools')
    git -C clone/src/tsptools ls-files | while read -r file; do
        cmp "clone/src/tsptools/$file" "$package/$file"
    done
}

check_commands() (
    PATH=$target/bin:/usr/bin:/bin
    for command in $(sed -n 's/ = "tsptools.cli.entry:.*//p' clone/pyproject.toml); do
        "$target/bin/$command" --help > /dev/null
    done
    # Without the built-in optimum, --max-gap would fail.
    tsp-solve "$berlin52" | tsp-eval --max-gap 0 --cross-check > /dev/null
    tsp-gen -n 60 | tsp-solve --exact | tsp-render -o "$target/tour.png"
    local models="graph unet"
    [[ $(find "$target" -name ai_edge_litert) ]] || models=distance # It is not on every platform.
    for model in $models; do
        tsp-cnn --model $model "$berlin52" | tsp-eval --max-gap 25 > /dev/null
    done
)

git clone --quiet "$checkout" clone
uv build --quiet --sdist --python "$1" --out-dir . clone
sdist=$(realpath -e ./*.tar.gz)

for python in "$@"; do
    rm -rf wheels
    for way in $WAYS; do
        target=$work/$way
        "install_$way"
        check_files
        check_commands
        rm -rf "$target"
        echo "$("$python" --version), $way: ok"
    done
done
