"""Reads the parts of a zipped workbook, within limits."""

import io
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, XMLPullParser

from pickwave._importing.tables.format import LARGEST_FILE_MB
from pickwave._importing.tables.workbooks.limits import Budget, oversized, too_large

_MOST_PARTS = 10_000
_DIRECTORY_ENTRY = b"PK\x01\x02"
# For styles, names and the like. Excel's most, about 65,000 cell formats, take less.
LARGEST_MINOR_PART = 20 << 20
_CHUNK = 1 << 16
# A cell holds at most 32,767 letters, and the parser is slow on one endless tag.
_MOST_CHUNKS_IN_AN_ELEMENT = 64


class Archive:
    """Parts are named in any case, and with either slash."""

    def __init__(self, content: bytes, budget: Budget) -> None:
        self.budget = budget
        # Counted first, because zipfile reads its whole directory at once.
        if content.count(_DIRECTORY_ENTRY) > _MOST_PARTS:
            raise too_large(f"it has more than the limit of {_MOST_PARTS:,} parts")
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        self.parts = {part_name(part.filename): part for part in self._zip.infolist()}
        if sum(part.file_size for part in self._zip.infolist()) > LARGEST_FILE_MB << 20:
            raise too_large(f"it unpacks to more than the limit of {LARGEST_FILE_MB} MB")

    def size(self, name: str) -> int:
        return self.parts[name].file_size

    def read(self, name: str, largest: int = LARGEST_FILE_MB << 20) -> bytes:
        part = self.parts[name]
        if part.file_size > largest:
            raise oversized(name)
        if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise ValueError("zipfile puts no bound on what other methods unpack")
        with self._zip.open(part) as file:
            return file.read(part.file_size)

    def tree(self, name: str) -> Element:
        """The root of a minor part."""
        markup = self.read(name, LARGEST_MINOR_PART)
        self.budget.count_entries(count_elements(markup), name)
        *_, root = elements(markup, name)
        return root


def part_name(path: str) -> str:
    return path.replace("\\", "/").lstrip("/").lower()


def count_elements(markup: bytes) -> int:
    """Eight attributes count as one more, for they take as long to read."""
    return markup.count(b"<") - markup.count(b"</") + markup.count(b'="') // 8


def elements(markup: bytes, name: str, budget: Budget | None = None) -> Iterator[Element]:
    """Each element as it ends. They are counted against `budget` as they are reached."""
    if b"<!DOCTYPE" in markup.replace(b"\0", b""):
        raise ValueError("entities could swell the part, and no spreadsheet writes them")
    parser: XMLPullParser[Element] = XMLPullParser()
    chunks_in_element = 0
    for start in range(0, len(markup), _CHUNK):
        chunk = markup[start : start + _CHUNK]
        if budget:
            budget.count_entries(count_elements(chunk), name)
        parser.feed(chunk)
        ended = _ended(parser)
        chunks_in_element = 0 if ended else chunks_in_element + 1
        if chunks_in_element > _MOST_CHUNKS_IN_AN_ELEMENT:
            raise oversized(name)
        yield from ended
    parser.close()
    yield from _ended(parser)


def _ended(parser: "XMLPullParser[Element]") -> list[Element]:
    return [event[-1] for event in parser.read_events()]  # type: ignore[misc]
