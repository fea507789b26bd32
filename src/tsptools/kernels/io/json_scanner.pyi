from enum import IntEnum

class ScanStatus(IntEnum):
    UNFINISHED = 0
    COMPLETE = 1
    BROKEN = 2
    TOO_DEEP = 3

class JsonScanner:
    @property
    def size(self) -> int: ...
    @property
    def large_arrays(self) -> list[tuple[int, int]]: ...
    def __init__(self, max_depth: int, large_size: int) -> None: ...
    def scan(self, text: bytes | memoryview) -> ScanStatus: ...
