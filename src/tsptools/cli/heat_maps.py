"""The run of tsp-eval --heat-map: the reference for each record, and its row."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import click

from tsptools.cli import messages
from tsptools.evaluation import report
from tsptools.evaluation.heat_map import Figures, judge_heat_map
from tsptools.evaluation.optima import record_optimum
from tsptools.evaluation.summary import mean_rows
from tsptools.evaluation.verdict import judge, method_name, with_labels
from tsptools.model.arrays import Cities
from tsptools.model.errors import DataError
from tsptools.model.record import Record
from tsptools.model.routes import routed_tour_fault


@dataclass
class HeatMaps:
    """Judges heat maps, and reports each failure without ending the stream."""

    optima: Mapping[str, float]
    from_file: bool
    """Whether the records' tours are those of --tour."""
    failed: bool = False
    warned: bool = False

    def rows(self, records: Iterable[Record], by: tuple[str, ...] | None) -> Iterable[report.Row]:
        """A row for each record, or with ``by`` their means."""
        if taken := set(by or ()) & set(Figures._fields):
            raise click.UsageError(f"--by {taken.pop()}: the summary has a column of this name")
        judged = self._over(records)
        return (row for _, row in judged) if by is None else mean_rows(judged, by, Figures._fields)

    def _over(self, records: Iterable[Record]) -> Iterator[tuple[Record, report.Row]]:
        record = None
        for record in records:
            instance, (kind, tour) = record.instance, self._reference(record)
            where = f"{record.source}: {instance.name}"
            figures, fault = Figures(), None
            if record.edges is None:
                fault = "there is no heat map: the record needs edges, as tsp-cnn writes them"
            elif tour is None:
                fault = "there is no reference tour: give --tour, or use tsp-solve --exact first"
            elif fault := routed_tour_fault(instance, tour, record.routing):
                fault = f"invalid reference tour: {with_labels(fault, instance)}"
            else:
                figures = judge_heat_map(instance, record.edges, tour)
            if fault:
                self.failed = True
                messages.error(f"{where}: {fault}")
            elif kind == "unproven" and not self.warned:
                self.warned = True
                messages.warn(
                    f"{where}: the reference is the record's own tour, which is not known to be "
                    "optimal; if it was built from the heat map, the figures are too good: "
                    "give --tour, or use tsp-solve --exact"
                )
            heading = {"name": instance.name, "n": instance.n, "method": method_name(record)}
            yield record, heading | {"reference": None if fault else kind} | figures._asdict()
        if record is None:
            raise DataError("there are no records to judge")

    def _reference(self, record: Record) -> tuple[str, Cities | None]:
        """The kind of tour that judges the heat map, and that tour."""
        if self.from_file:
            return "file", record.tour
        if record.reference_tour is not None:
            return "given", record.reference_tour
        verdict = judge(record, record_optimum(record, self.optima))
        return "optimal" if verdict.gap == 0 else "unproven", record.tour
