"""Small maps and replies in the shapes that their programs write. They also seed the fuzzer."""

import json

PLACES = [(10.0, 60.0), (11.5, 60.0), (10.0, 61.0), (11.5, 61.0), (10.8, 60.4)]
"""Longitude and latitude."""
COSTS = [[0, 5, None], [6, 0, 4], [3, 7, 0]]

GPX = """<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" creator="a receiver" xmlns="http://www.topografix.com/GPX/1/1">
<wpt lat="60" lon="10"><name>Mill</name><extensions><x:City>Oslo</x:City></extensions></wpt>
<wpt lat="61" lon="11"><ele>12</ele><name>Pier</name></wpt>
<rte><rtept lat="1" lon="2"/><rtept lat="3" lon="4"/><rtept lat="1" lon="2"/></rte>
<trk><trkseg><trkpt lat="5" lon="6"/><trkpt lat="5" lon="6"/><trkpt lat="7" lon="8"/></trkseg></trk>
</gpx>
"""
KML = """<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<Folder><name>Monday</name><Placemark><name><![CDATA[Mill & Co]]></name>
<ExtendedData><Data name="crates"><value>3</value></Data></ExtendedData>
<Point><coordinates>
  10,60,0
</coordinates></Point></Placemark></Folder>
<Folder><name>Tuesday</name><Placemark><name>Pier</name>
<ExtendedData><SchemaData><SimpleData name="crates">4</SimpleData></SchemaData></ExtendedData>
<MultiGeometry><Point><coordinates>11, 61</coordinates></Point></MultiGeometry></Placemark></Folder>
</Document></kml>
"""


def feature(position, kind="Point", **properties):
    geometry = {"type": kind, "coordinates": position}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def collection(features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def replies():
    """Each has COSTS as its durations, and ten times as much as its distances."""
    far = [[cost and 10 * cost for cost in row] for row in COSTS]
    both = {"durations": COSTS, "distances": far}
    ends = [{"location": place} for place in PLACES[:3]]
    stops = [{"lon": lon, "lat": lat} for lon, lat in PLACES[:3]]
    verbose = [[{"time": c, "distance": c and 10 * c} for c in row] for row in COSTS]

    def element(cost):
        if cost is None:
            return {"status": "ZERO_RESULTS"}
        return {"status": "OK", "duration": {"value": cost}, "distance": {"value": 10 * cost}}

    def route(a, b, cost):
        fields = {"originIndex": a, "destinationIndex": b, "condition": "ROUTE_NOT_FOUND"}
        if cost is not None:
            fields |= {"duration": f"{cost}s", "distanceMeters": 10 * cost}
            fields["condition"] = "ROUTE_EXISTS"
        return {key: value for key, value in fields.items() if value} | {"status": {}}

    routes = [route(a, b, cost) for a, row in enumerate(COSTS) for b, cost in enumerate(row)]
    return {
        "osrm": {"code": "Ok", **both, "sources": ends, "destinations": ends},
        "openrouteservice": {**both, "sources": ends, "destinations": ends, "metadata": {}},
        "valhalla": {"sources_to_targets": verbose, "sources": [stops], "targets": [stops]},
        "valhalla-concise": {"sources_to_targets": both, "units": "kilometers"},
        "distance-matrix": {
            "origin_addresses": list("ABC"),
            "destination_addresses": list("ABC"),
            "rows": [{"elements": list(map(element, row))} for row in COSTS],
            "status": "OK",
        },
        "routes": routes[::-1],
    }


def seed_files():
    """The seeds for each input format."""
    points = [
        feature(place, name="A", city=city, stop=city) for city, place in enumerate(PLACES, 1)
    ]
    maps = [
        collection([feature(PLACES, "LineString", name="A", length=1), *points]),
        collection([feature(PLACES, "MultiPoint")], crs={"properties": {"name": "EPSG:3857"}}),
        "\n".join(map(json.dumps, points)),
    ]
    texts = {"gpx": [GPX], "kml": [KML], "json": [*maps, *map(json.dumps, replies().values())]}
    return {format: [text.encode() for text in seeds] for format, seeds in texts.items()}
