"""A depot that is added to a sheet can be read back from it."""

import io

import numpy as np
import pytest

from tsptools import read, write
from tsptools.solvers.mtsp.depot import with_city_at


@pytest.mark.parametrize(
    "text",
    [
        "name,lat,lon\nA,51.5,-0.25\nB,-33.75,151.1\nC,9.25,8.05\n",
        "name;lat;lon\nA;51,5;-0,25\nB;-33,75;151,1\nC;9,25;8,05\n",
        "name,lat,NS,lon,EW\nA,51.5,N,0.25,W\nB,33.75,S,151.1,E\nC,9.25,N,8.05,E\n",
        "name,lat,lon\nA,51°30'N,0°15'W\nB,33°45'S,151°6'E\nC,9°15'N,8°3'E\n",
        'name,latlon\nA,"51.5, -0.25"\nB,"-33.75, 151.1"\nC,"9.25, 8.05"\n',
        "name,wkt\nA,POINT (-0.25 51.5)\nB,POINT (151.1 -33.75)\nC,POINT (8.05 9.25)\n",
        "name,LatD,LatM,LatS,LonD,LonM,LonS\nA,51,30,36,-0,15,0\nB,-33,45,0,151,6,18\nC,9,0,9,8,3,0\n",
    ],
)
@pytest.mark.filterwarnings("ignore::tsptools.model.errors.DataWarning")
def test_the_row_of_a_new_depot(text):
    record, _ = with_city_at(next(read(io.BytesIO(text.encode()))), np.array([-12.345, -0.678]))
    write(record, file := io.BytesIO(), "csv")
    again = next(read(io.BytesIO(file.getvalue()))).instance
    assert again.labels[-1] == "Depot"
    assert again.coords == pytest.approx(record.instance.coords)
