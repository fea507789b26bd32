from enum import IntEnum

class Verdict(IntEnum):
    UNFINISHED = 0
    COMPLETE = 1
    BROKEN = 2
    TOO_DEEP = 3

class Outline:
    @property
    def size(self) -> int: ...
    @property
    def large(self) -> list[tuple[int, int]]: ...
    def __init__(self, max_depth: int, large_size: int) -> None: ...
    def follow(self, text: bytes | memoryview) -> Verdict: ...
