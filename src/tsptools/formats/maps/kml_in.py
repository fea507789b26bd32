"""Reads the placemarks of a KML file that are points."""

import re
from collections import Counter
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from tsptools.formats.maps.places import Place, free_heading, report_skipped, to_record
from tsptools.formats.maps.xml import Node, children, take_document, text_of
from tsptools.formats.options import Options
from tsptools.formats.stream import Stream
from tsptools.formats.text import chosen, excerpt
from tsptools.model.errors import DataError
from tsptools.model.record import Record

_SHAPES = ("LineString", "Polygon", "Track", "Model")
_FIELDS = ("name", "description", "address", "phoneNumber")
_POSITION = re.compile(r"([^\s,]++)\s*+,\s*+([^\s,]++)(?:\s*+,\s*+[^\s,]*+)?")


def scan(stream: Stream, options: Options) -> Iterator[Record]:
    yield to_record(stream, options, _places(stream, take_document(stream), options.sheet))


def _places(stream: Stream, root: Node, wanted: str | None) -> list[Place]:
    features = list(_features(root, ()))
    if wanted:
        names = list(dict.fromkeys(name for _, folders in features for name in folders))
        if not names:
            raise DataError("--sheet chooses a folder, and this map has none")
        wanted = names[chosen(names, wanted)]
        features = [(feature, folders) for feature, folders in features if wanted in folders]
    places = []
    skipped: Counter[str] = Counter()
    for feature, folders in features:
        points = children(feature, ".//Point")
        properties = _properties(feature, folders)
        for point in points:
            text = text_of(point, "coordinates")
            if not (position := _POSITION.fullmatch(text)):
                raise stream.error(f"a point needs lon,lat, not {excerpt(text)}", point.line)
            places.append(Place(position[1], position[2], properties, point.line))
        if not points:
            skipped[_kind(feature)] += 1
    report_skipped(stream, skipped, found=bool(places))
    return places


def _features(node: Element, folders: tuple[str, ...]) -> Iterator[tuple[Element, tuple[str, ...]]]:
    """Each placemark or link, with the names of the folders around it."""
    if node.tag in ("Placemark", "NetworkLink"):
        yield node, folders
        return
    if node.tag == "Folder":
        folders = (*folders, text_of(node, "name"))
    for child in node:
        yield from _features(child, folders)


def _properties(placemark: Element, folders: tuple[str, ...]) -> dict[str, str]:
    properties = {tag: text for tag in _FIELDS if (text := text_of(placemark, tag))}
    for data in placemark.iterfind("ExtendedData//*"):
        if data.tag in ("Data", "SimpleData"):
            value = text_of(data, "value" if data.tag == "Data" else ".")
            heading = data.get("name", "data")
            # A second value under one heading is kept, unless it only repeats the first.
            properties[heading if properties.get(heading, value) == value else f"{heading}_"] = (
                value
            )
    if folders:
        properties[free_heading("folder", properties)] = folders[-1]
    return properties


def _kind(feature: Element) -> str:
    """What a feature without a point is."""
    if feature.tag == "NetworkLink":
        return "NetworkLink (links are not followed: export the data itself)"
    shapes = (node.tag for node in feature.iter() if node.tag in _SHAPES)
    # Google My Maps exports no coordinates for places that it looked up from a sheet's addresses.
    lack = "with an address but no" if text_of(feature, "address") else "without"
    return next(shapes, f"{lack} coordinates")
