"""What holds for every format: streaming, gzip, limits and start-up."""

import gc
import gzip
import io
import subprocess
import sys
import tracemalloc
from itertools import chain, repeat

import pytest
from formats.samples import RECT, RECT_JSON, RECT_ML4CO, RECT_TSPLIB, read_all, read_one, scan_all

from tsptools.formats import limits
from tsptools.formats.reader import read
from tsptools.model import validation
from tsptools.model.errors import DataError

STREAMS = [RECT_JSON, RECT_TSPLIB, RECT_ML4CO]
TEXTS = [*STREAMS, "x,y\n0,0\n3,4\n3,0\n0,4\n"]


class Pipe(io.RawIOBase):
    """Gives one chunk for each read, and fails the test if read while its producer is idle."""

    def __init__(self, chunks):
        self.chunks = iter(chunks)

    def read(self, size):
        chunk = next(self.chunks, None)
        assert chunk is not None, "the reader would wait here"
        return chunk


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    "text", [*STREAMS, f"[{RECT_JSON}".strip(), RECT_TSPLIB.replace("\n", "\r")]
)
def test_a_record_is_handed_on_while_the_producer_is_idle(text, pack):
    assert next(read(Pipe([pack(text.encode())]))).instance.n == 4


def test_standard_input_is_not_read_ahead():
    script = "from tsptools.formats import reader, writer; writer.write(reader.read('-'), '-')"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as process:
        for _ in range(2):
            process.stdin.write(RECT_JSON.encode())
            assert b'"name":"stdin"' in process.stdout.readline()
    assert process.returncode == 0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize("text", TEXTS)
def test_input_that_arrives_a_byte_at_a_time(text, pack, encoding):
    data = pack(text.replace("\n", "\r\n").encode(encoding))
    (record,) = read(Pipe(chain((bytes([byte]) for byte in data), repeat(b""))))
    assert record.instance.coords.tolist() == RECT


@pytest.mark.parametrize("text", [*STREAMS, RECT_JSON.strip() + ","])
def test_memory_does_not_grow_with_the_stream(text):
    opening = [b"["] if text.endswith(",") else []
    records = read(Pipe(chain(opening, repeat(text.encode()))))
    tracemalloc.start()
    try:
        used = []
        for _ in range(2):
            for _ in range(200):
                next(records)
            gc.collect()  # This empties Python's free lists, which NumPy 2.0 slowly fills.
            used.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    assert used[1] - used[0] < 200 * len(text)


@pytest.mark.parametrize("text", [RECT_JSON, TEXTS[-1], RECT_TSPLIB.replace("NAME : rect", "")])
def test_the_content_tells_the_format_and_the_stem_the_name(tmp_path, text):
    path = tmp_path / "my.box.dat.gz"
    path.write_bytes(gzip.compress(text.encode()))
    assert [record.instance.name for record in read(path)] == ["my.box"]


def test_gzip_files_can_be_joined():
    assert len(read_all(gzip.compress(RECT_JSON.encode()) * 3 + bytes(20))) == 3


def test_records_before_the_damage_in_a_gzip_file_are_kept():
    *records, error = scan_all(gzip.compress(RECT_JSON.encode() * 3)[:-4])
    assert (len(records), str(error)) == (3, "<input>:4: the gzip data is cut short")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "the input is empty"),
        (b"\xef\xbb\xbf \n", "the input is empty"),
        (b"PK\x03\x04....", "zip archive is damaged"),
        (b"\x89PNG\r\n\x1a\n\0\0\0", "a picture: put tsp-render last"),
        (b"%PDF-1.4\n", "a picture"),
        (b'<?xml version="1.0"?>\n<svg>', "a picture"),
        (b"1 2\n3 \0\1", "not text"),
        (b'{"name":"a","n":9,"valid":true,"length":3,"seconds":1,"method":null}', "of tsp-eval"),
        (b"name,n,valid,length,seconds,method\na,9,true,3.5,,\n", "a report of tsp-eval"),
        (b"    mean\nmethod count invalid length\nsolve 2 0 3.5\n", "a report of tsp-eval"),
        (b"\x1f\x8b\x08 is not gzip at all", "damaged"),
        ("x,y\n1,2\n".encode("utf-16")[:-1], "begins as UTF-16"),
    ],
)
def test_what_is_no_input_is_named(data, message):
    (error,) = scan_all(data)
    assert message in str(error)


def test_an_empty_stream_of_a_named_format_has_no_records():
    assert read_all("", format="json") == []


@pytest.mark.parametrize(
    ("opening", "filling", "message"),
    [(b"1 2", b" 3", "the line is over the limit"), (b'{"a":[', b"1,\n", "the record is over")],
)
def test_endless_input_is_refused(monkeypatch, opening, filling, message):
    monkeypatch.setattr(limits, "MAX_LINE_BYTES", 10_000)
    monkeypatch.setattr(limits, "MAX_JSON_BYTES", 10_000)
    with pytest.raises(DataError, match=message):
        next(read(Pipe(chain([opening], repeat(filling * 100)))))


def test_a_gzip_bomb_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "FREE_GZIP_BYTES", 1 << 20)
    with pytest.raises(DataError, match="over 500 times its size"):
        read_one(gzip.compress(b" " * (4 << 20)))


@pytest.mark.parametrize("text", TEXTS)
def test_the_limit_on_points(monkeypatch, text):
    monkeypatch.setattr(validation, "MAX_POINTS", 3)
    with pytest.raises(DataError, match="the limit for points is 3"):
        read_one(text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_any_encoding_and_line_ending(encoding):
    text = RECT_TSPLIB.replace("rect\n", "Köln €\r\n").replace("TSP\n", "TSP\r")
    assert read_one(text.encode(encoding)).instance.name == "Köln €"


def test_only_the_formats_in_use_are_imported():
    script = (
        "import sys; from tsptools.formats import reader, writer;"
        "writer.write(reader.read('-'), '-'); print(*sys.modules)"
    )
    output = subprocess.check_output([sys.executable, "-c", script], input=RECT_TSPLIB, text=True)
    assert not {
        "csv",
        "tsplib95",
        "tsptools.formats.sheets.csv_in",
        "tsptools.formats.json_in",
    } & set(output.split())
