"""The paper's table from the rows of tsp-eval, or the curves of reinforcement from training logs.

python report.py table FILE.gaps...
python report.py curves FILE.log... PICTURE
"""

import json
import sys
from pathlib import Path
from statistics import mean
from typing import Any

METHODS = ["ev-greedy", "ev-greedy+2opt", "ev-2opt", "ev-2opt+2opt", "matching+2opt"]
PUBLISHED = [
    "| published | 10.182 | 1.691 | 5.442 | 1.568 | |",
    "| published, distance | 19.452 | | 6.339 | | |",
]


def lines(path: Path) -> list[dict[str, Any]]:
    return [json.loads(line) for line in path.read_text().splitlines()]


def table(paths: list[Path]) -> None:
    """The mean gap in percent, for each file and method."""
    rows = {}
    for path in paths:
        verdicts = lines(path)
        rows[path.stem] = [
            mean(verdict["gap"] for verdict in verdicts if verdict["method"] == f"cnn:{method}")
            for method in METHODS
        ]
    print("| |", " | ".join(METHODS), "|")
    print("|---" * (1 + len(METHODS)) + "|", *PUBLISHED, sep="\n")
    for name, gaps in rows.items():
        print(f"| {name} |", " | ".join(f"{gap:.3f}" for gap in gaps), "|")


def curves(paths: list[Path], picture: Path) -> None:
    """EV-greedy's gap on the held-out instances, as each training went on."""
    from matplotlib.figure import Figure

    figure = Figure((6.4, 3.4), layout="constrained")
    axes = figure.subplots()
    for path in paths:
        log = lines(path)
        points = [(entry["batches"], entry["ev-greedy"]) for entry in log]
        axes.semilogy(*zip(*points, strict=True), marker=".", label=f"--rule {path.stem}")
    axes.set(xlabel="Batches of reinforcement", ylabel="EV-greedy's gap, percent")
    axes.yaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_minor_formatter(lambda gap, _: f"{gap:g}" if f"{gap:e}"[0] in "235" else "")
    axes.grid(which="both", alpha=0.3)
    axes.legend()
    figure.savefig(picture, dpi=110)


if __name__ == "__main__":
    files = [Path(name) for name in sys.argv[2:]]
    if sys.argv[1] == "table":
        table(files)
    else:
        curves(files[:-1], files[-1])
