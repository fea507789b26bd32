"""The manual names only files, headings and flags that exist."""

import re
from importlib import import_module
from pathlib import Path

import pytest

from tsptools.cli.entry import COMMANDS, module_of

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/**/*.md"))]

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def flags_of(name):
    command = import_module(module_of(name)).command
    return {flag for option in command.params for flag in option.opts}


@each_page
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r'(?:\]\(|src=")(?!http)([^#)"]*)#?([^)"]*)', page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


@each_page
def test_a_command_is_given_only_its_own_flags(page):
    for name, words in re.findall(rf"tsp-({'|'.join(COMMANDS)}) ([^`|&#\n]*)", page.read_text()):
        assert set(re.findall(r"(?<!\S)--?[a-z][\w-]*", words)) <= flags_of(name), words


def test_the_readme_leads_to_every_page_and_the_guides_name_every_command():
    readme = (ROOT / "README.md").read_text()
    assert [page for page in ROOT.glob("docs/*.md") if f"(docs/{page.name}" not in readme] == []
    index = (ROOT / "docs/benchmarks.md").read_text()
    measurements = ROOT.glob("docs/benchmarks/*.md")
    assert [page for page in measurements if f"(benchmarks/{page.name}" not in index] == []
    for guide in ("README.md", "docs/commands.md", "docs/choosing.md"):
        text = (ROOT / guide).read_text()
        assert [name for name in COMMANDS if f"tsp-{name}" not in text] == [], guide
