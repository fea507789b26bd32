"""Limits on the size of the input. The limits on cities are in `model.arrays`."""

MAX_LINE_BYTES = 1 << 30
MAX_JSON_BYTES = 8 << 30
"""The text of one JSON record: enough for a full matrix of 20,000 cities with all its digits."""

MAX_NESTING = 100

MAX_GZIP_RATIO = 500
FREE_GZIP_BYTES = 64 << 20
"""A stream may be of any length. Past this unpacked size, MAX_GZIP_RATIO applies."""

MAX_BINARY_BYTES = 8 << 30
"""A workbook, zip archive or NumPy file, which is held in memory whole."""

MAX_ZIP_MEMBERS = 20_000
MAX_ZIP_BYTES = 2 << 30
MAX_ZIP_RATIO = 200
FREE_ZIP_BYTES = 64 << 20
"""Of all members together, unpacked. Past FREE_ZIP_BYTES, MAX_ZIP_RATIO applies."""

FREE_WORKBOOK_MEMORY = 256 << 20
WORKBOOK_MEMORY_RATIO = 30
"""Reading a workbook may take FREE_WORKBOOK_MEMORY, plus this many times its unpacked size."""
