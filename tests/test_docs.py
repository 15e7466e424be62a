"""The README, CONTRIBUTING.md and docs/ lead only to files and headings that exist."""

import re
from functools import cache
from urllib.parse import unquote

import pytest

from tests.support.command import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
FOLDERS = (
    ".ci",
    "benchmarks",
    "client",
    "docs",
    "examples",
    "proto",
    "scripts",
    "service",
    "tests",
)
# A path from the repository's root, or any Python file, schema or folder.
SOURCE_PATH = re.compile(
    rf"(?:{'|'.join(map(re.escape, FOLDERS))})/[\w./-]*|[\w./]+\.(?:py|proto)|\w[\w/]*/"
)
CODE_BLOCK = re.compile(r"^ *```.*?^ *```", re.MULTILINE | re.DOTALL)

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def read(page):
    return page.read_text(encoding="utf-8")


def anchors(page):
    """As GitHub makes them from headings."""
    headings = re.findall(r"^#+ (.+)", CODE_BLOCK.sub("", read(page)), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def broken_links(page):
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)\)", CODE_BLOCK.sub("", read(page))):
        name, _, anchor = unquote(link).partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield link


@cache
def source_paths():
    """Every ending of every path, since a page may name a file by its place in a package."""
    found = [path for folder in FOLDERS for path in (ROOT / folder, *(ROOT / folder).rglob("*"))]
    # A package that was removed may have left its bytecode behind.
    files = (path.relative_to(ROOT) for path in found if path.is_file() and path.suffix != ".pyc")
    paths = {each.parts for file in files for each in (file, *file.parents)}
    return {"/".join(parts[start:]) for parts in paths for start in range(len(parts))}


def missing_paths(page):
    text = read(page)
    words = re.findall(r"`([^`\s]+)`", CODE_BLOCK.sub("", text))
    words += [word for block in CODE_BLOCK.findall(text) for word in re.split(r"[\s\"',()]", block)]
    for path in filter(SOURCE_PATH.fullmatch, words):
        if path.removesuffix("VERSION/").rstrip("/") not in source_paths():
            yield path


@each_page
def test_every_relative_link_leads_somewhere(page):
    assert list(broken_links(page)) == []


@each_page
def test_every_source_path_exists(page):
    assert list(missing_paths(page)) == []


def test_faulty_links_and_paths_are_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# A `good` one\n"
        "[a](#a-good-one) [b](page.md#gone) [c](gone.md) [d](https://example.com/gone)\n"
        "`domain/evaluator.py` `engine/evaluator.py` `gone/` `m/s`\n"
        "```sh\ncat examples/gone.json examples/wms/site.toml plan.json\n```\n"
    )
    assert list(broken_links(page)) == ["page.md#gone", "gone.md"]
    assert list(missing_paths(page)) == ["engine/evaluator.py", "gone/", "examples/gone.json"]
