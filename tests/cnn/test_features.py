"""The graph network's candidate edges and input features."""

import numpy as np
import pytest

from tsptools.cnn.candidates import all_pairs, nearest, pairs_of
from tsptools.cnn.features import EdgeFeatures
from tsptools.cnn.plane import SYMMETRIES, transformed
from tsptools.kernels.papers.tree_frequencies import tree_frequencies

POINTS = np.random.default_rng(0).random((60, 2))


def lengths_of(points, pairs):
    return np.hypot(*(points[pairs[:, 0]] - points[pairs[:, 1]]).T)


def test_a_city_has_its_four_nearest_and_no_neighbour_twice():
    table = nearest(POINTS, 8)
    order = np.hypot(*(POINTS[:, None] - POINTS).T).argsort(axis=1)
    for city, row in enumerate(table):
        assert len({city, *row}) == 9
        assert set(order[city, 1:5]) <= set(row)


def test_far_clusters_are_linked():
    pairs = pairs_of(nearest(np.vstack([POINTS / 100, 1 - POINTS / 100]), 8))
    assert ((pairs[:, 0] < 60) & (pairs[:, 1] >= 60)).any()


def test_without_penalties_every_tree_is_the_minimum_spanning_tree():
    pairs = all_pairs(60)
    lengths = lengths_of(POINTS, pairs)
    parts, expected = np.arange(60), np.zeros(len(pairs))
    for edge in lengths.argsort():
        a, b = parts[pairs[edge]]
        expected[edge] = a != b
        parts[parts == a] = b
    frequencies, _ = tree_frequencies(pairs, lengths, np.zeros(60))
    assert frequencies == pytest.approx(np.tile(expected, (3, 1)), abs=1e-5)


def test_the_penalties_bring_every_degree_near_two():
    pairs = all_pairs(60)
    frequencies, _ = tree_frequencies(pairs, lengths_of(POINTS, pairs), np.full(60, 0.15))
    degrees = np.bincount(pairs.ravel(), np.repeat(frequencies[-1], 2))
    assert degrees.sum() == pytest.approx(2 * 59)
    assert np.abs(degrees - 2).mean() < 0.15


def test_the_scale_changes_no_feature():
    large, small = (
        EdgeFeatures(points, 8).for_symmetry(0)[0] for points in (POINTS, POINTS / 1024)
    )
    assert large.shape[1] == EdgeFeatures.COUNT
    assert small == pytest.approx(large, abs=1e-5)


@pytest.mark.parametrize("symmetry", range(SYMMETRIES))
def test_a_symmetry_gives_the_features_of_the_transformed_points(symmetry):
    features, ends = EdgeFeatures(POINTS, 8).for_symmetry(symmetry)
    expected, their_ends = EdgeFeatures(transformed(POINTS, symmetry), 8).for_symmetry(0)
    assert ends.tolist() == their_ends.tolist()
    assert features == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    "points", [np.full((20, 2), 0.5), POINTS[:, [0, 0]], POINTS.round(0), POINTS[:3], POINTS**40]
)
def test_features_stay_small_however_the_cities_lie(points):
    features, _ = EdgeFeatures(np.ascontiguousarray(points), 8).for_symmetry(0)
    assert np.abs(features).max() < 15
