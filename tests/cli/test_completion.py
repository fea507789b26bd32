"""Completion in real shells, by the lines that docs/install.md gives."""

import shutil

import pytest
from shell import run

from tsptools.cli.entry import COMMANDS

SHELLS = {
    "bash": ("bash -c", 'eval "$(tsptools --completion bash)"; complete -p'),
    "zsh": (
        "zsh -f -c",
        'autoload compinit; compinit -D -u; eval "$(tsptools --completion zsh)"; echo ${(k)_comps}',
    ),
    "fish": ("fish --no-config -c", "tsptools --completion fish | source; complete"),
}


@pytest.mark.parametrize("shell", SHELLS)
def test_the_script_registers_every_command(shell, tmp_path):
    if not shutil.which(shell):
        pytest.skip(f"needs {shell}")
    start, script = SHELLS[shell]
    registered = run(f"{start} '{script}'", env={"HOME": str(tmp_path)}).stdout.split()
    assert {"tsptools", *(f"tsp-{name}" for name in COMMANDS)} <= set(registered)


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("tsp-solve --ti", "--time-limit"),
        ("tsp-mcts --method u", "uct"),
        ("tsp-convert --metric hav", "haversine"),
        ("tsptools conv", "convert"),
        ("tsptools gen --kind c", "clustered"),
        ("tsp-solve --jobs none stops", "-o default"),
        ("tsp-eval --tour best", "-o default"),
    ],
)
def test_bash_is_offered_flags_values_and_files(line, offered):
    """`compopt -o default` hands over to the completion of file names."""
    words = line.split()
    script = f"""
        eval "$(tsptools --completion bash)"
        compopt() {{ echo "$@"; }}
        COMP_WORDS=({line}) COMP_CWORD={len(words) - 1}
        _{words[0].replace("-", "_")}_completion {words[0]}
        echo "${{COMPREPLY[@]}}"
    """
    result = run(script)
    assert (result.stdout.strip(), result.stderr) == (offered, "")
