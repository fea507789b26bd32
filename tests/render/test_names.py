from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tsptools.render.names import NamePattern, is_pattern


def paths(pattern, *names):
    return list(map(str, map(NamePattern(pattern).next_path, names)))


def test_a_repeated_name_is_numbered_also_if_only_its_case_differs():
    names = paths("{name}.png", "a", "a-2", "a", "A", "a-3")
    assert names == ["a.png", "a-2.png", "a-3.png", "A-4.png", "a-3-2.png"]


def test_the_index_counts_from_one_and_can_be_padded():
    assert paths("{index:03}-{name}.svg", "x", "{index}") == ["001-x.svg", "002-index.svg"]


@given(st.lists(st.text("aA2-./\\ \0é東") | st.sampled_from(["..", "東" * 300, "nul"])))
def test_every_name_gets_its_own_file_inside_the_folder(names):
    given_out = [Path(path) for path in paths("out/{name}/tour.png", *names)]
    assert len(set(given_out)) == len(names)
    for path in given_out:
        folder, name, _ = path.parts
        assert folder == "out" and name[0] not in ".-" and len(name.encode()) < 200


@pytest.mark.parametrize("pattern", ["{nme}.png", "{}.png", "{name:/>9}.png", "{index:/>9}.png"])
def test_an_unknown_field_is_refused(pattern):
    assert is_pattern(pattern)
    with pytest.raises(ValueError, match="is unknown"):
        NamePattern(pattern)
