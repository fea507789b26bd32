import io

import numpy as np
import pytest

from tsptools.evaluation.optima import known_optimum
from tsptools.evaluation.optima_file import read_optima
from tsptools.formats.reader import read
from tsptools.formats.writer import write
from tsptools.model.errors import DataWarning


def load(path, **options):
    return next(read(path, **options)).instance


def test_every_instance_of_tsplib_has_its_published_optimum(tsplib):
    published = read_optima(tsplib / "optima.csv")
    found = {path.stem.lower(): known_optimum(load(path)) for path in tsplib.glob("*.*tsp")}
    assert found == published | {"linhp318": None}


def test_the_name_plays_no_part(tsplib):
    berlin = load(tsplib / "berlin52.tsp")
    assert known_optimum(berlin.replace(name="mine")) == 7542
    moved = berlin.coords + np.eye(52, 2)
    for change in ({"open": True}, {"metric": "euclidean"}, {"coords": moved}):
        assert known_optimum(berlin.replace(**change)) is None


@pytest.mark.parametrize("format", ["json", "tsplib", "csv"])
@pytest.mark.parametrize(
    ("name", "optimum"),
    [("d198.tsp", 15780), ("ulysses16.tsp", 6859), ("gr120.tsp", 6942), ("br17.atsp", 39)],
)
def test_the_optimum_is_known_after_conversion(tsplib, name, optimum, format):
    record, file = next(read(tsplib / name)), io.BytesIO()
    write(record, file, format)
    file.seek(0)
    metric = record.instance.metric if format == "csv" else None  # A CSV cannot say it.
    assert known_optimum(load(file, metric=metric)) == optimum


def test_a_list_of_tsplibs_optima_does_not_lend_one_to_a_namesake(tsplib):
    with pytest.warns(DataWarning, match="lin318: the listed optimum is not used"):
        assert known_optimum(load(tsplib / "linhp318.tsp"), {"lin318": 42029}) is None


def test_a_users_own_figure_comes_first(tsplib):
    unrounded = load(tsplib / "berlin52.tsp", metric="euclidean")
    assert known_optimum(unrounded, {"berlin52": 7544.37}) == 7544.37
    assert known_optimum(load(tsplib / "berlin52.tsp"), {"berlin52": 8000}) == 8000
