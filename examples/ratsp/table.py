"""Turns the rows of tsp-eval into the paper's table: mean gap in percent (optimal runs)."""

import json
import sys
from collections import defaultdict
from statistics import mean

METHODS = ("ratsp", "ga0", "ga")
PUBLISHED = {
    "eil51": ((0.37, 3), (0.02, 9), (0.00, 10)),
    "eil101": ((0.05, 7), (0.00, 10), (0.00, 10)),
    "pr107": ((6.88, 0), (0.77, 0), (0.66, 0)),
    "pr124": ((0.98, 0), (0.04, 5), (0.02, 8)),
    "pr136": ((0.51, 0), (0.28, 0), (0.27, 0)),
    "pr152": ((7.43, 0), (0.91, 0), (0.78, 0)),
    "rat99": ((0.68, 1), (0.05, 5), (0.03, 6)),
}


def main() -> None:
    gaps: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for row in map(json.loads, sys.stdin):
        gaps[row["name"]][row["method"].removeprefix("ratsp:")].append(row["gap"])

    rows = {
        name: [
            cell
            for method, published in zip(METHODS, PUBLISHED[name], strict=True)
            for cell in (published, (mean(runs[method]), runs[method].count(0)))
        ]
        for name, runs in gaps.items()
    }
    print("| |", " | ".join(f"`{method}` paper | measured" for method in METHODS), "|")
    print("|---|" + "--:|" * 2 * len(METHODS))
    for name, cells in rows.items():
        print(f"| {name} |", " | ".join(f"{gap:.2f} ({hits})" for gap, hits in cells), "|")
    means = [mean(gap for gap, _ in column) for column in zip(*rows.values(), strict=True)]
    print("| mean |", " | ".join(f"{gap:.2f}" for gap in means), "|")


if __name__ == "__main__":
    main()
