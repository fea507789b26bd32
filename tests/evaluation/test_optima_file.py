import io

import pytest

from tsptools.evaluation.optima_file import read_optima
from tsptools.model.errors import DataError


@pytest.mark.parametrize(
    "data",
    [
        b"name,optimum\nbox,14\nring,1234.5\n",
        b"box,14\nring,1234.5",
        b"box : 14\nring : 1234.5\n",
        b"Ours\n\nInstance;Cities;Best known\r\nBOX.tsp;4;14\r\nring;9;1.234,5\r\nnew;5;\r\n",
        b'optimum,name\n14,box\n"1,234.5",ring\n14,box\n',
        "Name\tLänge\nbox\t14\nring\t1234,5\n".encode("utf-16"),
    ],
)
def test_a_list_reads_the_same_however_it_was_saved(data):
    assert read_optima(io.BytesIO(data)) == {"box": 14, "ring": 1234.5}


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"name,optimum\nbox,14\nring,short\n", ":3: the optimum 'short' is not"),
        (b"name,optimum\nbox,inf\n", ":2: the optimum 'inf' is not"),
        (b"name,optimum\nbox,14\nBox,15\n", ":3: 'Box' is listed above"),
        (b"name,optimum\nbox,7,542\n", ":2: the row has 3 cells"),
        (b"name,optimum\n,14\n", ":2: the optimum '14' has no name"),
        (b"box,4,14\n", ":1: several columns"),
        (b"name,optimum\n", "there are no optima"),
        (b"", "there are no optima"),
    ],
)
def test_a_doubtful_list_is_refused_with_its_line(data, message):
    with pytest.raises(DataError, match=message):
        read_optima(io.BytesIO(data))
