"""The two tables and the figure, from the records of tsp-hopfield."""

import json
import sys
from pathlib import Path
from statistics import mean, median
from typing import Any

Step = dict[str, Any]

SQUARE_IN_THE_PAPER = {1.5: "no stable tour", 2.2: "only the optimum", 3.5: "both tours"}
GRID_IN_THE_PAPER = {0.9: 4.18, 0.7: 3.45, 0.45: 3.20}
STATES = ("Optimal tour", "Crossed tours", "No tour")


def steps(path: str) -> list[Step]:
    return [json.loads(line)["steps"][-1] for line in Path(path).read_text().splitlines()]


def shares(step: Step) -> tuple[float, float, float]:
    """The share of the time spent in each of the three kinds of state."""
    optimal = sum(row["share"] for row in step["frequencies"] if row["length"] == 4)
    crossed = sum(row["share"] for row in step["frequencies"] if row["length"] > 4)
    return optimal, crossed, step["infeasible"]


def square(*paths: str) -> None:
    print("| λ | Paper | Temperature |", " | ".join(STATES), "|")
    print("|--:|---|--:|--:|--:|--:|")
    for (step,) in map(steps, paths):
        cells = " | ".join(f"{share:.2%}" for share in shares(step))
        paper = SQUARE_IN_THE_PAPER[step["lambda"]]
        print(f"| {step['lambda']} | {paper} | {step['temperature']:.2f} | {cells} |")
    print()


def grid(*paths: str) -> None:
    print("| λ | Paper, one run | Mean | Shortest | Longest | Median updates |")
    print("|--:|--:|--:|--:|--:|--:|")
    for runs in map(steps, paths):
        penalty, lengths = runs[0]["lambda"], [run["length"] for run in runs]
        figures = (penalty, GRID_IN_THE_PAPER[penalty], mean(lengths), min(lengths), max(lengths))
        updates = median(run["updates"] for run in runs)
        print("|", " | ".join(f"{figure:.2f}" for figure in figures), f"| {updates:,.0f} |")


def figure(target: str, *paths: str) -> None:
    from matplotlib.figure import Figure

    runs = [steps(path)[0] for path in paths]
    temperatures = [run["temperature"] for run in runs]
    picture = Figure(figsize=(6, 4), layout="constrained")
    axes = picture.subplots()
    for label, line in zip(STATES, zip(*map(shares, runs), strict=True), strict=True):
        axes.semilogx(temperatures, line, "o-", label=label)
    axes.set_xticks(temperatures, map(str, temperatures))
    axes.minorticks_off()
    axes.set(xlabel="Temperature", ylabel="Share of the time", title="Four cities, λ = 2.2")
    axes.legend()
    picture.savefig(target, dpi=150)


if __name__ == "__main__":
    {"square": square, "grid": grid, "figure": figure}[sys.argv[1]](*sys.argv[2:])
