"""Whatever a format can hold comes back from it unchanged, to the last bit."""

import numpy as np
import pytest
from formats.samples import read_all, read_one, read_tour, written
from hypothesis import example, given, settings
from hypothesis import strategies as st

from tsptools.kernels.io.float_parser import read_lines
from tsptools.model.instance import Instance
from tsptools.model.metrics import METRICS
from tsptools.model.record import Record, with_tour

any_scale = pytest.mark.filterwarnings("ignore:.*swamps the distances")
quick = settings(max_examples=40, report_multiple_bugs=False)
doubles = st.floats(-1e290, 1e290) | st.integers(-9, 9).map(float)
sizes = st.integers(1, 6)
awkward_labels = st.sampled_from(
    ["=1+1", "<b>", "a,b", 'a"b', "a\nb", "'@x", "x", "7", "#", "# a", "é;"]
)


def tables(cells, rows, columns):
    row = st.lists(cells, min_size=columns, max_size=columns)
    return st.lists(row, min_size=rows, max_size=rows)


@st.composite
def points(draw, metrics=("euclidean",), dimensions=(2, 3)):
    metric = draw(st.sampled_from(metrics))
    columns = draw(st.sampled_from([d for d in METRICS[metric].dimensions if d in dimensions]))
    cells = st.floats(-90, 90) if METRICS[metric].spherical else doubles
    return Instance(draw(tables(cells, draw(sizes), columns)), metric=metric, name="a name")


@st.composite
def matrices(draw, costs=doubles):
    n = draw(sizes)
    matrix = np.array(draw(tables(costs | st.just(np.inf), n, n)), dtype=float)
    np.fill_diagonal(matrix, 0)
    return Instance(matrix=matrix)


@st.composite
def labelled(draw, instances, labels):
    instance = draw(instances)
    return instance.replace(labels=draw(st.lists(labels, min_size=instance.n, max_size=instance.n)))


def essence(instance):
    table = instance.matrix if instance.metric == "matrix" else instance.coords
    return instance.metric, table.tolist(), instance.labels


ANY_METRIC = [name for name in METRICS if name != "matrix"]
EXAMPLE = Instance([(1234.5678, 0.000125)])


@any_scale
@quick
@given(labelled(points(ANY_METRIC) | matrices(), st.text()), st.data())
def test_json(instance, data):
    tour = np.array(data.draw(st.permutations(range(instance.n))))
    record = with_tour(Record(instance), tour)
    back = read_one(written(record, "json"))
    assert (essence(back.instance), back.length) == (essence(instance), record.length)
    assert back.tour.tolist() == tour.tolist()


@any_scale
@quick
@given(points([name for name in METRICS if name.isupper()]) | matrices(st.integers(-9999, 9999)))
@example(EXAMPLE.replace(metric="EUC_2D"))
def test_tsplib(instance):
    back = read_all(written([instance, instance], "tsplib"))
    assert [essence(record.instance) for record in back] == [essence(instance)] * 2


@quick
@given(st.lists(points(["euclidean", "haversine"]) | matrices(), min_size=1, max_size=3))
@example([EXAMPLE])
@pytest.mark.filterwarnings("ignore:.*seems to mean")
def test_csv(instances):
    back = read_all(written(instances, "csv"))
    assert [essence(record.instance) for record in back] == list(map(essence, instances))


@pytest.mark.filterwarnings("ignore:.*half of the matrix is all 0")
@quick
@given(labelled(points() | matrices(), awkward_labels))
def test_csv_with_labels(instance):
    assert essence(read_one(written(instance, "csv")).instance) == essence(instance)


@quick
@given(points(dimensions=[2]))
@example(EXAMPLE)
def test_ml4co(instance):
    assert essence(read_one(written(instance, "ml4co")).instance) == essence(instance)


@quick
@given(sizes.flatmap(lambda n: st.permutations(range(n))))
def test_tour(tour):
    text = written(Record(Instance(np.zeros((len(tour), 2))), tour=np.array(tour)), "tour")
    assert read_tour(text, len(tour)).tolist() == tour


def test_numerals_are_rounded_as_python_rounds_them():
    rng = np.random.default_rng(0)
    values = rng.normal(size=3000) * 10.0 ** rng.integers(-6, 18, 3000)
    words = [
        f"{v:.{digits}{style}}"
        for v in values
        for digits, style in [(2, "f"), (15, "g"), (17, "g")]
    ]
    assert read_lines(" ".join(words).encode() + b"\n")[0].tolist() == list(map(float, words))
