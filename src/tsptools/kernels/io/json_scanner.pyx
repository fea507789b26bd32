"""An incremental JSON scanner: it finds where an object ends while its text is still arriving.

The scanner tracks only brackets and strings, so it reads each byte once and allocates nothing for
the values. The parser checks later whether the text is valid JSON. The scanner itself reports two
signs that a line was cut short: a line feed in a string, and an object where none can begin.
"""

cimport cython


cpdef enum ScanStatus:
    UNFINISHED
    COMPLETE
    BROKEN
    TOO_DEEP


@cython.final
cdef class JsonScanner:
    cdef readonly Py_ssize_t size  # Bytes scanned so far.
    cdef readonly list large_arrays  # (start, end) of each top-level array over large_size bytes.
    cdef Py_ssize_t max_depth, large_size, depth, member_start
    cdef bint in_string, escaped
    cdef unsigned char previous  # The last byte outside strings that was not blank.

    def __init__(self, Py_ssize_t max_depth, Py_ssize_t large_size):
        self.max_depth = max_depth
        self.large_size = large_size
        self.large_arrays = []
        self.previous = c","

    def scan(self, const unsigned char[::1] text):
        """Continues from the last call. `text` must always begin at the object's opening brace."""
        cdef unsigned char c
        cdef ScanStatus status = UNFINISHED
        while self.size < text.shape[0] and status == UNFINISHED:
            c = text[self.size]
            self.size += 1
            if self.in_string:
                if c == c"\n":
                    status = BROKEN
                self.in_string = self.escaped or c != c'"'
                self.escaped = c == c"\\" and not self.escaped
            elif c > c" ":
                if c == c'"':
                    self.in_string = True
                elif c == c"[" or c == c"{":
                    status = self.enter(c)
                elif c == c"]" or c == c"}":
                    status = self.leave(c)
                self.previous = c
        return status

    cdef inline ScanStatus enter(self, unsigned char bracket) noexcept:
        if bracket == c"{" and self.previous not in b"[,:":
            return BROKEN
        self.depth += 1
        if self.depth == 2:
            self.member_start = self.size - 1
        return TOO_DEEP if self.depth > self.max_depth else UNFINISHED

    cdef inline ScanStatus leave(self, unsigned char bracket) except *:
        self.depth -= 1
        if self.depth == 1 and bracket == c"]" and self.size - self.member_start > self.large_size:
            self.large_arrays.append((self.member_start, self.size))
        return UNFINISHED if self.depth > 0 else COMPLETE
