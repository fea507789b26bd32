"""The one place where bytes become text: gzip, encodings and line endings."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import chain

from tsptools.formats import limits
from tsptools.model.errors import DataError

CHUNK_BYTES = 1 << 18

NPY = b"\x93NUMPY"
XLS = b"\xd0\xcf\x11\xe0"
BINARY = (NPY, XLS, b"PK\x03\x04", b"PK\x05\x06")
"""The first bytes of the files that `binary` reads."""

_GZIP = b"\x1f\x8b"
_HEAD_BYTES = 6
_SAMPLE_BYTES = 1 << 16  # The code page is judged by this much text.
_RECORD_END = re.compile(rb"\}\s*$|^EOF|\soutput\s", re.MULTILINE)
_MOST_LISTED = 8
_RENDER_LAST = "put tsp-render last, or keep the records with tee"
_PICKLE = (
    "a pickle, which can run code when it is read. If you trust it, convert it: python -c "
    "\"import numpy, pickle; numpy.save('out.npy', pickle.load(open('FILE', 'rb')))\""
)
_UNSUPPORTED = {
    **dict.fromkeys(BINARY, "a workbook, zip archive or NumPy file: here, save the sheet as CSV"),
    b"\x80\x02\x8a\nl\xfc": "an old PyTorch file: load it with torch, and save it with numpy.save",
    **dict.fromkeys((b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"), _PICKLE),
    **dict.fromkeys((b"(lp0\n", b"(dp0\n", b"]q\0", b"}q\0", b"cnumpy"), _PICKLE),
    b"\xfd7zXZ": "packed with xz: unpack it with xzcat",
    b"BZh91A": "packed with bzip2: unpack it with bzcat",
    b"\x28\xb5\x2f\xfd": "packed with zstd: unpack it with zstdcat",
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


def unpacked(chunks: Iterable[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """The first few bytes and the whole input, both with gzip undone."""
    head, chunks = _with_head(chunks)
    return _with_head(_decompressed(chunks)) if head.startswith(_GZIP) else (head, chunks)


def plain_chunks(
    head: bytes, chunks: Iterator[bytes], encoding: str | None, guessed: Callable[[str], None]
) -> Iterator[bytes]:
    """The result of `unpacked` as UTF-8, with every line ended by LF.

    A byte-order mark overrides ``encoding``. Without either, ``guessed`` is told of a code page
    that was detected. Windows-1252 is left to `decode_line`, because it may be mixed with UTF-8.
    """
    for magic, what in _UNSUPPORTED.items():
        if head.startswith(magic):
            raise DataError(f"this is {what}")
    wide = None
    if b"\0" in head or not head.isascii():
        wide = next((name for mark, name in _WIDE_ENCODINGS if re.match(mark, head)), None)
    if wide:
        chunks = _transcoded(chunks, wide)
    elif encoding and not head.startswith(codecs.BOM_UTF8):
        chunks = _transcoded(chunks, encoding)
    elif not head.lstrip().startswith((codecs.BOM_UTF8, b"<")):  # XML declares its encoding.
        chunks = _detected(chunks, guessed)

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


def listing(names: Sequence[str]) -> str:
    """The first few names, for use in a message."""
    rest = len(names) - _MOST_LISTED
    return ", ".join(map(excerpt, names[:_MOST_LISTED])) + f" and {rest} more" * (rest > 0)


def chosen(names: Sequence[str], wanted: str) -> int:
    """The index that --sheet means: by name, by name in any letter case, or by number from 1."""
    numbers = [str(index + 1) for index in range(len(names))]
    folded = [name.strip().casefold() for name in names]
    for keys, key in ((names, wanted), (folded, wanted.strip().casefold()), (numbers, wanted)):
        if key in keys:
            return keys.index(key)
    raise DataError(f"--sheet {wanted}: the file has only {listing(names)}")


def codec_name(name: str) -> str:
    """Python's name for an encoding, or for Windows' extension of it, which Excel writes."""
    try:
        codec = codecs.lookup(re.sub(r"(?i)^windows-?(?=\d+$)", "cp", name)).name
        "\n".encode(codec)  # Refuses codecs such as zlib.
    except (LookupError, ValueError):
        raise DataError(
            f"unknown encoding {name!r}; use one such as utf-8, cp1252, cp1251, cp932, gbk or big5"
        ) from None
    extended = {"shift_jis": "cp932", "gb2312": "gb18030", "euc_kr": "cp949", "big5": "cp950"}
    return extended.get(codec, codec)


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


def _detected(chunks: Iterator[bytes], guessed: Callable[[str], None]) -> Iterator[bytes]:
    """Passes ASCII on. The code page is judged where other bytes first occur."""
    for sample in chunks:
        if not sample.isascii():
            break
        yield sample
    else:
        return
    # Waits for more evidence, but never holds back a record that has arrived.
    while len(sample) < _SAMPLE_BYTES and not _RECORD_END.search(sample):
        if (sample.endswith(b"\n") and _is_utf8(sample)) or (more := next(chunks, None)) is None:
            break
        sample += more
    chunks = chain([sample], chunks)
    if not _is_utf8(sample):
        from tsptools.formats.code_pages import WESTERN, guess

        # The last word may be cut inside a character.
        whole = len(sample) < _SAMPLE_BYTES
        codec = guess(sample if whole else sample.rstrip(bytes(range(0x40, 0x100))))
        if codec != WESTERN:
            guessed(codec)
            chunks = _transcoded(chunks, codec)
    yield from chunks


def _is_utf8(text: bytes) -> bool:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(text)
    except UnicodeDecodeError:
        return False
    return True


def _transcoded(chunks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    try:
        for text in codecs.iterdecode(chunks, encoding):
            yield text.encode()
    except UnicodeError as error:
        if isinstance(error, UnicodeDecodeError):  # So that the message names the right line.
            yield error.object[: error.start].decode(encoding, "ignore").encode(errors="replace")
        raise DataError(
            f"the text begins as {encoding.upper()} but does not go on so: "
            "name its encoding with --encoding"
        ) from None
