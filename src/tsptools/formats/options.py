"""The user's options for reading the input: --metric and --columns."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from tsptools.model.errors import DataError
from tsptools.model.metrics import SHORTEST_PATH
from tsptools.model.network import with_metric
from tsptools.model.record import Record


class Options(NamedTuple):
    metric: str | None = None
    """One of METRIC_NAMES that overrides the input's own."""
    columns: Sequence[str] = ()
    """Where a spreadsheet has its coordinates and labels."""
    encoding: str | None = None
    sheet: str | None = None
    scan_sheet: Callable[..., Iterator[Any]] | None = None
    """Replaces `csv_in.scan`, for tsp-eval, which also wants the solution that a sheet shows."""
    json_constraints: bool = True
    """Whether to read the constraints that `columns` names in a JSON record's table too."""

    @property
    def wants_matrix(self) -> bool:
        """Whether the user's metric says that the input holds costs, not points."""
        return self.metric in ("matrix", SHORTEST_PATH)

    def check_fits_points(self) -> None:
        """Raises DataError if the user's metric does not apply to an input of points."""
        if self.wants_matrix:
            raise DataError(f"metric {self.metric} needs a matrix or an edge list, not points")

    def remeasured(self, record: Record) -> Record:
        """The record with the user's metric. Fields that become untrue are dropped."""
        if self.metric is None or self.metric == record.instance.metric:
            return record
        changed = with_metric(record, self.metric)
        # An invalid solution stays too, for evaluation to report.
        return replace(changed, tour=record.tour, routes=record.routes, depot=record.depot)
