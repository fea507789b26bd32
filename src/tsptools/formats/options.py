"""The user's options for reading the input: --metric and --columns."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from tsptools.model.record import Record, with_instance


class Options(NamedTuple):
    metric: str | None = None
    """A key of METRICS that overrides the input's own."""
    columns: Sequence[str] = ()
    """Where a spreadsheet has its coordinates and labels."""
    encoding: str | None = None
    sheet: str | None = None

    def remeasured(self, record: Record) -> Record:
        """The record with the user's metric. Fields that become untrue are dropped."""
        if self.metric in (None, record.instance.metric):
            return record
        changed = with_instance(record, record.instance.replace(metric=self.metric))
        # An invalid solution stays too, for evaluation to report.
        return replace(changed, tour=record.tour, routes=record.routes, depot=record.depot)
