import itertools

import numpy as np

from tsptools.render.labels import LabelArea, place
from tsptools.render.panel import Label

SIZE = np.array([12.0, 3.0])


def placed(points, line_points=(), essential=()):
    points = np.array(points, dtype=float)
    labels = [Label(x, y, "name", i in essential) for i, (x, y) in enumerate(points)]
    area = LabelArea((100, 100), (1, 1), points, np.reshape(line_points, (-1, 2)))
    return place(labels, points, np.tile(SIZE, (len(points), 1)), area)


def test_labels_stay_in_the_picture_and_off_one_another():
    corners = list(placed(np.random.default_rng(0).random((40, 2)) * 100).values())
    assert len(corners) >= 36
    assert all((corner >= 0).all() and (corner + SIZE <= 100).all() for corner in corners)
    assert all((abs(a - b) >= SIZE).any() for a, b in itertools.combinations(corners, 2))


def test_a_label_moves_to_the_side_where_no_line_runs():
    assert placed([(50, 50)])[0][0] > 50
    assert placed([(50, 50)], line_points=[(55, 50)])[0][0] < 50


def test_in_a_crowd_only_the_essential_labels_remain():
    crowd = 45 + np.random.default_rng(0).random((60, 2)) * 10
    assert list(placed(crowd, essential=[7])) == [7]
