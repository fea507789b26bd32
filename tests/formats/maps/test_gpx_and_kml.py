"""GPX and KML, and the limits on XML."""

from xml.etree import ElementTree

import pytest
from formats.maps.seeds import GPX, KML
from formats.samples import read_all, read_one, written

from tsptools.formats.maps import xml
from tsptools.model.errors import DataError, DataWarning
from tsptools.model.instance import Instance
from tsptools.model.record import Record


def test_gpx_says_which_points_it_reads():
    with pytest.warns(DataWarning, match="read the waypoints and skipped the routes and tracks"):
        record = read_one(GPX)
    assert record.instance.labels == ("Mill", "Pier")
    assert record.extra["table"]["header"] == ["name", "City", "ele", "lat", "lon"]


def test_a_layer_or_folder_can_be_chosen():
    assert read_one(GPX, sheet="routes").instance.coords.tolist() == [[1, 2], [3, 4]]
    assert read_one(GPX, sheet="tracks").instance.coords.tolist() == [[5, 6], [7, 8]]
    assert read_one(KML, sheet="tuesday").instance.labels == ("Pier",)


def test_kml_keeps_folders_and_data():
    assert written(read_one(KML), "csv").splitlines() == [
        "name,crates,folder,lat,lon",
        "Mill & Co,3,Monday,60,10",
        "Pier,4,Tuesday,61,11",
    ]


def test_a_placemark_with_only_an_address_is_reported():
    text = KML.replace("</Document>", "<Placemark><address>Quay</address></Placemark></Document>")
    with pytest.warns(DataWarning, match="skipped 1 with an address but no coordinates"):
        read_one(text)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("Shift_JIS", "東京"),
        ("windows-1251", "Тверь"),
        ("UTF-16", "서울"),
        ("ISO-8859-1", "Tromsø"),
    ],
)
def test_the_declared_encoding_is_used(encoding, name):
    text = KML.replace("UTF-8", encoding).replace("Pier", name)
    assert read_one(text.encode(encoding)).instance.labels[1] == name


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE gpx [<!ENTITY a "b">]><gpx>&a;</gpx>', "entities or outside references"),
        ('<!DOCTYPE kml SYSTEM "absent.dtd"><kml/>', "entities or outside references"),
        ("<kml>" + "<Folder>" * 200, "nested over 100"),
        ("<kml>" + "<a/>" * 300, "over the limit of 250 elements"),
        ("<kml>" + " " * 3000, "over the limit of 2,000 bytes"),
        (KML[:-30], "damaged or cut short"),
        ("<kml><NetworkLink/></kml>", "links are not followed"),
        ('<gpx>\n<wpt lat="1"/></gpx>', ":2: point 1 lacks a coordinate"),
        ("<gpx/>", "no waypoints"),
        ('<?xml version="1.0"?>\n<Workbook>', "spreadsheet saved as XML"),
        ('<?xml version="1.0"?>\n<osm>', "not GPX or KML"),
    ],
)
def test_refusals(text, cause, monkeypatch):
    monkeypatch.setattr(xml, "MAX_XML_ELEMENTS", 250)
    monkeypatch.setattr(xml, "MAX_XML_BYTES", 2000)
    with pytest.raises(DataError, match=cause):
        read_all(text)


def test_a_sheet_may_begin_with_an_angle_bracket():
    assert read_one("<name>,x,y\nA,0,0\nB,3,4\n").instance.n == 2


def test_a_route_is_in_order_and_returns_with_plain_names_and_numbers():
    labels = ["<b>&", "a\0\x1b\ud800b", "]]>"]
    instance = Instance([(1e-7, 180), (2, 181), (3, 4)], metric="haversine", labels=labels)
    root = ElementTree.fromstring(written(Record(instance, tour=[0, 2, 1]), "gpx"))
    points = root.findall("{*}rte/{*}rtept")
    assert [point.findtext("{*}name") for point in points] == ["<b>&", "]]>", "a   b", "<b>&"]
    assert points[0].attrib == {"lat": "0.0000001", "lon": "-180"}
