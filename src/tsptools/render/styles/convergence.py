"""The best length over time. The runs on one instance share a panel, with a colour per method."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from tsptools.evaluation.fingerprint import fingerprint
from tsptools.evaluation.optima import record_optimum
from tsptools.evaluation.verdict import judge
from tsptools.model.arrays import Floats
from tsptools.model.errors import DataError
from tsptools.model.record import Record
from tsptools.render.panel import PALETTE, Axis, Box, Dots, Line, Panel
from tsptools.render.ticks import number, round_values

_EARLIEST = 1e-6  # Seconds. The time axis is logarithmic, so it has no zero.
_LINEAR_GAP = 0.1  # Percent. The gap axis is logarithmic above this, and still reaches zero.


class _Run(NamedTuple):
    method: str
    seconds: Floats
    lengths: Floats


@dataclass
class _Chart:
    name: str
    n: int
    optimum: float | None = None
    runs: list[_Run] = field(default_factory=list)


def panels(records: Iterable[Record]) -> Iterator[Panel]:
    charts: dict[str, _Chart] = {}
    colors: dict[str, str] = {}
    for record in records:
        instance = record.instance
        verdict = judge(record, record_optimum(record))
        run = _Run(verdict.method or "", *_history(record).T)
        chart = charts.setdefault(fingerprint(instance), _Chart(instance.name, instance.n))
        chart.optimum = verdict.optimum or chart.optimum
        chart.runs.append(run)
        colors.setdefault(run.method, PALETTE[len(colors) % len(PALETTE)])
    return (_panel(chart, colors) for chart in charts.values())


def _history(record: Record) -> Floats:
    """Rows of (seconds, best length so far). Each step starts where the previous one ended."""
    if not any(step.get("trace") for step in record.steps):
        raise DataError("there is no trace to draw: run the solver with --trace", record.source)
    parts = []
    elapsed = 0.0
    for step in record.steps:
        trace = _pairs(step.get("trace") or [[step.get("seconds"), step.get("length")]])
        if trace is not None:
            parts.append(trace + np.array([elapsed, 0]))
            elapsed += trace[:, 0].max()
        elif step.get("trace"):
            raise DataError("a trace must be a list of [seconds, length] pairs", record.source)
    seconds, lengths = np.vstack(parts).T
    order = np.argsort(seconds, kind="stable")
    return np.column_stack([seconds[order].clip(_EARLIEST), np.minimum.accumulate(lengths[order])])


def _pairs(values: Any) -> Floats | None:
    try:
        pairs = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        return None
    return pairs if pairs.shape[1:] == (2,) and (np.abs(pairs) < 1e300).all() else None


def _panel(chart: _Chart, colors: dict[str, str]) -> Panel:
    optimum = chart.optimum
    curves = [
        np.column_stack([np.log10(run.seconds), _heights(run.lengths, optimum)])
        for run in chart.runs
    ]
    xs, ys = np.vstack(curves).T
    left, right = _limits(xs, 1.0)
    bottom, top = _limits(np.append(ys, 0) if optimum else ys, 1.0 if optimum else 0.0)
    best = min(run.lengths[-1] for run in chart.runs)
    caption = f"{chart.n:,} cities · best length {number(best)}"
    panel = Panel(
        chart.name,
        f"{caption} · optimum {number(optimum)}" if optimum else caption,
        Box(left, bottom, right, top),
        equal_aspect=False,
        axes=(_time_axis(left, right), _gap_axis(top) if optimum else _length_axis(bottom, top)),
    )
    for run, curve in zip(chart.runs, curves, strict=True):
        doubled = np.repeat(curve, 2, axis=0)
        stairs = np.column_stack([doubled[1:, 0], doubled[:-1, 1]])
        panel.lines.append(Line(stairs, colors[run.method], name=run.method))
        panel.dots.append(Dots(curve[-1:], colors[run.method]))
    return panel


def _heights(lengths: Floats, optimum: float | None) -> Floats:
    if not optimum:
        return lengths
    return np.arcsinh(100 * (lengths - optimum) / abs(optimum) / _LINEAR_GAP)


def _limits(values: Floats, least_span: float) -> tuple[float, float]:
    low, high = float(values.min()), float(values.max())
    span = max(high - low, least_span, 1e-4 * abs(high)) or 1.0
    return low - 0.05 * span, low + 1.05 * span


def _time_axis(left: float, right: float) -> Axis:
    factors = (1,) if right - left > 3 else (1, 2, 5)
    powers = range(math.floor(left), math.ceil(right))
    times = [factor * 10.0**power for power in powers for factor in factors]
    texts = [f"{time:g} s" if time >= 1 else f"{1000 * time:g} ms" for time in times]
    return Axis(list(zip(map(math.log10, times), texts, strict=True)), "time")


def _gap_axis(top: float) -> Axis:
    factors = (1, 3) if top > 7 else (1, 2, 5)
    gaps = [factor * 10.0**power for power in range(-1, 7) for factor in factors]
    ticks = [(math.asinh(gap / _LINEAR_GAP), f"{gap:g}%") for gap in (0, *gaps, *np.negative(gaps))]
    return Axis(ticks, "gap to the optimum")


def _length_axis(bottom: float, top: float) -> Axis:
    return Axis([(value, number(value)) for value in round_values(bottom, top)], "length")
