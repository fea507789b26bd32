"""Fuzzes one parser with atheris: `python tests/formats/fuzz.py PARSER CORPUS [libFuzzer flags]`.

Any input may be refused with a DataError. One that is accepted must be writable in every format
or be refused likewise, and must come back from JSON unchanged. Keep findings in test_fuzz.py.
"""

import gzip
import io
import sys
import warnings
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from pkgutil import walk_packages

RECORDS = Path(__file__).with_name("format1.jsonl").read_bytes().splitlines(keepends=True)
POINTS = (
    b"NAME: a\nTYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nFIXED_EDGES_SECTION\n1 2\n-1\n"
    b"NODE_COORD_SECTION\n1 0 0\n3 30 1e2\n2 .5 40\nTOUR_SECTION\n1 2 3 -1\nEOF\n"
)
WEIGHTS = (
    b"COMMENT: weight 9 marks a forbidden edge\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
    b"EDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 9\n3\n"
    b"DISPLAY_DATA_SECTION\n1 0 0\n2 1 1\n3 2 0\n"
)
SEEDS = {
    "tsplib": [POINTS, WEIGHTS, POINTS.replace(b"EUC_2D", b"GEO"), gzip.compress(POINTS, mtime=0)],
    "json": [*RECORDS, b"[" + b",".join(RECORDS[2:]) + b"]", b'{"matrix":[[0,1e9],[NaN,0]]}'],
    "csv": [
        b"Title\n\nName;Lat;Lon\nA;1,5;2.000,5\n'=B;48\xc2\xb051'N;-3\n",
        b"0 0\n3 4\n# 3 0\n",
        b'city,x,y,leg,running_distance\n"a,""",1,2,3,4\n\ncity,x,y\n1,2,3\n',
        b",A,B,C\nA,0,1,\nB,inf,0,2\nC,-,3,0\n",
        b"0\n1,0\n2,3,0\n4,5,6,0\n",
        "sep=|\n1|2|3\n2|4|5\n".encode("utf-16"),
    ],
    "ml4co": [b"0 0 .3 4e1 3 0 output 1 3 2 1\n0 0 1 1\n", b"0 1 2 3 0 inf 5 6 0 output 1 2 3 1"],
    "tours": [
        b"TYPE: TOUR\nTOUR_SECTION\n1 3 2\n-1\nEOF",
        b"3\n0 2 1",
        b"3 3\n0 1 5\n1 2 5\n2 0 5",
        b"[1,2,3,1]",
        b'{"tour":[1,2,3]}',
    ],
}
# An input's length chooses among these, so that the options are fuzzed too.
OPTIONS = [{}, {}, {}, {}, {"metric": "matrix"}, {"metric": "GEO"}, {"columns": "x,2"}]


def exercise(parser, data):
    from tsptools.formats import jsonl, reader, tours, writer
    from tsptools.formats.stream import Stream
    from tsptools.model.errors import DataError, DataWarning

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", DataWarning)
        if parser == "tours":
            with suppress(DataError):
                assert tours.take_tour(Stream(io.BytesIO(data), "fuzz"), 3).ndim == 1
            return
        format = parser if len(data) % 2 else None
        for item in reader.scan(io.BytesIO(data), format=format, **OPTIONS[len(data) % 7]):
            if isinstance(item, DataError):
                assert item.source, item
                assert str(item).isprintable(), item
                continue
            line = jsonl.encode(item)
            assert jsonl.encode(jsonl.decode(line)) == line
            for output in writer.OUTPUT_FORMATS:
                with suppress(DataError):
                    writer.write(item, io.BytesIO(), output)


def main(parser, corpus, *flags):
    import atheris

    with atheris.instrument_imports(include=["tsptools"]):
        for module in walk_packages(
            import_module("tsptools.formats").__path__, "tsptools.formats."
        ):
            import_module(module.name)
    import_module("tsptools.formats.json_in")._SLICE_BYTES = 24  # Small inputs reach the slicing.
    Path(corpus).mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(SEEDS[parser]):
        for padding in range(14):
            Path(corpus, f"seed-{number}-{padding}").write_bytes(seed + b"\n" * padding)
    defaults = ["-timeout=10", "-max_len=2000", f"-artifact_prefix={corpus}-"]
    atheris.Setup([sys.argv[0], corpus, *defaults, *flags], lambda data: exercise(parser, data))
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
