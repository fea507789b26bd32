"""The fuzzer's seeds, and every input with which it has found a fault."""

import pytest
from formats.fuzz import OPTIONS, SEEDS, exercise

FINDINGS = [
    ("ml4co", b"-0 0\n"),  # Written as -0, which came back from JSON as 0.
    ("csv", b"name,lat,lon\nA,n,\n"),  # Taken for points although the metric needs costs.
    ("csv", b",0,-1\n2,,,,,1,1\n0\n\xd1"),  # A row is empty in the kept columns.
]


@pytest.mark.parametrize(
    ("parser", "data"), [*((name, seed) for name in SEEDS for seed in SEEDS[name]), *FINDINGS]
)
def test_input_is_refused_cleanly_or_survives_every_writer(parser, data):
    for padding in range(1 if parser == "binary" else 2 * len(OPTIONS)):
        exercise(parser, data + b"\n" * padding)
