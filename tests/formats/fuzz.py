"""Fuzzes one parser with atheris: `python -m formats.fuzz PARSER CORPUS [libFuzzer flags]`.

tests/ must be on PYTHONPATH.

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

from formats import routing_samples, workbooks
from formats.maps.seeds import seed_files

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
NETWORK = (
    b"TYPE: HCP\nDIMENSION: 3\nVEHICLES: 2\nEDGE_DATA_FORMAT: EDGE_LIST\n"
    b"EDGE_DATA_SECTION\n1 2 5\n2 3 1\n3 1 2\n-1\n"
)
CASES = Path(__file__).with_name("cases")
MAPS = seed_files()
ROUTES = (
    b"city,x,y,route,leg,running_distance\n1,0,0,1,5,5\n2,3,4,1,5,10\n1,0,0,2,3,3\n3,3,0,2,3,6\n"
)
SEEDS = {
    "tsplib": [
        POINTS,
        WEIGHTS,
        POINTS.replace(b"EUC_2D", b"GEO"),
        gzip.compress(POINTS, mtime=0),
        NETWORK,
        NETWORK.replace(b"EDGE_LIST", b"ADJ_LIST").replace(b" 5\n", b" -1\n"),
        *(text.encode() for text in routing_samples.VRPLIB),
    ],
    "solomon": [routing_samples.SOLOMON.encode()],
    "tsptw": [routing_samples.TSPTW.encode()],
    "sol": [b"Route #1: 2\nRoute #2: 0 1 0\nCost 16\n", b"Name : a\nRoute 1 : 2 1\n"],
    "json": [
        *RECORDS,
        b"[" + b",".join(RECORDS[2:]) + b"]",
        b'{"matrix":[[0,1e9],[NaN,0]]}',
        *MAPS["json"],
    ],
    "csv": [
        b"Title\n\nName;Lat;Lon\nA;1,5;2.000,5\n'=B;48\xc2\xb051'N;-3\n",
        b"0 0\n3 4\n# 3 0\n",
        b'city,x,y,leg,running_distance\n"a,""",1,2,3,4\n\ncity,x,y\n1,2,3\n',
        b",A,B,C\nA,0,1,\nB,inf,0,2\nC,-,3,0\n",
        b"0\n1,0\n2,3,0\n4,5,6,0\n",
        "sep=|\n1|2|3\n2|4|5\n".encode("utf-16"),
        b"A B {'weight': 5}\nB C {}\n",
        *(case.read_bytes() for case in sorted(CASES.glob("*.?sv"))),
    ],
    "ml4co": [b"0 0 .3 4e1 3 0 output 1 3 2 1\n0 0 1 1\n", b"0 1 2 3 0 inf 5 6 0 output 1 2 3 1"],
    "xml": MAPS["gpx"] + MAPS["kml"],
    "binary": [*workbooks.seeds(), *MAPS["kml"]],
    "returned": [ROUTES, ROUTES.replace(b",route", b",note"), MAPS["json"][0], *MAPS["gpx"]],
    "tours": [
        b"TYPE: TOUR\nTOUR_SECTION\n1 3 2\n-1\nEOF",
        b"3\n0 2 1",
        b"3 3\n0 1 5\n1 2 5\n2 0 5",
        b"[1,2,3,1]",
        b'{"tour":[1,2,3]}',
    ],
}
# An input's length chooses among these, so that the options are fuzzed too.
OPTIONS = [
    *({},) * 4,
    *({"metric": metric} for metric in ("matrix", "GEO", "shortest-path")),
    *({"columns": columns} for columns in ("x,2", "from=1,to=2")),
]


def exercise(parser, data):
    from tsptools.model.errors import DataWarning

    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", DataWarning)
        readers = {"tours": read_tour, "returned": read_solution, "sol": read_sol}
        readers.get(parser, read_records)(parser, data)


def read_tour(parser, data):
    from tsptools.formats.stream import Stream
    from tsptools.formats.tours import take_tour
    from tsptools.model.errors import DataError

    with suppress(DataError):
        assert take_tour(Stream(io.BytesIO(data), "fuzz"), 3).ndim == 1


def read_sol(parser, data):
    from tsptools import DataError, Instance, Record
    from tsptools.evaluation.verdict import judge
    from tsptools.formats.sol import SolFile, is_sol
    from tsptools.formats.stream import Stream

    stream = Stream(io.BytesIO(data), "fuzz")
    with suppress(DataError):
        if is_sol(stream):
            judge(SolFile(stream).applied_to(Record(Instance([(0, 0), (3, 4), (3, 0)]))))


def read_solution(parser, data):
    """As tsp-eval does: with --tour, and from the file alone."""
    from tsptools import DataError, Instance, Record
    from tsptools.evaluation.verdict import judge
    from tsptools.formats import reader
    from tsptools.formats.options import Options
    from tsptools.formats.returned import reading
    from tsptools.formats.stream import Stream

    original = Record(Instance([(0, 0), (3, 4), (3, 0)]))
    with suppress(DataError):
        judge(reading.TourFile(Stream(io.BytesIO(data), "fuzz"), Options()).applied_to(original))
    with suppress(DataError):
        for item in reader.scan(io.BytesIO(data), scan_sheet=reading.scan_sheet):
            if isinstance(item, Record):
                judge(reading.with_shown_solution(item))


def read_records(parser, data):
    from tsptools.formats import jsonl, reader, writer
    from tsptools.model.errors import DataError

    format = parser if len(data) % 2 and parser in reader.INPUT_FORMATS else None
    options = OPTIONS[len(data) % len(OPTIONS)]
    if parser == "binary" and len(data) % 2:
        data = in_archive(data)
    for item in reader.scan(io.BytesIO(data), format=format, **options):
        if isinstance(item, DataError):
            assert item.source, item
            assert str(item).isprintable(), item
            continue
        line = jsonl.encode(item)
        assert jsonl.encode(jsonl.decode(line)) == line
        for output in writer.OUTPUT_FORMATS:
            if output != "xlsx" or len(data) % 11 == 0:  # Workbooks are slow to write.
                with suppress(DataError):
                    writer.write(item, io.BytesIO(), output)


def in_archive(data):
    """What a zip archive holds cannot be mutated through its checksums, so it is packed here."""
    if data.startswith(b"\x93NUMPY"):
        return workbooks.zipped({"locs.npy": data, "tours.npy": workbooks.npy([0, 2, 1, 3])})
    return workbooks.zipped({"doc.kml": data}) if data.startswith(b"<") else data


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
        for padding in range(2 * len(OPTIONS)):
            Path(corpus, f"seed-{number}-{padding}").write_bytes(seed + b"\n" * padding)
    defaults = [
        "-timeout=10",
        f"-max_len={max(2000, *map(len, SEEDS[parser])) + 20}",
        f"-artifact_prefix={corpus}-",
    ]
    atheris.Setup([sys.argv[0], corpus, *defaults, *flags], lambda data: exercise(parser, data))
    atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
