"""Rasterises antialiased discs and lines on a square image, and averages an image along lines.

Coordinates are in pixels, and whole numbers are pixel centres. Points must be at least 2 pixels
from every side. Lines use Xiaolin Wu's algorithm, from "An Efficient Antialiasing Technique". Each
step along the longer axis shares a weight of 1 between the two pixels that the line passes between.
So a line is one pixel wide.
"""

from libc.math cimport ceil, fabs, floor, hypot

import numpy as np


cdef struct Line:
    int first, last  # The first and last pixel coordinate along the longer axis.
    int along, across  # The strides of the flat image, along that axis and across it.
    double start, end  # The exact coordinates of the ends along that axis.
    double offset, slope  # The other coordinate at the start, and its change in each step.


cdef struct Step:
    int pixel  # It gets 1 - share, and the next one across gets the share.
    float share


cdef inline Line line_of(const double[:, ::1] points, int a, int b, int side) noexcept nogil:
    cdef int axis = fabs(points[a, 1] - points[b, 1]) > fabs(points[a, 0] - points[b, 0])
    if points[a, axis] > points[b, axis]:
        a, b = b, a
    cdef Line line
    line.start = points[a, axis]
    line.end = points[b, axis]
    line.first = <int>(line.start + 0.5)
    line.last = <int>(line.end + 0.5)
    line.along = side if axis else 1
    line.across = 1 if axis else side
    line.offset = points[a, 1 - axis]
    line.slope = 0
    if line.end > line.start:
        line.slope = (points[b, 1 - axis] - line.offset) / (line.end - line.start)
    return line


cdef inline Step step_of(const Line* line, int place) noexcept nogil:
    cdef double travelled = min(max(<double>place, line.start), line.end) - line.start
    cdef double across = line.offset + line.slope * travelled
    return Step(place * line.along + <int>across * line.across, across - <int>across)


def discs(const double[:, ::1] points, double radius, int side):
    """An image of a disc at each point, with an antialiased rim. The radius is at most 1.5."""
    result = np.zeros((side, side), np.float32)
    cdef float[:, ::1] image = result
    cdef double cover
    cdef int a, x, y
    with nogil:
        for a in range(points.shape[0]):
            for y in range(<int>floor(points[a, 1] - radius), <int>ceil(points[a, 1] + radius) + 1):
                for x in range(
                    <int>floor(points[a, 0] - radius), <int>ceil(points[a, 0] + radius) + 1
                ):
                    cover = radius + 0.5 - hypot(x - points[a, 0], y - points[a, 1])
                    image[y, x] = max(image[y, x], min(cover, 1.0))
    return result


def lines(const double[:, ::1] points, const int[:, ::1] pairs, int side):
    """An image of a line between each pair of points."""
    result = np.zeros(side * side, np.float32)
    cdef float[::1] image = result
    cdef Line line
    cdef Step step
    cdef int i, place
    with nogil:
        for i in range(pairs.shape[0]):
            line = line_of(points, pairs[i, 0], pairs[i, 1], side)
            for place in range(line.first, line.last + 1):
                step = step_of(&line, place)
                image[step.pixel] = max(image[step.pixel], 1 - step.share)
                image[step.pixel + line.across] = max(image[step.pixel + line.across], step.share)
    return result.reshape(side, side)


def means(const double[:, ::1] points, const int[:, ::1] pairs, const float[::1] image, int side):
    """The mean of a flattened image along each pair's line."""
    result = np.zeros(pairs.shape[0])
    cdef double[::1] mean = result
    cdef Line line
    cdef Step step
    cdef int i, place
    with nogil:
        for i in range(pairs.shape[0]):
            line = line_of(points, pairs[i, 0], pairs[i, 1], side)
            for place in range(line.first, line.last + 1):
                step = step_of(&line, place)
                mean[i] += (1 - step.share) * image[step.pixel]
                mean[i] += step.share * image[step.pixel + line.across]
            mean[i] /= line.last - line.first + 1
    return result


def terms(const double[:, ::1] points, const int[:, ::1] pairs, int side):
    """`means` as a sparse matrix: the pair, the pixel and the weight of each term."""
    cdef Line line
    cdef Step step
    cdef int i, place, count = 0
    for i in range(pairs.shape[0]):
        line = line_of(points, pairs[i, 0], pairs[i, 1], side)
        count += 2 * (line.last - line.first + 1)
    result = np.empty(count, np.int32), np.empty(count, np.int32), np.empty(count, np.float32)
    cdef int[::1] term_pairs = result[0], pixels = result[1]
    cdef float[::1] weights = result[2]
    count = 0
    with nogil:
        for i in range(pairs.shape[0]):
            line = line_of(points, pairs[i, 0], pairs[i, 1], side)
            for place in range(line.first, line.last + 1):
                step = step_of(&line, place)
                term_pairs[count] = term_pairs[count + 1] = i
                pixels[count] = step.pixel
                pixels[count + 1] = step.pixel + line.across
                weights[count] = (1 - step.share) / (line.last - line.first + 1)
                weights[count + 1] = step.share / (line.last - line.first + 1)
                count += 2
    return result
