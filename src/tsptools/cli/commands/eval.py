"""tsp-eval: check solutions from any source; lengths, gaps, summaries."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import click

from tsptools.cli import messages
from tsptools.cli.boundary import DONE, FAILED
from tsptools.cli.command import option, tool
from tsptools.cli.inputs import STDIN, Input, input_options
from tsptools.cli.outputs import format_option, is_terminal, output_path_option, write_pieces
from tsptools.cli.values import amount, nonempty
from tsptools.evaluation import report
from tsptools.evaluation.optima import record_optimum
from tsptools.evaluation.optima_file import read_optima
from tsptools.evaluation.summary import STATISTICS, Summary
from tsptools.evaluation.verdict import (
    Verdict,
    doubts,
    for_another_solution,
    judge,
    solution,
    with_labels,
)
from tsptools.formats.options import Options
from tsptools.formats.stream import Stream, open_stream
from tsptools.formats.writer import format_for
from tsptools.model.errors import DataError
from tsptools.model.record import Record

_FORMATS = ("json", "csv", "table")


@tool(
    examples=[
        "tsp-gen -n 100 --count 8 | tsp-solve | tsp-eval --summary",
        "tsp-gen -n 1000 | tsp-solve | tsp-eval --bound --max-gap 1.5",
        "tsp-gen -n 50 -o fifty.tsp && tsp-solve fifty.tsp -o fifty.tour",
        "tsp-eval fifty.tsp --tour fifty.tour --cross-check",
        "tsp-solve fifty.tsp -o day.xlsx && tsp-eval fifty.tsp --tour day.xlsx",
        "tsp-solve fifty.tsp --exact | tsp-cnn --method none | tsp-eval --heat-map",
    ]
)
@option(
    "--tour",
    type=nonempty,
    metavar="FILE",
    help="Judge this solution instead: city numbers, .sol, or our CSV, xlsx, GeoJSON or GPX.",
)
@option(
    "--optima",
    type=nonempty,
    metavar="FILE",
    help="A CSV of name and optimum. TSPLIB's are built in.",
)
@option("--bound", is_flag=True, help="Compute the Held-Karp lower bound on the optimum.")
@option("--summary", is_flag=True, help="One row per method instead of one per record.")
@option(
    "--by",
    metavar="FIELD",
    multiple=True,
    help="Split the summary by name, n, seed or a solver's parameter. Can be repeated.",
)
@option(
    "--max-gap",
    type=amount(),
    help="Fail unless every length is known to be within X percent of the optimum.",
)
@option("--cross-check", is_flag=True, help="Have tsplib95 measure every edge of the tour too.")
@option(
    "--heat-map",
    is_flag=True,
    help="Judge the record's scored edges instead: how many edges of the reference tour they miss, "
    "and their mean rank, beside nearest neighbours. --tour gives another reference.",
)
@input_options
@output_path_option
@format_option(_FORMATS, terminal="table")
def command(
    tour: str | None,
    optima: str | None,
    bound: bool,
    summary: bool,
    by: tuple[str, ...],
    max_gap: float | None,
    cross_check: bool,
    heat_map: bool,
    source: Input,
    output_path: str,
    output_format: str | None,
) -> int:
    """Check the solution of each record, recompute its length and compare it with the optimum.

    The exit code is 1 if any solution is missing, invalid or fails a check.
    """
    if [tour, optima, *(source.paths or [STDIN])].count(STDIN) > 1:
        raise click.UsageError("standard input can be read only once: name a file")
    if by and not summary:
        raise click.UsageError("--by needs --summary")
    if taken := set(by) & set(STATISTICS):
        raise click.UsageError(f"--by {taken.pop()}: the summary has a column of this name")
    if heat_map and (bound or cross_check or max_gap is not None):
        raise click.UsageError("--heat-map cannot go with --bound, --max-gap or --cross-check")

    form = output_format or _format(output_path)
    known = {} if optima is None else read_optima(optima, source.encoding)
    if heat_map:
        from tsptools.cli.heat_maps import HeatMaps

        heat_maps = HeatMaps(known, from_file=tour is not None)
        scored = source if tour is None else _with_tour(source, tour, keep_steps=True)
        _write(heat_maps.rows(scored, by if summary else None), output_path, form, "heat_map")
        return FAILED if heat_maps.failed else DONE
    checks = _Checks(known, max_gap, cross_check)
    records = _with_shown_solution(source) if tour is None else _with_tour(source, tour)
    if bound:
        from tsptools.solvers.bound.bounded import with_bound

        records = map(with_bound, records)
    judged = checks.over(records)
    rows = _summarised(judged, by) if summary else (verdict.row() for _, verdict in judged)
    _write(rows, output_path, form, "summary" if summary else "verdict")
    return FAILED if checks.failed else DONE


@dataclass
class _Checks:
    """Judges records, and reports each failure without ending the stream."""

    optima: Mapping[str, float]
    max_gap: float | None
    cross_check: bool
    failed: bool = False

    def over(self, records: Iterable[Record]) -> Iterator[tuple[Record, Verdict]]:
        record = None
        for record in records:
            verdict = judge(record, record_optimum(record, self.optima))
            where = f"{record.source}: {verdict.name}"
            for doubt in doubts(record, verdict):
                messages.warn(f"{where}: {doubt}")
            if self.max_gap is None and (fault := verdict.bound_fault()):
                messages.warn(f"{where}: {fault}")
            yield record, verdict
            if fault := self._fault(record, verdict):
                self.failed = True
                messages.error(f"{where}: {fault}")
        if record is None:
            raise DataError("there are no records to judge")

    def _fault(self, record: Record, verdict: Verdict) -> str | None:
        fault: str | None
        if (orders := record.routes) is None:
            if (tour := solution(record)) is None:
                return f"{verdict.fault}: solve the instance first, or give --tour"
            orders = (tour,)
        if not verdict.valid:
            fault = with_labels(verdict.fault or "", record.instance)
            return f"invalid {'tour' if record.routes is None else 'routes'}: {fault}"
        if self.cross_check:
            from tsptools.evaluation.crosscheck import disagreement

            for order in orders:
                if len(order) > 1 and (fault := disagreement(record.instance, order)):
                    return fault
            messages.note(f"{verdict.name}: tsplib95 agrees on every edge")
        return None if self.max_gap is None else verdict.gap_fault(self.max_gap)


def _with_shown_solution(source: Input) -> Iterator[Record]:
    """The records. One that comes from our own sheet or map gets the solution that this shows."""
    for item in source.scan(_scan_sheet):
        if isinstance(item, DataError):
            raise item
        if item.tour is None and item.routes is None and item.extra:
            from tsptools.formats.returned.reading import with_shown_solution

            yield with_shown_solution(item)
        else:
            yield item


def _scan_sheet(stream: Stream, options: Options) -> Iterator[Record | DataError]:
    from tsptools.formats.returned.reading import scan_sheet

    return scan_sheet(stream, options)


def _with_tour(source: Input, path: str, *, keep_steps: bool = False) -> Iterator[Record]:
    """Gives each record the file's next solution, and drops the record's own solution and steps."""
    from tsptools.formats.returned.reading import TourFile
    from tsptools.formats.sol import SolFile, is_sol

    options = Options(columns=source.columns.split(",") if source.columns else ())
    with open_stream(path, source.encoding) as stream:
        tours = SolFile(stream) if is_sol(stream) else TourFile(stream, options)
        for record in source:
            bare = for_another_solution(record)
            yield tours.applied_to(replace(bare, steps=record.steps) if keep_steps else bare)


def _summarised(
    judged: Iterable[tuple[Record, Verdict]], by: tuple[str, ...]
) -> Iterator[report.Row]:
    summary = Summary(by)
    for record, verdict in judged:
        summary.add(record, verdict)
    summary.check_fields()
    return summary.rows()


def _format(path: str) -> str:
    if is_terminal(path):
        return "table"
    ending = Path(path.lower().removesuffix(".gz")).suffix
    form = "table" if ending == ".txt" else format_for(path)
    if form not in _FORMATS:
        raise DataError(f"cannot write a report as {ending}: use .jsonl, .csv or .txt")
    return form


def _write(rows: Iterable[report.Row], path: str, form: str, kind: str) -> None:
    if form == "table":
        from tsptools.cli.tables import heat_map_lines, summary_lines, verdict_lines

        tables = {"verdict": verdict_lines, "summary": summary_lines, "heat_map": heat_map_lines}
        lines = tables[kind](rows, terminal=is_terminal(path))
    else:
        lines = report.csv_lines(rows) if form == "csv" else report.json_lines(rows)
    write_pieces(report.gzipped(lines) if path.lower().endswith(".gz") else lines, path)
