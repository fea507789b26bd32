"""Limits on the size of the input. The limits on cities are in `model.arrays`."""

MAX_LINE_BYTES = 1 << 30
MAX_JSON_BYTES = 8 << 30
"""The text of one JSON record: enough for a full matrix of 20,000 cities with all its digits."""

MAX_NESTING = 100

MAX_GZIP_RATIO = 500
FREE_GZIP_BYTES = 64 << 20
"""A stream may be of any length. Past this unpacked size, MAX_GZIP_RATIO applies."""
