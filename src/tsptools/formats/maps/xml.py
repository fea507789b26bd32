"""Parses XML within limits. Entities and references to other files are refused."""

import re
from contextlib import suppress
from typing import Any, cast
from xml.etree.ElementTree import Element, TreeBuilder
from xml.sax import ContentHandler, SAXParseException

from tsptools.formats import limits
from tsptools.formats.stream import BOM, Stream
from tsptools.formats.text import codec_name, excerpt
from tsptools.model.errors import DataError

MAX_XML_BYTES = 256 << 20
MAX_XML_ELEMENTS = 3_000_000

_HEAD_BYTES = 1 << 16  # Room for comments above the root element.
_COMMENT = re.compile(rb"<!--.*?(?:-->|\Z)", re.DOTALL)
_ROOT = re.compile(rb"<(?:!DOCTYPE\s+)?(?:\w+:)?([\w.-]+)[\s>/\[]")
_XML_MARK = re.compile(rb"<\?xml|<!DOCTYPE|<[^<>]*\sxmlns\b", re.IGNORECASE)
_DECLARED = re.compile(rb"<\?xml[^>]{0,80}encoding\s*=\s*[\"']([\w.:-]+)")
_BARE_DOCTYPE = re.compile(r"<!DOCTYPE +\w+ *>")
_FORMATS = {b"gpx": "gpx", b"kml": "kml", b"Folder": "kml", b"Placemark": "kml"}


class Node(Element):
    """An element whose tag has no namespace prefix."""

    line: int


def sniff_xml(stream: Stream) -> str | None:
    """``gpx`` or ``kml``; None if the text is not XML. Other XML raises. Takes nothing."""
    while True:
        head = _COMMENT.sub(b"", stream.buffer[:_HEAD_BYTES]).removeprefix(BOM).lstrip()
        root = _ROOT.search(head)
        if (root and b">" in head[root.start() :]) or len(stream.buffer) >= _HEAD_BYTES:
            break
        if not stream.fetch():
            break
    name = root[1] if root else b""
    if name in _FORMATS:
        return _FORMATS[name]
    if name == b"svg":
        raise stream.error("this is a picture: put tsp-render last, or keep the records with tee")
    if name == b"Workbook":
        raise stream.error("this is a spreadsheet saved as XML: save it as xlsx or CSV")
    if _XML_MARK.match(head):
        found = f" that begins with {excerpt(name)}" if name else ""
        raise stream.error(f"this is XML{found}, not GPX or KML: convert it to one of them or CSV")
    return None


def take_document(stream: Stream) -> Node:
    """Takes all that is left of the stream, and returns the root element."""
    from defusedxml import DefusedXmlException
    from defusedxml.expatreader import create_parser

    stream.skip_blank()
    while len(stream.buffer) <= MAX_XML_BYTES and stream.fetch():
        pass
    if len(stream.buffer) > MAX_XML_BYTES:
        raise stream.fail(f"the XML is over the limit of {MAX_XML_BYTES:,} bytes: give it as CSV")
    text = _BARE_DOCTYPE.sub("", _decoded(stream), count=1)
    stream.buffer.clear()
    if text.count("<") - text.count("</") > MAX_XML_ELEMENTS:  # Counted first, to refuse quickly.
        cause = f"the XML is over the limit of {MAX_XML_ELEMENTS:,} elements: give it as CSV"
        raise stream.error(cause)
    parser = create_parser(forbid_dtd=True)
    builder = _Builder(stream, parser)
    parser.setContentHandler(builder)
    try:
        parser.feed(text.rstrip("\x1a \n"))
        parser.close()
    except DefusedXmlException:
        cause = "XML with entities or outside references is not read: remove the DOCTYPE"
        raise stream.error(cause, builder.line) from None
    except SAXParseException as error:
        cause = f"the XML is damaged or cut short ({error.getMessage()}): export it again"
        raise stream.error(cause, stream.line + (error.getLineNumber() or 1) - 1) from None
    return cast(Node, builder.tree.close())


def children(parent: Element, path: str) -> list[Node]:
    return cast(list[Node], parent.findall(path))


def text_of(parent: Element, path: str) -> str:
    return parent.findtext(path, "").strip()


def _decoded(stream: Stream) -> str:
    """Valid UTF-8 wins over the declaration, which stays behind when a file is converted."""
    data = bytes(stream.buffer)
    with suppress(UnicodeError):
        if stream.encoding or b"\x1b" not in data:  # ISO 2022 looks like ASCII with escapes.
            return data.decode()
    if declared := _DECLARED.match(data):
        with suppress(DataError, UnicodeError):
            name = codec_name(declared[1].decode())
            if not name.startswith(("utf", "unicode", "raw", "punycode", "idna")):
                return data.decode("cp1252" if name == "iso8859-1" else name)
    return stream.decode(data, stream.line)


class _Builder(ContentHandler):
    def __init__(self, stream: Stream, parser: Any) -> None:
        super().__init__()
        self.tree = TreeBuilder(element_factory=Node)
        self._stream, self._parser = stream, parser
        self._depth = 0

    @property
    def line(self) -> int:
        return self._stream.line + int(self._parser.getLineNumber()) - 1

    def startElement(self, name: str, attrs: Any) -> None:
        self._depth += 1
        if self._depth > limits.MAX_NESTING:
            raise self._stream.error(f"the XML is nested over {limits.MAX_NESTING} deep", self.line)
        cast(Node, self.tree.start(name.rpartition(":")[2], dict(attrs.items()))).line = self.line

    def endElement(self, name: str) -> None:
        self._depth -= 1
        self.tree.end(name.rpartition(":")[2])

    def characters(self, content: str) -> None:
        self.tree.data(content)
