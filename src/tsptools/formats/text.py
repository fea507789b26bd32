"""The one place where bytes become text: gzip, encodings and line endings."""

import codecs
import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain

from tsptools.formats import limits
from tsptools.model.errors import DataError

CHUNK_BYTES = 1 << 18

_GZIP = b"\x1f\x8b"
_HEAD_BYTES = 6
_RENDER_LAST = "put tsp-render last, or keep the records with tee"
_UNSUPPORTED = {
    b"PK\x03\x04": "a zip archive or a workbook: unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "an Excel workbook: save the sheet as CSV",
    b"\xfd7zXZ": "packed with xz: unpack it with xzcat",
    b"BZh91A": "packed with bzip2: unpack it with bzcat",
    b"\x28\xb5\x2f\xfd": "packed with zstd: unpack it with zstdcat",
    b"\x93NUMPY": "a NumPy file: save it with numpy.savetxt, or use the Python API",
    **dict.fromkeys((b"\x89PNG", b"%PDF-", b"<svg "), f"a picture: {_RENDER_LAST}"),
}
# The first four bytes of wide text: a byte-order mark, or the zero bytes of Latin letters.
_WIDE_ENCODINGS = (
    (rb"\xff\xfe\0\0|[^\0]\0\0\0", "utf-32-le"),
    (rb"\0\0\xfe\xff|\0\0\0[^\0]", "utf-32-be"),
    (rb"\xff\xfe|[^\0]\0[^\0]\0", "utf-16-le"),
    (rb"\xfe\xff|\0[^\0]\0[^\0]", "utf-16-be"),
)


def decode_line(data: bytes) -> str:
    """Decodes text from `plain_chunks` as UTF-8. Invalid bytes are read as Windows-1252."""
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.decode(errors="surrogateescape").translate(_windows_letters())


def plain_chunks(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """The input unpacked, with UTF-16 and UTF-32 turned into UTF-8 and every line ended by LF.

    Each chunk is yielded before the next one is read.
    """
    head, chunks = _with_head(chunks)
    if head.startswith(_GZIP):
        head, chunks = _with_head(_decompressed(chunks))
    for magic, what in _UNSUPPORTED.items():
        if head.startswith(magic):
            raise DataError(f"this is {what}")
    if b"\0" in head or not head.isascii():
        encoding = next((name for mark, name in _WIDE_ENCODINGS if re.match(mark, head)), None)
        if encoding:
            chunks = _transcoded(chunks, encoding)

    after_return = False
    for chunk in filter(None, chunks):
        text = chunk.removeprefix(b"\n") if after_return else chunk
        after_return = text.endswith(b"\r")
        if b"\r" in text:
            text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        text, binary, _ = text.partition(b"\0")
        if text:
            yield text
        if binary:
            raise DataError("this is not text: it holds a zero byte")


def excerpt(text: str | bytes) -> str:
    """A piece of the input, shortened and escaped for use in a message."""
    text = (decode_line(text[:200]) if isinstance(text, bytes) else text).strip()
    return repr(text if len(text) <= 40 else text[:37] + "...")


def first_non_number(line: bytes) -> bytes:
    """The word to blame when a line of numbers cannot be read."""
    for word in line.split():
        try:
            float(word.replace(b"_", b"?"))
        except ValueError:
            return word
    return line


@cache
def _windows_letters() -> dict[int, str]:
    return dict(enumerate(bytes(range(128, 256)).decode("cp1252", "replace"), 0xDC80))


def _with_head(chunks: Iterable[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """The first few bytes, and an iterator over the whole input, those bytes included."""
    rest = iter(chunks)
    head = b""
    while len(head) < _HEAD_BYTES and (chunk := next(rest, None)) is not None:
        head += chunk
    return head[:_HEAD_BYTES], chain([head], rest)


def _decompressed(chunks: Iterable[bytes]) -> Iterator[bytes]:
    import zlib

    member = zlib.decompressobj(wbits=31)
    packed = unpacked = 0
    for data in chunks:
        text = b""
        while data or (text and not member.eof):
            if member.eof:
                data = data.lstrip(b"\0")  # Tape blocks are padded.
                if not data:
                    break
                member = zlib.decompressobj(wbits=31)
            try:
                text = member.decompress(data, CHUNK_BYTES)
            except zlib.error:
                raise DataError("the gzip data is damaged") from None
            rest = member.unused_data if member.eof else member.unconsumed_tail
            packed += len(data) - len(rest)
            unpacked += len(text)
            data = rest
            if unpacked > max(limits.FREE_GZIP_BYTES, limits.MAX_GZIP_RATIO * packed):
                raise DataError(
                    f"the gzip data unpacks to over {limits.MAX_GZIP_RATIO} times its size: "
                    "if that is as it should be, unpack it with zcat"
                )
            yield text
    if not member.eof:
        raise DataError("the gzip data is cut short")


def _transcoded(chunks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    try:
        for text in codecs.iterdecode(chunks, encoding):
            yield text.encode()
    except UnicodeDecodeError:
        raise DataError(f"the text begins as {encoding.upper()} but does not go on so") from None
