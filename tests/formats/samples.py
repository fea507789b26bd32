"""Small inputs with known answers, and shorthands for reading and writing them."""

import io

import numpy as np

from tsptools.formats import reader, writer
from tsptools.formats.stream import Stream
from tsptools.formats.tours import take_tour

RECT = [[0, 0], [3, 4], [3, 0], [0, 4]]
ASYM = [[0, 9, 1, 9], [9, 0, 9, 1], [9, 1, 0, 9], [1, 9, 9, 0]]
BEST = np.array([0, 2, 1, 3], dtype=np.int32)
"""The optimal tour of both."""

# Every edge has its own bit, so a length tells which edges were used.
M5 = np.zeros((5, 5), dtype=int)
M5[np.triu_indices(5, 1)] = 2 ** np.arange(10)
M5 += M5.T

RECT_TSPLIB = """\
NAME : rect
TYPE : TSP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 3 4
3 3 0
4 0 4
EOF
"""
RECT_JSON = '{"coords": [[0,0],[3,4],[3,0],[0,4]]}\n'
RECT_ML4CO = "0 0 3 4 3 0 0 4 output 1 3 2 4 1\n"


def file_of(text):
    return io.BytesIO(text.encode() if isinstance(text, str) else text)


def read_all(text, **options):
    return list(reader.read(file_of(text), **options))


def read_one(text, **options):
    (record,) = read_all(text, **options)
    return record


def scan_all(text, **options):
    return list(reader.scan(file_of(text), **options))


def read_tour(text, n):
    return take_tour(Stream(file_of(text), "<input>"), n)


def written(records, format):
    file = io.BytesIO()
    writer.write(records, file, format)
    return file.getvalue().decode()
