"""A float parser with Clinger's fast path, for lines of blank-separated numbers.

See Clinger, "How to Read Floating Point Numbers Accurately".

The text is read in one pass, and each number becomes the nearest double. An integer of up to 15
digits and a power of ten up to 10^22 are both exact doubles, so dividing one by the other rounds
correctly. All other numbers go to Python's own conversion, which does not depend on the locale
and needs the GIL.
"""

from cpython.conversion cimport PyOS_string_to_double
from libc.stdint cimport int64_t, uint64_t

import numpy as np

cdef enum:
    EXACT_DIGITS = 15


cdef inline bint is_blank(char c) noexcept:
    return c == c" " or c == c"\t" or c == c"\v" or c == c"\f"


cdef inline const char* parse_fast(const char* text, double* value) noexcept:
    """Reads a plain decimal of up to 15 digits. Returns its end, or NULL for anything else."""
    cdef bint negative = text[0] == c"-"
    cdef uint64_t mantissa = 0
    cdef double divisor = 1
    cdef const char* start = text + negative
    text = add_digits(start, &mantissa)
    cdef Py_ssize_t _, digits = text - start
    value[0] = <int64_t>mantissa
    if text[0] == c".":
        start = text + 1
        text = add_digits(start, &mantissa)
        digits += text - start
        for _ in range(min(text - start, EXACT_DIGITS)):
            divisor *= 10
        value[0] = <int64_t>mantissa / divisor
    value[0] = -value[0] if negative else value[0]
    return text if 0 < digits <= EXACT_DIGITS and (is_blank(text[0]) or text[0] == c"\n") else NULL


cdef inline const char* add_digits(const char* text, uint64_t* number) noexcept:
    while c"0" <= text[0] <= c"9":
        number[0] = 10 * number[0] + (text[0] - c"0")
        text += 1
    return text


cdef const char* parse_general(const char* text, double* value) noexcept:
    """Reads a number as `float` would. Returns its end, or NULL if the word is not a number."""
    cdef char* end = NULL
    try:
        value[0] = PyOS_string_to_double(text, &end, NULL)
    except ValueError:
        return NULL
    return end if is_blank(end[0]) or end[0] == c"\n" else NULL


def read_lines(bytes text):
    """Reads up to the first line that holds anything but numbers, or has no line feed.

    Returns the numbers, how many are on each line, and the size of those lines in bytes.
    """
    cdef Py_ssize_t size = text.rfind(b"\n") + 1
    all_values = np.empty(size // 2 + 1)
    all_widths = np.empty(size, dtype=np.int32)
    cdef double[::1] values = all_values
    cdef int[::1] widths = all_widths
    cdef const char* start = text
    cdef const char* at = start
    cdef const char* end
    cdef Py_ssize_t lines = 0, count = 0, width = 0, used = 0
    while at != NULL and used < size:
        if is_blank(at[0]):
            at += 1
        elif at[0] == c"\n":
            at += 1
            used = at - start
            widths[lines] = width
            lines += 1
            count += width
            width = 0
        else:
            end = parse_fast(at, &values[count + width])
            at = end if end != NULL else parse_general(at, &values[count + width])
            width += 1
    return all_values[:count], all_widths[:lines], used
