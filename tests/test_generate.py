import numpy as np
import pytest

from tsptools.generate import KINDS, generate

MASK = 2**64 - 1
GAMMA = 0x9E3779B97F4A7C15


def mix(z):
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 & MASK
    z = (z ^ z >> 27) * 0x94D049BB133111EB & MASK
    return z ^ z >> 31


def points(kind, n, seed=0, index=0):
    return generate(kind, range(n, n + 1), seed, index).coords


@pytest.mark.parametrize("seed", [0, 1, MASK])
def test_uniform_points_are_splitmix64_in_plain_integers(seed):
    state = mix(mix(seed + GAMMA & MASK) + 5 & MASK)
    draws = [mix(state + GAMMA * k & MASK) for k in range(2, 8)]  # The first picks the size.
    assert points("uniform", 3, seed, 5).ravel().tolist() == [(z >> 11) / 2**53 for z in draws]


@pytest.mark.parametrize(
    ("kind", "last"),
    [
        ("uniform", [0.8640095610270037, 0.4120024599376573]),
        ("clustered", [0.4553678961322153, 0.7506189666767087]),
        ("grid", [0.5909090909090909, 0.6363636363636364]),
    ],
)
def test_the_instances_of_a_seed_never_change(kind, last):
    assert generate(kind, range(20, 1001), 7, 3).coords[-1].tolist() == last


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("n", [1, 2, 3, 37, 5000])
def test_points_are_distinct_and_in_the_unit_square(kind, n):
    coords = points(kind, n)
    assert len(np.unique(coords, axis=0)) == len(coords) == n
    assert 0 <= coords.min() <= coords.max() <= 1


def test_seeds_and_indexes_do_not_overlap():
    drawn = np.concatenate(
        [points("uniform", 10, s, i).ravel() for s in range(9) for i in range(9)]
    )
    assert len(set(drawn)) == len(drawn)


def test_every_size_of_a_range_turns_up():
    assert {generate("uniform", range(3, 7), 0, i).n for i in range(60)} == {3, 4, 5, 6}


def test_a_square_number_fills_the_grid():
    lattice = {(x / 5, y / 5) for x in range(6) for y in range(6)}
    assert set(map(tuple, points("grid", 36).tolist())) == lattice


def test_clusters_leave_much_of_the_square_empty():
    def empty_cells(kind):
        return np.mean(np.histogram2d(*points(kind, 1000).T, bins=10, range=[[0, 1]] * 2)[0] == 0)

    assert empty_cells("uniform") == 0
    assert empty_cells("clustered") > 0.4
