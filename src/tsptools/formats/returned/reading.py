"""Gives records the solution that a file shows: their own file, or that of `--tour`."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from importlib import import_module
from typing import Any

from tsptools.formats.options import Options
from tsptools.formats.returned import maps, sheet
from tsptools.formats.returned.listing import Listing, as_problem, solved
from tsptools.formats.returned.matching import matched
from tsptools.formats.sheets import csv_in
from tsptools.formats.sheets.table_out import stop_table
from tsptools.formats.sniff import sniff
from tsptools.formats.stream import Stream
from tsptools.formats.tours import take_tour
from tsptools.model.errors import DataError, Source
from tsptools.model.record import Record, without_routes

_GEOJSON = re.compile(rb'\x1e?\{\s*"(?:type"\s*:\s*"Feature|(?:features|crs|bbox)"\s*:\s*[\[{])')
_GEOJSON_HEAD_BYTES = 100
_PENDING = "\0solution"  # A key of `extra` that no file uses.


def scan_sheet(stream: Stream, options: Options) -> Iterator[Record | DataError]:
    """Reads a sheet. Its solution is held back, because --open and --start would rearrange it."""
    if not sheet.is_listing(stream):
        yield from csv_in.scan(stream, options)
        return
    for listing in sheet.listings(stream, options):
        record, cities = as_problem(listing)
        yield replace(record, extra={**record.extra, _PENDING: (listing, cities)})


def with_shown_solution(record: Record) -> Record:
    """An unsolved record with the solution that its sheet or map shows, if there is any."""
    if isinstance(pending := record.extra.get(_PENDING), tuple):
        return solved(replace(record, extra={}), *pending)
    if record.instance.coords is None or not maps.shows_solution(record):
        return record
    listing, cities = maps.listing_of(record)
    instance = record.instance.replace(open=record.instance.open or listing.open)
    return solved(replace(record, instance=instance), listing, cities)


class TourFile:
    """The file of `--tour`, which has a solution for each record in turn."""

    def __init__(self, stream: Stream, options: Options) -> None:
        self._stream, self._options = stream, options
        self._listings: Iterator[Listing] | None = None
        self._count = 0

    def applied_to(self, record: Record) -> Record:
        """The record with the file's next solution in place of its own."""
        stream = self._stream
        self._count += 1
        try:
            if self._count == 1:
                self._listings = self._find_listings(stop_table(record).header)
            if self._listings is not None:
                if listing := next(self._listings, None):
                    return matched(record, listing)
            elif self._count == 1 or stream.skip_blank():
                return replace(without_routes(record), tour=take_tour(stream, record.instance.n))
        except DataError as error:
            raise DataError(error.cause, error.source or Source(stream.name)) from None
        raise DataError(f"{stream.name} has no tour for record {self._count}", record.source)

    def _find_listings(self, headings: list[str]) -> Iterator[Listing] | None:
        """None if the file is not a sheet or a map, and so should hold numbers of cities."""
        stream = self._stream
        scan = partial(sheet.listings, headings=headings)
        if data := stream.take_binary():
            from tsptools.formats import binary

            return _listings(binary.scan(stream, data, self._options._replace(scan_sheet=scan)))
        stream.skip_blank()
        if stream.buffer.startswith(b"<"):
            parser = "maps.kml_in" if sniff(stream) == "kml" else "maps.gpx_in"
        elif stream.buffer.startswith((b"{", b"\x1e")):
            while len(stream.buffer) < _GEOJSON_HEAD_BYTES and b"}" not in stream.buffer:
                if not stream.fetch():
                    break
            if not _GEOJSON.match(stream.buffer):
                return None
            parser = "json_in"
        else:
            return scan(stream, self._options) if sheet.is_listing(stream, headings) else None
        return _listings(import_module(f"tsptools.formats.{parser}").scan(stream, Options()))


def _listings(items: Iterator[Any]) -> Iterator[Listing]:
    for item in items:
        if isinstance(item, DataError):
            raise item
        if isinstance(item, Listing):
            yield item
        elif item.instance.coords is None:
            raise DataError("this is a matrix, not a tour")
        else:
            yield maps.listing_of(item)[0]
