import numpy as np
import pytest

from tsptools.evaluation.fingerprint import fingerprint
from tsptools.model.instance import Instance

RECT = Instance([(0, 0), (3, 4), (3, 0), (0, 4)])
ASYM = Instance(matrix=[[0, 9, 1, 9], [9, 0, 9, 1], [9, 1, 0, 9], [1, 9, 9, 0]])


@pytest.mark.parametrize(
    "change",
    [
        {"name": "other"},
        {"labels": "abcd"},
        {"start": 2},
        {"coords": RECT.coords[::-1]},
        {"coords": [(-0.0, 0), (3, 4), (3, 0), (0, 4)]},
    ],
)
def test_what_leaves_the_optimum_alone_leaves_the_fingerprint_alone(change):
    assert fingerprint(RECT.replace(**change)) == fingerprint(RECT)


def test_every_other_problem_has_another_fingerprint():
    changes = [
        {},
        {"metric": "EUC_2D"},
        {"open": True},
        {"open": True, "start": 0},
        {"open": True, "end": 0},
        {"fixed_edges": [(0, 1)]},
        {"fixed_edges": [(0, 2)]},
        {"coords": RECT.coords + np.eye(4, 2) * 1e-9},
    ]
    assert len({fingerprint(RECT.replace(**change)) for change in changes}) == len(changes)


def test_a_fixed_edge_follows_its_cities_when_they_are_reordered():
    shuffled = RECT.replace(coords=RECT.coords[[2, 0, 3, 1]], fixed_edges=[(3, 1)])
    assert fingerprint(shuffled) == fingerprint(RECT.replace(fixed_edges=[(0, 1)]))


def test_a_matrix_counts_by_direction_but_not_by_its_diagonal():
    assert fingerprint(Instance(matrix=ASYM.matrix + 1e8 * np.eye(4))) == fingerprint(ASYM)
    assert fingerprint(Instance(matrix=ASYM.matrix.T)) != fingerprint(ASYM)
    there, back = (ASYM.replace(fixed_edges=[edge]) for edge in [(0, 1), (1, 0)])
    assert fingerprint(there) != fingerprint(back)
