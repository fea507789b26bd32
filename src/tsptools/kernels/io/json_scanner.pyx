"""Finds where a JSON object ends while its text is still arriving, without parsing it.

Only brackets and strings are followed, so each byte is looked at once and nothing is allocated
for the values. Whether the text is valid JSON is left to the parser, except for two faults that
show a line to be cut short: a line feed in a string, and an object where none can begin.
"""

cimport cython


cpdef enum Verdict:
    UNFINISHED
    COMPLETE
    BROKEN
    TOO_DEEP


@cython.final
cdef class Outline:
    cdef readonly Py_ssize_t size  # Bytes followed so far.
    cdef readonly list large  # (start, stop) of each member's value that is a large array.
    cdef Py_ssize_t max_depth, large_size, depth, member_start
    cdef bint in_string, escaped
    cdef unsigned char previous  # The last byte outside strings that was not blank.

    def __init__(self, Py_ssize_t max_depth, Py_ssize_t large_size):
        self.max_depth = max_depth
        self.large_size = large_size
        self.large = []
        self.previous = c","

    def follow(self, const unsigned char[::1] text):
        """Goes on through `text`, which begins at the object's brace on every call."""
        cdef unsigned char c
        cdef Verdict verdict = UNFINISHED
        while self.size < text.shape[0] and verdict == UNFINISHED:
            c = text[self.size]
            self.size += 1
            if self.in_string:
                if c == c"\n":
                    verdict = BROKEN
                self.in_string = self.escaped or c != c'"'
                self.escaped = c == c"\\" and not self.escaped
            elif c > c" ":
                if c == c'"':
                    self.in_string = True
                elif c == c"[" or c == c"{":
                    verdict = self.enter(c)
                elif c == c"]" or c == c"}":
                    verdict = self.leave(c)
                self.previous = c
        return verdict

    cdef inline Verdict enter(self, unsigned char bracket) noexcept:
        if bracket == c"{" and self.previous not in b"[,:":
            return BROKEN
        self.depth += 1
        if self.depth == 2:
            self.member_start = self.size - 1
        return TOO_DEEP if self.depth > self.max_depth else UNFINISHED

    cdef inline Verdict leave(self, unsigned char bracket) except *:
        self.depth -= 1
        if self.depth == 1 and bracket == c"]" and self.size - self.member_start > self.large_size:
            self.large.append((self.member_start, self.size))
        return UNFINISHED if self.depth > 0 else COMPLETE
