"""Splits delimited text without quotes into tuples of trimmed cells, in one pass.

A tuple of strings cannot be part of a cycle, so the garbage collector is told to ignore it.
Otherwise the collector would visit each of a million rows.
"""

from cpython.ref cimport Py_INCREF
from cpython.tuple cimport PyTuple_New, PyTuple_SET_ITEM


cdef extern from "Python.h":
    void PyObject_GC_UnTrack(void* op)
    int PyUnicode_KIND(object text)
    void* PyUnicode_DATA(object text)
    object PyUnicode_Substring(object text, Py_ssize_t start, Py_ssize_t end)
    Py_UCS4 PyUnicode_READ(int kind, void* data, Py_ssize_t index)


def split_rows(str text, Py_UCS4 separator, Py_ssize_t width):
    """The rows, or None unless each line has `width` cells. The last line has no line feed."""
    cdef list rows = []
    cdef Py_ssize_t size = len(text), at = 0, start, end, column
    cdef int kind = PyUnicode_KIND(text)
    cdef void* data = PyUnicode_DATA(text)
    if width < 1:
        return None
    while at <= size:
        row = PyTuple_New(width)
        PyObject_GC_UnTrack(<void*>row)
        for column in range(width):
            start = at
            at = cell_end(kind, data, at, size, separator)
            if (at == size or text[at] == "\n") != (column == width - 1):
                return None
            end = at
            at += 1
            while start < end and text[start].isspace():
                start += 1
            while start < end and text[end - 1].isspace():
                end -= 1
            cell = PyUnicode_Substring(text, start, end)
            Py_INCREF(cell)
            PyTuple_SET_ITEM(row, column, cell)
        rows.append(row)
    return rows


cdef inline Py_ssize_t cell_end(
    int kind, void* data, Py_ssize_t at, Py_ssize_t size, Py_UCS4 separator
) noexcept:
    while at < size and PyUnicode_READ(kind, data, at) not in (separator, "\n"):
        at += 1
    return at
