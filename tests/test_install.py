"""What an install asks for, on each platform."""

import sys
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from shell import run

ROOT = Path(__file__).parents[1]


def required(extra="", **platform):
    lines = run(f"{sys.executable} scripts/requirements.py {extra}", cwd=ROOT).stdout.splitlines()
    wanted = map(Requirement, lines)
    return {each.name for each in wanted if not each.marker or each.marker.evaluate(platform)}


def test_only_the_extra_dev_brings_the_heavy_packages():
    heavy = {"tensorflow", "dask", "mypy"}
    assert not heavy & required()
    assert heavy <= required("dev")
    assert "tsptools" not in required("dev")  # pip would look for it on PyPI.


@pytest.mark.parametrize(
    ("python", "system", "machine", "has_wheel"),
    [
        ("3.11", "linux", "x86_64", True),
        ("3.14", "linux", "aarch64", True),
        ("3.14", "darwin", "arm64", True),
        ("3.15", "linux", "x86_64", False),
        ("3.13", "linux", "ppc64le", False),
        ("3.13", "darwin", "x86_64", False),
        ("3.13", "freebsd14", "arm64", False),
    ],
)
def test_litert_is_required_only_where_it_has_a_wheel(python, system, machine, has_wheel):
    names = required(python_version=python, sys_platform=system, platform_machine=machine)
    assert ("ai-edge-litert" in names) == has_wheel
