"""The shortest-path metric: its lengths, the cities that it passes, and its field in a record."""

import json
from itertools import pairwise

import numpy as np
import pytest
from formats.samples import read_one

from tsptools import DataError, Instance, NoTourError, Record, solve
from tsptools.evaluation.verdict import judge
from tsptools.formats.jsonl import encode
from tsptools.model.network import passed_cities, with_metric
from tsptools.render.layout import layout
from tsptools.solvers.base import Settings, apply
from tsptools.solvers.mtsp.depot import with_depots
from tsptools.solvers.mtsp.search import RouteSearch

INF = np.inf
STAR = [[0, 1, 2, 3], [1, 0, None, None], [2, None, 0, None], [3, None, None, 0]]


def closed(matrix, **constraints):
    return with_metric(Record(Instance(matrix=matrix, **constraints)), "shortest-path")


def rewritten(fields, **options):
    return json.loads(encode(read_one(json.dumps(fields), **options)))


@pytest.mark.parametrize("seed", range(30))
def test_lengths_and_paths_agree_with_floyd_warshall(seed):
    rng = np.random.default_rng(seed)
    n = seed + 1
    matrix = np.where(rng.random((n, n)) < 0.2, rng.integers(0, 9, (n, n)) / 10, INF)
    matrix = np.minimum(matrix, matrix.T) if seed % 2 else matrix
    expected = np.where(np.eye(n), 0, matrix)
    for k in range(n):
        expected = np.minimum(expected, expected[:, [k]] + expected[k])
    record = closed(matrix)
    np.testing.assert_allclose(record.instance.matrix, expected)
    assert record.instance.symmetric or not seed % 2
    assert with_metric(record, "shortest-path") is record
    origins, ends = np.nonzero(np.isfinite(expected) & ~np.eye(n, dtype=bool))
    for a, b, passed in zip(origins, ends, passed_cities(record, origins, ends), strict=True):
        assert sum(matrix[leg] for leg in pairwise([a, *passed, b])) == pytest.approx(
            expected[a, b]
        )


@pytest.mark.parametrize("exact", [False, True])
def test_a_star_has_a_tour_only_by_shortest_paths(exact):
    with pytest.raises(NoTourError, match=r"no tour exists.*--metric shortest-path"):
        solve(STAR, exact=exact)
    assert solve(STAR, metric="shortest-path", exact=exact).length == 12


def test_salesmen_share_a_star():
    routed = apply(RouteSearch(3), with_depots(closed(STAR), [0], None), Settings())
    assert judge(routed).length == 12


def test_the_metric_is_not_suggested_where_it_cannot_help():
    islands = np.where(np.kron(np.eye(2), np.ones((3, 3))), 1, INF)
    for metric in (None, "shortest-path"):
        with pytest.raises(NoTourError) as error:
            solve(islands, metric=metric)
        assert "shortest-path" not in str(error.value)


def test_what_shortest_paths_cannot_honour_is_refused():
    with pytest.raises(DataError, match="from city 2 to city 1 is -1"):
        closed([[0, 1], [-1, 0]])
    with pytest.raises(DataError, match="bypass the fixed edge"):
        closed([[0, 9, 1], [9, 0, 1], [1, 1, 0]], fixed_edges=[(0, 1)])
    with pytest.raises(DataError, match="not points"):
        solve(Instance([(0, 0), (1, 1)]), metric="shortest-path")


def test_the_legs_in_a_record_follow_its_tour_and_its_matrix():
    fields = rewritten({"matrix": STAR, "tour": [1, 2, 3, 4]}, metric="shortest-path")
    assert fields["network"]["legs"] == [[1, 2], [2, 1, 3], [3, 1, 4], [4, 1]]
    assert rewritten(fields | {"tour": [1, 3, 2, 4]})["network"]["legs"][1] == [3, 1, 2]
    for change in ({"tour": None}, {"tour": [1, 9]}, {"matrix": np.ones((4, 4)).tolist()}):
        assert "legs" not in rewritten(fields | change)["network"]


@pytest.mark.parametrize("own", ["roads", {"legs": 4, "neighbours": [[2], [1], [1], [1]]}])
def test_a_network_field_of_the_user_is_left_alone(own):
    fields = {"matrix": STAR, "tour": [1, 2, 3, 4], "network": own}
    assert rewritten(fields)["network"] == own
    with pytest.raises(DataError, match="rename it"):
        rewritten(fields, metric="shortest-path")


def test_a_picture_parts_the_leaves_of_a_star_and_follows_its_edges():
    matrix = np.full((9, 9), INF)
    matrix[0] = matrix[:, 0] = 1
    view = layout(closed(matrix))
    points = view.points @ (1, 1j)
    assert np.sort(abs(points - points[:, None]))[:, 1].min() > 0.1 * np.ptp(points.real)
    assert np.array_equal(view.path(np.array([1, 2])), view.points[[1, 0, 2]])


def test_a_large_ring_is_drawn_round():
    matrix = np.where(np.roll(np.eye(1600), 1, axis=1), 1, INF)
    points = layout(Record(Instance(matrix=matrix))).points
    radii = np.hypot(*(points - points.mean(axis=0)).T)
    assert radii.min() > 0.9 * radii.max()
