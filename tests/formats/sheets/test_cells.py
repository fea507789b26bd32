"""Single cells: the guard against formulas."""

import pytest

from tsptools.formats.sheets.cells import plain_cell, safe_cell


@pytest.mark.parametrize("before", ["", " ", "'", "\u3000", "\u200b", "\n"])
@pytest.mark.parametrize("sign", "=+-@\uff1d\uff0b\uff0d\uff20\ufe66\u207c\u2212\u2013")
def test_a_sign_or_its_look_alike_is_guarded_and_given_back(before, sign):
    text = f"{before}{sign}SUM(A1)"
    assert safe_cell(text) == f"'{text}"
    assert plain_cell(safe_cell(text)) == text


@pytest.mark.parametrize("text", ["-1.5", "\u22121.5", "a=b", "'s-Hertogenbosch"])
def test_numbers_and_names_are_left_alone(text):
    assert safe_cell(text) == plain_cell(text) == text
