"""The table or the figure, from a folder with the rows of tsp-eval for each variant."""

import json
import sys
from pathlib import Path

import numpy as np

# Each variant's title, and its mean length in the paper, relative to the paper's annealer.
VARIANTS = {
    "anneal-1000": ("`anneal`, 1,000 steps a temperature", 1.0),
    "anneal": ("`anneal`, equal time", None),
    "uniform": ("`uct`, uniform, Cp = 2 MST", 1.08),
    "mst-0": ("`uct`, roulette, Cp = 0", 0.628),
    "mst-2": ("`uct`, roulette, Cp = 2 MST", 0.632),
    "mst-4": ("`uct`, roulette, Cp = 4 MST", 0.633),
    "sd-2": ("`uct`, roulette, Cp = 2 SD", 0.633),
    "sd-4": ("`uct`, roulette, Cp = 4 SD", 0.634),
    "power-4": ("`uct`, roulette with power 4", None),
    "kopt": ("`kopt`", None),
}
DRAWN = ("uniform", "mst-2", "anneal-1000", "anneal", "power-4")


def column(folder: Path, variant: str, field: str = "length") -> np.ndarray:
    lines = (folder / f"{variant}.jsonl").read_text().splitlines()
    return np.array([json.loads(line)[field] for line in lines])


def table(folder: Path) -> None:
    baselines = [column(folder, variant) for variant in ("anneal-1000", "anneal", "uniform")]
    print(
        f"| Mean ratio over {len(baselines[0])} instances | Paper: to its annealer "
        "| To `anneal` | To `anneal`, equal time | Paper: to uniform | To uniform |"
    )
    print("|---|" + "--:|" * 5)
    for variant, (title, paper) in VARIANTS.items():
        plain, stretched, uniform = ((column(folder, variant) / base).mean() for base in baselines)
        ratios = (paper, plain, stretched, paper and paper / VARIANTS["uniform"][1], uniform)
        print(f"| {title} |", " | ".join(f"{r:.3f}" if r else "" for r in ratios), "|")


def figure(folder: Path) -> None:
    from matplotlib.figure import Figure

    picture = Figure(figsize=(8, 5), layout="constrained")
    axes = picture.subplots()
    cities, shortest = column(folder, "kopt", "n"), column(folder, "kopt")
    for variant, marker in zip(DRAWN, "xo^vs", strict=True):
        label = VARIANTS[variant][0].replace("`", "")
        axes.loglog(cities, column(folder, variant) / shortest, marker, markersize=4, label=label)
    axes.set(xlabel="Cities", ylabel="Length of the path, relative to that of kopt")
    axes.legend()
    picture.savefig(folder / "lengths.png", dpi=150)


if __name__ == "__main__":
    {"table": table, "figure": figure}[sys.argv[1]](Path(sys.argv[2]))
