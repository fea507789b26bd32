"""Reads the waypoints, the routes or the tracks of a GPX file."""

from collections.abc import Iterator
from typing import Any

from tsptools.formats.maps.places import Itinerary, Place, split_at_repeats, to_record
from tsptools.formats.maps.xml import Node, children, take_document, text_of
from tsptools.formats.options import Options
from tsptools.formats.stream import Stream
from tsptools.formats.text import chosen
from tsptools.model.errors import DataError
from tsptools.model.record import Record

_LAYERS = {"waypoints": "wpt", "routes": "rte/rtept", "tracks": "trk/trkseg/trkpt"}


def scan(stream: Stream, options: Options) -> Iterator[Record]:
    root = take_document(stream)
    layers = {name: list(map(_place, children(root, path))) for name, path in _LAYERS.items()}
    routes = [route for route in children(root, "rte") if route.find("rtept") is not None]
    ours = any(text_of(route, "src") == "tsptools" for route in routes)
    our_waypoints = root.get("creator") == "tsptools" and all(
        "city" in place.properties for place in layers["waypoints"]
    )
    if our_waypoints and not options.sheet:  # Records that had no solution.
        for places in split_at_repeats(layers["waypoints"], lambda place: place.properties["city"]):
            yield to_record(stream, options, places)
        if layers["waypoints"] and not routes:
            return
        layers["waypoints"] = []
    layer = _layer(stream, options, layers, ours)
    if layer != "routes":
        places = layers[layer]
        if layer == "tracks":  # A receiver that stands still repeats its position.
            places = list({(place.lon, place.lat): place for place in places}.values())
        yield to_record(stream, options, places)
    else:
        for group in split_at_repeats(routes, _route_number) if ours else [routes]:
            places, itinerary = _stops(group)
            name = text_of(group[0], "name").removesuffix(f" {text_of(group[0], 'number')}")
            yield to_record(stream, options, places, name if ours else "", itinerary)


def _layer(stream: Stream, options: Options, layers: dict[str, list[Place]], ours: bool) -> str:
    """Which kind of points are the cities."""
    present = [name for name, places in layers.items() if places]
    if not present:
        raise DataError("the GPX file has no waypoints, routes or tracks")
    if options.sheet:
        return present[chosen(present, options.sheet)]
    on_routes = {place[:2] for place in layers["routes"]}
    if on_routes and on_routes.issuperset(place[:2] for place in layers["waypoints"]):
        present = [name for name in present if name != "waypoints"]  # They add nothing.
    layer = "routes" if ours else present[0]
    if others := [name for name in present if name != layer]:
        cause = f"read the {layer} and skipped the {' and '.join(others)}"
        stream.warn(f"{cause}: choose with --sheet {'|'.join(present)}")
    return layer


def _route_number(route: Node) -> str:
    return text_of(route, "number") or "1"


def _stops(routes: list[Node]) -> tuple[list[Place], Itinerary]:
    """Each place once, however often the routes come to it."""
    rows: dict[Any, int] = {}
    places, trips = [], []
    closed = False
    for number, route in enumerate(routes, 1):
        which = {"route": str(number)} if len(routes) > 1 or text_of(route, "number") else {}
        trip = []
        for stop, place in enumerate(map(_place, children(route, "rtept")), 1):
            properties = place.properties
            key = (place.lon, place.lat, properties.get("name"), properties.get("city"))
            if key not in rows:
                rows[key] = len(rows) + 1
                places.append(place)
                if properties.get("type") == "depot":
                    properties["depot"] = "true"
                    del properties["type"]
                else:
                    properties |= {**which, "stop": str(stop)}
            trip.append(rows[key])
        returns = len(trip) > 1 and trip[0] == trip[-1]
        closed |= returns
        trips.append(trip[:-1] if returns else trip)
    return places, Itinerary(trips, open=not closed and max(map(len, trips)) > 1)


def _place(point: Node) -> Place:
    """The properties are the elements that hold text, those of extensions included."""
    properties = {"name": ""} if point.find("name") is not None else {}
    for child in point:
        if child.tag == "link":
            properties["link"] = child.get("href", "")
        elif child.tag != "extensions":
            properties[child.tag] = (child.text or "").strip()
    for leaf in point.iterfind("extensions//*"):
        if text := (leaf.text or "").strip():
            properties.setdefault(leaf.tag, text)
    return Place(point.get("lon", "").strip(), point.get("lat", "").strip(), properties, point.line)
