"""The Pareto front of each record: the mean route length against the routes' imbalance."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from tsptools.evaluation.verdict import judge
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError
from tsptools.model.record import Record
from tsptools.model.words import counted
from tsptools.render.panel import FAINT, ORANGE, PALETTE, Axis, Box, Dots, Line, Panel
from tsptools.render.ticks import number, round_values

_LINEAR = 1e-4  # The axis of f2 is logarithmic above this, and still reaches zero.


def panels(records: Iterable[Record]) -> Iterator[Panel]:
    return map(_panel, records)


def _panel(record: Record) -> Panel:
    members = _chart_points(_objectives(record))
    verdict = judge(record)
    chosen = _chart_points(np.array([verdict.balance[2:]])) if verdict.balance else members[:0]
    (left, _), (right, top) = (f(np.vstack([members, chosen]), axis=0) for f in (np.min, np.max))
    margin = 0.06 * (max(right - left, 1e-3 * abs(right)) or 1.0)
    top = max(top, 3.0)
    box = Box(left - margin, -0.05 * top, right + margin, 1.05 * top)

    facts = [counted(len(members), "solution")]
    if verdict.balance:
        facts.append(f"chosen: f1 {number(verdict.balance.f1)}, f2 {verdict.balance.f2:.3g}")
    lengths = [(value, number(value)) for value in round_values(box.left, box.right)]
    shares = [(math.asinh(f2 / _LINEAR), f"{f2:g}") for f2 in (0, 1e-4, 1e-3, 0.01, 0.1, 1)]
    axes = Axis(lengths, "f1: mean route"), Axis(shares, "f2: (longest - shortest) / longest")
    panel = Panel(record.instance.name, " · ".join(facts), box, equal_aspect=False, axes=axes)
    doubled = np.repeat(members, 2, axis=0)
    panel.lines.append(Line(np.column_stack([doubled[1:, 0], doubled[:-1, 1]]), FAINT))
    panel.dots.append(Dots(members, PALETTE[0], name="front"))
    if len(chosen):
        panel.dots.append(Dots(chosen, ORANGE, "circle", "chosen"))
    return panel


def _objectives(record: Record) -> Floats:
    """Rows of f1 and f2, by rising f1."""
    if not record.front:
        raise DataError("there is no front to draw: run tsp-mtsp --method moead", record.source)
    rows = [(member.get("f1"), member.get("f2")) for member in record.front]
    if not all(isinstance(f, int | float) and abs(f) < 1e300 for row in rows for f in row):
        raise DataError("each member of a front must have the numbers f1 and f2", record.source)
    return np.array(sorted(rows), np.float64)


def _chart_points(objectives: Floats) -> Floats:
    return np.column_stack([objectives[:, 0], np.arcsinh(objectives[:, 1] / _LINEAR)])
